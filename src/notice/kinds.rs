//! The table of every kind of notice that is not a validation rule.
//!
//! Each entry becomes a variant of [`Message`]. `says` is its English template, in which `{rows}`
//! is a value and `{rows|row|rows}` is a count with its noun. The Dutch and French templates are in
//! `translations.toml`.
//!
//! `says`, `why` and `fix` may be reworded, and a variant may be renamed. The rest of an entry is
//! stored in users' results, and `tests/it/stored_notices.rs` fails if it changes:
//!
//! - The kind is stored under its `name`.
//! - A field is stored under its own name. To rename one, put `#[serde(rename = "old")]` before it.
//! - The order and the types of the fields decide a notice's id, and whether it is still accepted.
//! - An acceptance lapses if the severity changes.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::language::Language;
use super::message::{KindInfo, define_messages};
use super::rule::Rule;
use super::severity::NoticeSeverity;
use super::stable_text::StableText;
use super::step::Step;
use super::values::{Between, Detail, FilePath, Name, Word};
use super::wording::{NamedValue, Value, fill};
use crate::market::{Energy, Month, QuarterHour, SeriesKey, View};

impl Value for Message {
    fn text(&self, language: Language) -> String {
        let kind = self.kind_info();
        let template = language.translation(kind.name).unwrap_or(kind.says);
        fill(template, &self.named_values(), language)
    }
}

define_messages! {
    // ToE files

    FilesPassedOver { files: u64, paths: Vec<FilePath> }
        name: "files-passed-over",
        severity: Note,
        says: "Passed over {files|file|files} without ToE content: {paths}",
        why: "A folder, a zip file or the hub holds files that are no ToE files, by name or by \
              content.",
        fix: "Nothing, unless one should be a ToE file: name it to `flextoe validate` to see why \
              it is not.";

    FileSuperseded { by: FilePath }
        name: "file-superseded",
        severity: Note,
        says: "superseded by {by}",
        why: "A later revision of the same type, receiver and month replaces this file whole.",
        fix: "Nothing. `flextoe diff` shows what changed.";

    FileCopy { of: FilePath }
        name: "file-copy",
        severity: Note,
        says: "a copy of {of}",
        why: "Two files hold the same, so it counts once.",
        fix: "Nothing.";

    FileCutShort { of: FilePath }
        name: "file-cut-short",
        severity: Note,
        says: "the start of {of}, cut short",
        why: "An interrupted download lies beside the whole file.",
        fix: "Nothing: the whole file is used.";

    FileWithoutMonth {}
        name: "file-without-month",
        severity: Warning,
        says: "empty, and its name gives no month",
        why: "A file without series may withdraw a month's volumes, but only its name can say \
              which month.",
        fix: "Restore the name that the hub gave the file.";

    FileHeldBack { by: FilePath }
        name: "file-held-back",
        severity: Warning,
        says: "not used in place of {by}, which may be newer",
        why: "The current revision cannot be used, and an older one would give a wrong total.",
        fix: "Fetch the newer file again, or set it aside.";

    FileSetAside { reason: Detail }
        name: "file-set-aside",
        severity: Warning,
        says: "set aside: {reason}",
        why: "Someone recorded with `flextoe set-aside` that this file does not count.",
        fix: "Nothing. `flextoe set-aside PATH --undo` makes it count again.";

    SetAsideLapsed {}
        name: "set-aside-lapsed",
        severity: Warning,
        says: "counts again: it is no longer the file that was set aside",
        why: "Setting aside holds for the bytes that were there at the time.",
        fix: "Run `flextoe set-aside PATH --undo`, or set the new content aside too.";

    FileRestored { by: FilePath }
        name: "file-restored",
        severity: Warning,
        says: "edited or lost; {by} has the bytes that were fetched, and stands for it",
        why: "The file differs from the manifest, but an intact copy is among the files given.",
        fix: "Put the intact copy in its place.";

    OldFileDamaged { by: FilePath }
        name: "old-file-damaged",
        severity: Warning,
        says: "invalid, edited or lost, but it was fetched before {by} was created, which \
               supersedes it",
        why: "It cannot be the current revision, but the archive's record of the past is damaged.",
        fix: "Run `flextoe fetch`, or restore it from a backup.";

    OtherRevisionLost { view: View }
        name: "other-revision-lost",
        severity: Warning,
        says: "lost from the archive, and it may be a later revision of {view} than the file named",
        why: "Files that are named one by one are read as they are, though the manifest lists \
              another of their month.",
        fix: "Run `flextoe fetch`, and name the archive's folder.";

    FilesTie { with: FilePath }
        name: "files-tie",
        severity: Attention,
        says: "created at the same instant as {with}, with other volumes",
        why: "Nothing tells which of the two is current, so neither is used.",
        fix: "Ask the hub which one is current, and set the other aside.";

    PartsOverlap { with: FilePath, key: SeriesKey, at: QuarterHour }
        name: "parts-overlap",
        severity: Attention,
        says: "a part of one set with {with}, and both give {at} of {key}",
        why: "One part may repeat, correct or add to the other, so no part is used.",
        fix: "Ask the hub which one is meant, and set the other aside.";

    PartsJoined { view: View, parts: Vec<FilePath> }
        name: "parts-joined",
        severity: Note,
        says: "Joined the parts of {view}: {parts}",
        why: "Files with one TransactionID, created within 6 hours, are parts of one revision.",
        fix: "Nothing.";

    PartsFarApart { with: FilePath }
        name: "parts-far-apart",
        severity: Warning,
        says: "added to {with}: they share a TransactionID and no series, but were created over 6 \
               hours apart",
        why: "The later file may be meant to replace the earlier one.",
        fix: "If it is, set the earlier one aside.";

    CreatedInFuture { created: String }
        name: "created-in-future",
        severity: Warning,
        says: "its creation time, {created}, lies in the future, so it outranks every revision \
               made until then",
        why: "The latest creation time decides which revision is current.",
        fix: "Check this machine's clock. If the hub has made a later file, set this one aside.";

    FileUnusable { path: FilePath }
        name: "file-unusable",
        severity: Attention,
        says: "cannot be used; if it should not count: flextoe set-aside \"{path}\" --reason TEXT",
        why: "A current file is invalid or contradicts another, so its month would be incomplete.",
        fix: "Get a sound file from the hub, or set this one aside. It cannot be accepted.";

    FileDamaged { path: FilePath }
        name: "file-damaged",
        severity: Attention,
        says: "edited or lost; `flextoe fetch` fetches it again; if it should not count: flextoe \
               set-aside \"{path}\" --reason TEXT",
        why: "A file that is or may be current differs from the archive's manifest.",
        fix: "Run `flextoe fetch`, or restore it from a backup. It cannot be accepted.";

    FilesWithWarnings { warnings: u64, files: u64, rules: Vec<Rule> }
        name: "files-with-warnings",
        severity: Warning,
        says: "{warnings|warning|warnings} in {files|file|files} ({rules}); `flextoe validate` \
               shows them",
        why: "Files that were used break rules that leave their volumes readable.",
        fix: "Run `flextoe validate`, or give `-v`.";

    FilesOverdue { files: u64 }
        name: "files-overdue",
        severity: Attention,
        says: "{files|file|files} missing past the due date; a month without activations may have \
               none",
        why: "The hub publishes a month by the end of the second month after it. In `run` this \
              needs attention from the month `since` on, and is a warning without that setting.",
        fix: "Run `flextoe fetch`. If you had activations that month, ask the hub. If you had \
              none, accept the notice.";

    NoSeries {}
        name: "no-series",
        severity: Warning,
        says: "the files hold no series that passes the filters",
        why: "The result is empty.",
        fix: "Check the filters.";

    RegimeUnknown { regime: Name }
        name: "filter-regime-unknown",
        severity: Warning,
        says: "--regime {regime} is not CSM, Opt-Out or Pass-Through",
        why: "The filter may be mistyped.",
        fix: "Check its spelling.";

    Filtered {}
        name: "filtered",
        severity: Warning,
        says: "these results hold only the series that pass the filters",
        why: "Whoever opens the files later cannot see the command that made them.",
        fix: "Run again without the filters for the whole month.";

    DatasetNewer { view: View }
        name: "dataset-newer",
        severity: Warning,
        says: "kept: it holds a newer revision of {view}, or more of its parts, than the files \
               given; --replace overrides",
        why: "Converting old files must not turn a dataset back.",
        fix: "Give the whole archive, or `--replace`.";

    DatasetRevisionUnknown {}
        name: "dataset-revision-unknown",
        severity: Warning,
        says: "replaced, though it did not say which revision it held",
        why: "The file was written without a record of its revision, so it may have been the newer \
              one.",
        fix: "Nothing, if you gave the whole archive.";

    // The hub

    HubEmpty {}
        name: "hub-empty",
        severity: Warning,
        says: "the server has no ToE files that pass the filters; check --remote-dir",
        why: "The files may lie in another folder, or belong to another account.",
        fix: "Check `--remote-dir`, the account and the filters.";

    HubRevision { earlier: FilePath, path: FilePath }
        name: "hub-revision",
        severity: Warning,
        says: "a new revision, or a further part, of a month already held; compare: flextoe diff \
               \"{earlier}\" \"{path}\"",
        why: "The month's amounts may have changed.",
        fix: "Run `flextoe run`, which says what changed in euros.";

    HubFileFailed { remote: String, cause: Detail }
        name: "hub-file-failed",
        severity: Attention,
        says: "{remote} was not fetched: {cause}",
        why: "The archive lacks a file that the hub has. The exit code is 2.",
        fix: "Fetch again.";

    HubFileChanged { earlier: FilePath, path: FilePath }
        name: "hub-file-changed",
        severity: Attention,
        says: "the hub has changed the content of {earlier}; both are kept, the new one as {path}",
        why: "A regenerated file should have a new name.",
        fix: "Compare the two with `flextoe diff`, and ask the hub which one is meant.";

    HubEntrySkipped { entry: Name, cause: Detail }
        name: "hub-entry-skipped",
        severity: Warning,
        says: "skipped {entry} on the server: {cause}",
        why: "The server lists a broken link, or a name that no file can have.",
        fix: "Nothing, unless it should be a ToE file.";

    HubFolderUnread { folder: Name, cause: Detail }
        name: "hub-folder-unread",
        severity: Attention,
        says: "{folder} on the server was not searched: {cause}",
        why: "It may hold files that the archive lacks. The exit code is 2.",
        fix: "Ask the hub for access, or name the folder of the ToE files with `--remote-dir`.";

    // Tables

    SheetsRead { sheets: Vec<Name> }
        name: "sheets-read",
        severity: Note,
        says: "read sheet {sheets}",
        why: "Every visible sheet that has the header is read, and their rows add up.",
        fix: "Nothing, unless one sheet repeats another: then hide or remove it.";

    SheetsLeftOut { sheets: Vec<Name> }
        name: "sheets-left-out",
        severity: Note,
        says: "left out sheet {sheets}",
        why: "A sheet is hidden, or has no header that flextoe knows.",
        fix: "If it should count, unhide it or give it the header of the others.";

    ColumnsLeftOut { columns: Vec<Name> }
        name: "columns-left-out",
        severity: Note,
        says: "left out column {columns}",
        why: "A column is not needed, or its header is unknown.",
        fix: "If it should count, map its header in the settings.";

    ColumnUnread { column: Name, subject: Word, cells: Detail }
        name: "column-unread",
        severity: Attention,
        says: "column {column} {subject}, but is not read: it has {cells}",
        why: "It may change when a row is, what its value means, or whether it counts. The rows \
              count as if it were not there.",
        fix: "If it does not matter, add `ignore = [\"Header\"]` under `[books]`, `[invoices]` or \
              the index. Otherwise map it, or write its cells in words that flextoe knows.";

    TitleOverruled { title: Name, header: Name }
        name: "title-overruled",
        severity: Warning,
        says: "the title says {title}, but the header's {header} is followed",
        why: "One of the two is wrong. If it is the header, the books differ from the hub.",
        fix: "Correct the one that is wrong, or list the title under `ignore`.";

    RowsVoid { rows: u64, column: Name, status: Name, numbers: Vec<u64> }
        name: "rows-void",
        severity: Warning,
        says: "left out {rows|row|rows} with {status} under {column} (no. {numbers})",
        why: "A row that is a draft, or was cancelled, does not count.",
        fix: "Nothing. If such rows should count, list the column under `ignore`.";

    RowsLeftOut { rows: u64, reason: Word, numbers: Vec<u64> }
        name: "rows-left-out",
        severity: Note,
        says: "left out {rows|row|rows} {reason} (no. {numbers})",
        why: "Titles, totals, summaries, notes and rows without a value are no data.",
        fix: "Nothing. `flextoe inspect` gives the reason for every row.";

    RowsHidden { rows: u64, numbers: Vec<u64> }
        name: "rows-hidden",
        severity: Warning,
        says: "counted {rows|hidden row|hidden rows}: {numbers}",
        why: "Rows that are hidden or filtered away in Excel are still part of the table.",
        fix: "Delete them if they should not count.";

    RowsFiltered { rows: u64, table: FilePath }
        name: "rows-filtered",
        severity: Note,
        says: "the filters leave out {rows|row|rows} of {table}",
        why: "These rows clearly belong to another party, regime or access point.",
        fix: "Nothing.";

    RowsTakenAsHours {}
        name: "rows-taken-as-hours",
        severity: Warning,
        says: "every row lies on the hour, so each is taken as the energy of an hour, and compared \
               per hour",
        why: "The table gives energy without saying over how long.",
        fix: "Add a column `end` to say so, or to say otherwise.";

    RowsLookHourly {}
        name: "rows-look-hourly",
        severity: Warning,
        says: "every row lies on the hour, yet each is taken as the power of one quarter-hour",
        why: "The table does not say how long a power holds.",
        fix: "Add a column `end`.";

    RowsLookDaily {}
        name: "rows-look-daily",
        severity: Warning,
        says: "every row lies at midnight, yet each is taken as the energy of one quarter-hour",
        why: "A date with a time of day starts a quarter-hour, and only a date alone is a day.",
        fix: "For energy per day, give the dates without a time, or add a column `end`.";

    ColumnAssumed { column: Name }
        name: "column-assumed",
        severity: Warning,
        says: "column {column} is taken as the value, as no other column can be",
        why: "Its header has words that flextoe does not know.",
        fix: "Map the header in the settings to confirm it.";

    MappingUnused { column: Name }
        name: "mapping-unused",
        severity: Warning,
        says: "has no column {column}, which the settings map",
        why: "Another column may have been read in its place.",
        fix: "Correct the mapping, or check the table with `flextoe inspect`.";

    TablesPassedOver { files: u64, paths: Vec<FilePath> }
        name: "tables-passed-over",
        severity: Note,
        says: "Passed over {files|file that is no table|files that are no tables}: {paths}",
        why: "In a folder, only files with the extension of a table are read.",
        fix: "Name a file by itself to have it read.";

    ValuesDisagree { unit: String, other: String }
        name: "values-disagree",
        severity: Warning,
        says: "the value in {other} disagrees with that in {unit}, which is the column compared",
        why: "The table gives a volume in two units, and only one of them may have been corrected.",
        fix: "Correct the row, or map the column that should count.";

    RowsOutside { rows: u64, table: FilePath, months: Vec<Month> }
        name: "rows-outside",
        severity: Warning,
        says: "{rows|row|rows} of {table} lay outside the months and parties of the files, in \
               {months}",
        why: "There is no ToE file to compare these rows with.",
        fix: "Give that month's files, and check that the dates have the day first.";

    RowsWithoutFile { rows: u64, table: FilePath }
        name: "rows-without-file",
        severity: Warning,
        says: "not checked: {rows|row|rows} of {table}, whose ToE file was not given",
        why: "The rows are about another receiver or type of file.",
        fix: "Give that file too.";

    ViewWithoutRows { table: FilePath, view: View }
        name: "file-without-rows",
        severity: Warning,
        says: "not checked: {table} has no rows for {view}",
        why: "The table is about other types of file or other receivers.",
        fix: "Add the rows, or leave the file out with a filter.";

    OwnFilesCompared {}
        name: "own-files-compared",
        severity: Note,
        says: "only the files that count for us are compared, since not all of them can be",
        why: "Several files show the same energy. Our own file then counts before any other, and \
              without one the BRPs' shares add up.",
        fix: "Nothing. `--type` or `--receiver` chooses another file.";

    VolumesRounded { volumes: u64, table: FilePath }
        name: "volumes-rounded",
        severity: Warning,
        says: "{volumes|volume|volumes} of {table} rounded to whole watts, as the hub's are",
        why: "The books have finer decimals than a ToE file can.",
        fix: "Nothing.";

    // Differences

    PartiesDiffer { quarters: u64, energy: Energy, sides: Detail }
        name: "parties-differ",
        severity: Attention,
        says: "the parties' files ({sides}) differ in {quarters|quarter-hour|quarter-hours}, by \
               {energy} net",
        why: "Two parties would invoice each other on different volumes. The amount is the second \
              file minus the first. It is a warning if the setting `we` names neither party.",
        fix: "Check that both files are the latest revision, and then ask the hub.";

    BooksDiffer { quarters: u64, energy: Energy }
        name: "books-differ",
        severity: Attention,
        says: "the books differ from the hub in {quarters|quarter-hour|quarter-hours}, by {energy} \
               net",
        why: "The amount is books minus hub. The notice closes by itself when they agree.",
        fix: "Correct the books, send the dispute sheet, or accept it. It reopens when the \
              difference changes.";

    DifferencesUnpriced { quarters: u64 }
        name: "differences-unpriced",
        severity: Warning,
        says: "no amount for {quarters|difference|differences}",
        why: "No contract or price applies, or the books lack a key that decides between several \
              prices.",
        fix: "Add the contract or the prices, or give the books the missing key column.";

    OnlyOld { view: View }
        name: "only-old",
        severity: Warning,
        says: "not checked: {view} is only on the old side",
        why: "`diff` compares files of one type, receiver and month.",
        fix: "Nothing, if that file was not regenerated.";

    OnlyNew { view: View }
        name: "only-new",
        severity: Warning,
        says: "not checked: {view} is only on the new side",
        why: "`diff` compares files of one type, receiver and month.",
        fix: "Nothing, if that file is new.";

    RevisionsSwapped { old: FilePath, new: FilePath }
        name: "revisions-swapped",
        severity: Warning,
        says: "{old} was created after {new}: are OLD and NEW swapped?",
        why: "A credit note would get the wrong sign.",
        fix: "Name the earlier file first.";

    // Contracts and prices

    ContractUnused { contract: Name }
        name: "contract-unused",
        severity: Warning,
        says: "contract {contract} matches nothing that an earlier one has not taken",
        why: "Its volume may have gone to another contract, at another price.",
        fix: "Check its parties, its dates and its place in the file.";

    ContractsOverlap { first: Name, second: Name }
        name: "contracts-overlap",
        severity: Warning,
        says: "the periods of the contracts {first} and {second} overlap for the same volume; the \
               first one prices it",
        why: "One of the two may have a wrong first or last day.",
        fix: "Check their `from` and `until`.";

    CorrectionUnpriced { cause: Detail }
        name: "correction-unpriced",
        severity: Warning,
        says: "the contracts in the settings cannot price this: {cause}",
        why: "The differences are listed, but not the amount of the credit note.",
        fix: "Remove the cause, and run `diff` again.";

    PricesIncomplete { index: Name, month: Month, quarters: u64 }
        name: "prices-incomplete",
        severity: Attention,
        says: "index {index}: the service has no price for {quarters|quarter-hour|quarter-hours} \
               of {month}",
        why: "They may not be published yet. Prices that were held are kept. In `run` this is a \
              warning.",
        fix: "Fetch again later.";

    PricesNotFetched { index: Name, month: Month, cause: Detail }
        name: "prices-not-fetched",
        severity: Attention,
        says: "index {index}: the prices of {month} were not fetched: {cause}",
        why: "The service failed, or refused the token. The exit code is 2.",
        fix: "Fetch again later, or check the token.";

    ContractMissing { key: SeriesKey }
        name: "contract-missing",
        severity: Attention,
        says: "CSM volume has no contract: {key}",
        why: "Its account has no amount, because one without this volume would be too low. It is \
              only a note if the volume is in a file that does not count.",
        fix: "Add a `[[contract]]` that matches it, or leave it out with a filter.";

    PriceMissing { index: Name, quarters: u64, between: Between }
        name: "price-missing",
        severity: Attention,
        says: "index {index} has no price for {quarters|quarter-hour|quarter-hours}: {between}",
        why: "The accounts that need these prices have no amount, because a missing price is not \
              zero.",
        fix: "Add the prices to the index's `files`. `flextoe inspect --as prices` shows a file's \
              gaps.";

    PriceProvisional { index: Name, quarters: u64, between: Between }
        name: "price-provisional",
        severity: Warning,
        says: "index {index} has prices that are not validated, used in \
               {quarters|quarter-hour|quarter-hours}: {between}",
        why: "Elia may still change them.",
        fix: "Get the prices again after the 15th of the next month.";

    PriceZone { zone: Name }
        name: "price-zone",
        severity: Warning,
        says: "holds prices of the zone {zone}, not of Belgium",
        why: "The file may have been downloaded for the wrong country.",
        fix: "Download Belgium's, unless your contract names this zone.";

    PricesAssumed {}
        name: "prices-assumed",
        severity: Note,
        says: "names no zone or unit, and is taken as Belgium's prices in EUR/MWh",
        why: "A pandas series has only times and numbers.",
        fix: "Nothing, if that is what your script wrote.";

    PricesConverted { unit: Name }
        name: "prices-converted",
        severity: Note,
        says: "has its prices in {unit}, which are converted to EUR/MWh",
        why: "A contract's `factors` apply to the price in EUR/MWh.",
        fix: "Nothing, unless a factor converts them too: then correct that.";

    PricesLikePerKwh { index: Name, month: Month }
        name: "prices-like-per-kwh",
        severity: Attention,
        says: "the prices of {index} for {month} have no unit and lie within ±1, so they look like \
               EUR/kWh",
        why: "They are taken as EUR/MWh. If they are per kWh, the amounts are a thousand times \
              too low.",
        fix: "Put the unit in the header, or map the column to `price_eur_kwh`. If they are per \
              MWh, you may also accept this.";

    AuctionAssumed {}
        name: "auction-assumed",
        severity: Note,
        says: "is taken as the day-ahead auction, which its header does not tell from an intraday \
               one",
        why: "Nord Pool exports both in the same layout.",
        fix: "Check which auction you exported.";

    PriceFileEmpty {}
        name: "price-file-empty",
        severity: Warning,
        says: "holds no prices",
        why: "The download may have been made before the prices were published.",
        fix: "Download it again.";

    PriceStepAssumed { length: String }
        name: "price-step-assumed",
        severity: Warning,
        says: "each price is taken to last {length}, the smallest gap between rows; an `end` \
               column says otherwise",
        why: "The table does not say how long a price holds, and the gap is an unusual one.",
        fix: "Add an `end` column.";

    // Invoices

    InvoiceDiffers { invoiced: Decimal, calculated: Decimal }
        name: "invoice-differs",
        severity: Attention,
        says: "{invoiced} is invoiced, where the statement has {calculated}",
        why: "The amount is invoiced minus calculated. An amount without an invoice differs too.",
        fix: "Check that each invoice is given once, and is positive only if the FSP pays. Then \
              issue the difference with `flextoe bill`, or ask for it and add it to the invoices. \
              Or accept it: `bill` then takes the invoices as right, and it reopens when the \
              difference changes.";

    InvoiceLeftOut { seller: String, buyer: String }
        name: "invoice-left-out",
        severity: Warning,
        says: "left out: the files do not have {seller} and {buyer} as a supplier and an FSP",
        why: "The e-invoice is between other parties, or gives no Belgian enterprise number.",
        fix: "Nothing, unless it should count: then check its parties and the filters, or enter \
              it in a table.";

    InvoiceUnchecked { seller: String, buyer: String, cause: Detail }
        name: "invoice-unchecked",
        severity: Attention,
        says: "our invoice from {seller} to {buyer} is left out: {cause}",
        why: "The e-invoice is from or to us, but the files do not pair us with the other party, \
              and the document does not show which account it is for.",
        fix: "If it is for flexibility, enter it in a table. Then move it away, or accept this.";

    InvoiceUnplaced { number: Name, seller: String, buyer: String, cause: Word, line: Detail }
        name: "invoice-unplaced",
        severity: Attention,
        says: "invoice {number} from {seller} to {buyer} is left out, because {cause}; to place \
               it, put its month under [invoices.months]: {line}",
        why: "An e-invoice need not state its period, and its date of issue is that of a later \
              month. The amount has the statement's sign.",
        fix: "Add that line to the settings, with the month in which the energy was delivered.";

    PlacementUnused { key: Name }
        name: "placement-unused",
        severity: Warning,
        says: "[invoices.months] places {key}, but no e-invoice has that number",
        why: "The number may be mistyped, or its invoice may have been moved away.",
        fix: "Correct the line, or remove it.";

    InvoiceSuperseded { number: Name, reason: Word, by: FilePath }
        name: "invoice-superseded",
        severity: Note,
        says: "left out invoice {number}: {by} {reason}",
        why: "A corrected invoice stands in place of the one that it refers to. An invoice that \
              deducts a prepayment has the whole amount itself.",
        fix: "Nothing.";

    DocumentPassedOver { reason: Word }
        name: "document-passed-over",
        severity: Note,
        says: "passed over, because {reason}",
        why: "A pro forma invoice and a delivery receipt ask for no money.",
        fix: "Nothing.";

    InvoiceTypeUnknown { code: Name }
        name: "invoice-type-unknown",
        severity: Warning,
        says: "has the type code {code}, and counts as an ordinary invoice or credit note",
        why: "flextoe does not know what that type means for the amount.",
        fix: "Nothing, unless it should not count: then move it away.";

    CorrectedInvoiceAlone { number: Name }
        name: "corrected-invoice-alone",
        severity: Warning,
        says: "corrects invoice {number}, which is not among the e-invoices",
        why: "If that invoice is in a table, both count, and the invoices differ from the statement.",
        fix: "Nothing, unless a table has the first invoice: then remove its row.";

    PrepaymentUnmatched { prepaid: Decimal, prepayments: Vec<FilePath> }
        name: "prepayment-unmatched",
        severity: Warning,
        says: "deducts {prepaid} as prepaid, which is not what {prepayments} came to, so all count",
        why: "The deduction may be a payment on the invoice itself. If it is for a prepayment, the \
              invoices differ from the statement.",
        fix: "If this invoice has the whole amount, move the prepayments away.";

    PartlyWithoutContract { view: View, key: SeriesKey }
        name: "partly-without-contract",
        severity: Warning,
        says: "{view}: {key} also has volume without a contract, which the amount leaves out",
        why: "The invoice may include that volume.",
        fix: "Add a contract for it.";

    RegimesAdded { view: View, regimes: Detail }
        name: "regimes-added",
        severity: Warning,
        says: "{view}: {regimes} are added up, as the invoices name no regime; --regime chooses \
               one",
        why: "Only CSM is the basis for payment, so the invoice may cover less.",
        fix: "Give the invoices a regime column, or give `--regime`.";

    InvoiceWithoutContract { view: View, key: SeriesKey }
        name: "invoice-without-contract",
        severity: Attention,
        says: "{view}: {key} is invoiced, but has no contract to check it by",
        why: "The invoice cannot be confirmed.",
        fix: "Add a contract for it.";

    InvoiceUnpriced { invoiced: Decimal }
        name: "invoice-unpriced",
        severity: Attention,
        says: "{invoiced} is invoiced, but the account has no amount to check it by",
        why: "A contract or a price is missing, so the invoice cannot be confirmed.",
        fix: "Add the contract or the prices.";

    InvoiceOverdue { due: Decimal }
        name: "invoice-overdue",
        severity: Attention,
        says: "{due} is due, and this month has no invoice at all, though a later month has",
        why: "The month may have been skipped. The amount is invoiced minus due.",
        fix: "Send or ask for the invoice, and add it to the invoices. Or accept the notice.";

    InvoiceWithoutFile { invoiced: Decimal }
        name: "invoice-without-file",
        severity: Attention,
        says: "{invoiced} is invoiced for a month without a file of ours",
        why: "Nothing confirms the invoice. It is only a warning unless the month has another \
              file of ours, lies between months with files, or is overdue.",
        fix: "Get the month's file from the hub, or correct the invoice's month.";

    BooksWithoutFile { energy: Energy }
        name: "books-without-file",
        severity: Attention,
        says: "{energy} is booked in a month without a file of ours",
        why: "Nothing is settled for this volume, which is up and down together. It is only a \
              warning unless the month lies between months with files, or its file is overdue.",
        fix: "Get the month's file from the hub, or check that the dates have the day first.";

    // Billing

    IssuedCopies { documents: u64 }
        name: "issued-copies",
        severity: Note,
        says: "the invoices given repeat {documents|document|documents} that flextoe issued; each \
               counts once",
        why: "An e-invoice with the same seller and number is a copy, and so is a row with that \
              number.",
        fix: "Nothing.";

    IssuedCopiesAssumed { numbers: Detail }
        name: "issued-copies-assumed",
        severity: Warning,
        says: "rows without a number are taken for copies of {numbers}, whose month and amount \
               they have",
        why: "If such a row is another invoice, the account is invoiced twice.",
        fix: "Give the table a column with each invoice's number.";

    AccountHeld { cause: Word }
        name: "account-held",
        severity: Attention,
        says: "not billed, because {cause}",
        why: "A document cannot be taken back, so none is issued on an account in doubt. The \
              amount is due minus invoiced.",
        fix: "Remove the cause, and bill again. Only `bill` tells this, and it cannot be \
              accepted.";

    AccountDisputed { kinds: Vec<String> }
        name: "account-disputed",
        severity: Attention,
        says: "not billed while this is open: {kinds}. Due less invoiced",
        why: "A notice that needs attention puts the amount in doubt. The amount is due minus \
              invoiced.",
        fix: "Solve or accept that notice, and bill again.";

    BilledUnstated { contracts: Vec<Name> }
        name: "billed-unstated",
        severity: Attention,
        says: "not billed: is the Opt-Out volume under {contracts} to be invoiced? Write `billed \
               = true` or `billed = false` in that contract",
        why: "The market model prescribes no payment for Opt-Out volume, so only your contract \
              can say.",
        fix: "Add the line to the contract, and bill again.";

    VolumeNotBilled { energy: Energy }
        name: "volume-not-billed",
        severity: Warning,
        says: "{energy} has no contract, and is not on the document",
        why: "Only CSM volume must have a contract. The energy is up and down together.",
        fix: "If it should be billed, add a contract with `billed = true`, and bill again.";

    CreditWithoutReference {}
        name: "credit-without-reference",
        severity: Warning,
        says: "the credit note names its month, but no invoice: that invoice's number is not \
               known",
        why: "The invoice is a row without a number, or was given only to an earlier run.",
        fix: "Before you issue, give the e-invoice, or a table with a column of invoice numbers.";

    CreditForGiven {}
        name: "credit-for-given",
        severity: Warning,
        says: "the credit note corrects an invoice that flextoe did not issue",
        why: "Each invoice given between the two parties for that month counts as one for \
              flexibility.",
        fix: "Before you issue, move it away if it is for something else.";

    ChecksLeftOut { views: Vec<View> }
        name: "checks-left-out",
        severity: Warning,
        says: "not compared with {views}, which the filters leave out",
        why: "The buyer's own file may have other volumes than those that are billed.",
        fix: "Bill without `--type` and `--receiver`.";

    MonthsNotBilled { months: Vec<Month> }
        name: "months-not-billed",
        severity: Note,
        says: "not billed, since they lie before `since`: {months}",
        why: "The desk does not answer for these months, so they were probably billed some other \
              way.",
        fix: "Nothing, or name them with `--month`.";

    SeveralFirstMonths { months: Vec<Month> }
        name: "several-first-months",
        severity: Warning,
        says: "these are the first invoices for several months ({months}), which --issue refuses \
               without --month or `since`",
        why: "Old months were probably billed some other way.",
        fix: "Name the months with `--month`, or set `since`.";

    NumberingContinued { number: Name }
        name: "numbering-continued",
        severity: Warning,
        says: "the numbers go on after {number}, which is among our invoices given",
        why: "That invoice was not issued in this results folder, and no number may be given \
              twice.",
        fix: "Nothing, or choose a `prefix` that only this results folder uses.";

    IssueDateOdd { date: NaiveDate }
        name: "issue-date-odd",
        severity: Warning,
        says: "the date of issue, {date}, lies in the future, or before the end of a month that \
               is billed",
        why: "The date may be mistyped, and no later document can have an earlier one.",
        fix: "Check `--today`.";

    VatZero {}
        name: "vat-zero",
        severity: Warning,
        says: "a rate of 0% is written as zero-rated (category Z)",
        why: "An exemption and a reverse charge are other categories, which flextoe does not \
              write.",
        fix: "Confirm it with your accountant.";

    DocumentRestored { name: Name }
        name: "document-restored",
        severity: Warning,
        says: "{name} was not in `issued`, and is written again as it was",
        why: "It was deleted or moved, or the run that issued it was killed.",
        fix: "Send it, unless it has been sent. Copy documents out of that folder; do not move \
              them.";

    DocumentChanged { name: Name }
        name: "document-changed",
        severity: Attention,
        says: "{name} in `issued` is no longer what was issued",
        why: "An issued document never changes. The account counts it as it was issued.",
        fix: "Move the file away, and the next run writes it again as it was.";

    DocumentLost { name: Name }
        name: "document-lost",
        severity: Attention,
        says: "{name} is not in `issued`, and cannot be written again",
        why: "Its copy in `.issued` is gone too. It keeps its number, and still counts as \
              invoiced.",
        fix: "Restore it from a backup or from your access point, or accept this.";

    DocumentRecovered { number: Name }
        name: "document-recovered",
        severity: Warning,
        says: "the ledger lacked the issued document {number}, and has it again",
        why: "The ledger was lost, or restored from a backup that is older than the document.",
        fix: "Nothing. Acceptances since that backup are lost, so their notices are open again.";

    DocumentUnknown {}
        name: "document-unknown",
        severity: Attention,
        says: "is named like an issued document, but the ledger does not have it; restore the \
               ledger, or move it among the invoices given",
        why: "It does not count as invoiced, so its month could be billed twice, and its number \
              given again.",
        fix: "Restore the ledger and `.issued`, or give it as an invoice. It cannot be accepted.";

    // Meter readings

    CertificateExpires { day: NaiveDate }
        name: "certificate-expires",
        severity: Warning,
        says: "the certificate expires on {day}: get a new one and register it with Fluvius; old \
               and new may overlap",
        why: "Fluvius sends no warning, and a new certificate takes weeks.",
        fix: "Renew it.";

    MandateRenewal { ean: String, status: String }
        name: "mandate-renewal",
        severity: Warning,
        says: "{ean}: its mandate has the renewal status {status}",
        why: "A mandate that is not renewed gives no more readings.",
        fix: "Ask the customer to renew it.";

    MandateEnded { ean: String, service: String }
        name: "mandate-ended",
        severity: Warning,
        says: "{ean}: its mandate for {service} has ended, and gives no more readings",
        why: "The customer or Fluvius has ended the consent.",
        fix: "Make a new link with `flextoe fluvius link`.";

    ReadingsDeleted { ean: String, end: String, readings: u64 }
        name: "readings-deleted",
        severity: Warning,
        says: "{ean}: its mandate now ends at {end}; deleted {readings|reading|readings} beyond \
               it. Delete them from your exports and backups too",
        why: "Readings may not be kept beyond the end of the consent.",
        fix: "Delete your own copies.";

    CheckpointExpired { channel: String, day: NaiveDate }
        name: "checkpoint-expired",
        severity: Warning,
        says: "{channel}: last synced on {day}, so its checkpoint may have expired; reloading its \
               history",
        why: "Fudura keeps changes for ten days.",
        fix: "Sync at least every 9 days.";

    ChangesExpired { point: String, day: NaiveDate }
        name: "changes-expired",
        severity: Warning,
        says: "{point}: last synced on {day}, but changes are listed for 14 days only; fetching \
               its months again",
        why: "Kenter no longer says which days have changed.",
        fix: "Sync at least every 13 days.";

    ChannelsCompete { channel: String }
        name: "channels-compete",
        severity: Warning,
        says: "{channel}: another channel has the same direction, unit and interval, so neither \
               counts where both have readings",
        why: "Adding both might count the energy twice.",
        fix: "Ask Fudura which one is meant, and export it with `--channel`.";

    HistoryLimited { day: NaiveDate }
        name: "history-limited",
        severity: Warning,
        says: "Kenter serves 36 months, so nothing before {day} is fetched",
        why: "The period asked for starts earlier.",
        fix: "Nothing.";

    PeriodsEmpty { point: String, periods: Vec<String> }
        name: "periods-empty",
        severity: Warning,
        says: "{point}: the reply has no readings for {periods}",
        why: "The readings may be late, or the meter was not there yet. Nothing is deleted.",
        fix: "Nothing: the next sync asks again, and after three empty replies one sync a week \
              does.";

    DeletionUnclear { reference: String, end: String, eans: Vec<String> }
        name: "deletion-unclear",
        severity: Attention,
        says: "a finished mandate with the reference {reference} now ends at {end}, but version 2 \
               hides its EAN; it is one of {eans}. Nothing was deleted",
        why: "The readings of that EAN beyond the end must be deleted, and those of the others \
              cannot be loaded again.",
        fix: "Sync once with `api_version = 3`, which shows the EAN.";

    PeriodCut { ean: String }
        name: "period-cut",
        severity: Warning,
        says: "{ean}: connection_kwh is incomplete, since the period cuts through a month's or a \
               year's value, which does not count",
        why: "Nothing tells which part of that value lies in the period, and finer readings do not \
              fill it.",
        fix: "Select the whole month or year.";

    RepeatedHourUnclear { rows: u64, numbers: Vec<u64> }
        name: "repeated-hour-unclear",
        severity: Warning,
        says: "left out {rows|row|rows} of October's repeated hour that may be in summer or in \
               winter time (no. {numbers})",
        why: "The download has that time once, where the clock shows it twice.",
        fix: "Download the day again.";

    ReadingsReplaced { readings: u64 }
        name: "readings-replaced",
        severity: Warning,
        says: "replaced {readings|value|values} from an earlier import by others",
        why: "The file imported last stands. A folder is read in the order of its names, not of \
              the downloads.",
        fix: "If this is not the newest download, import the newest again.";

    RegisterUnknown { rows: u64, register: String }
        name: "register-unknown",
        severity: Warning,
        says: "stored {rows|row|rows} of the register {register}, which does not count as the \
               connection's energy",
        why: "Only off-take and injection in kWh count, by day, by night or as active energy.",
        fix: "If it should count, download the file again, and leave it as it is.";

    NoConnections { source: String }
        name: "no-connections",
        severity: Warning,
        says: "{source} gives access to no connection",
        why: "The credentials work, but nothing is authorised.",
        fix: "Check the mandates or authorisations.";

    NoReadings {}
        name: "no-readings",
        severity: Warning,
        says: "the store has no such readings; `flextoe meter list` shows what it has",
        why: "The result is empty.",
        fix: "Check the EAN and the period, or sync first.";

    ValuesMixed {}
        name: "values-mixed",
        severity: Note,
        says: "These values do not all add up: sum connection_kwh per direction, or use --counted",
        why: "The rows mix units, positions, sub-meters or views of the same energy.",
        fix: "Add up `connection_kwh`, never `value`.";

    ReadingsFlagged { quarters: u64 }
        name: "readings-flagged",
        severity: Attention,
        says: "{quarters|quarter-hour|quarter-hours} flagged: no measured reading, or a result \
               below zero",
        why: "The corrected power of these quarter-hours is in doubt.",
        fix: "Look at the column `flag`.";

    // The job itself

    WeAssumed { we: Detail }
        name: "we-assumed",
        severity: Note,
        says: "`we` is not set, so the files of {we} are taken as ours",
        why: "Only our own files give the accounts. They are those of the receivers of the TOE02 \
              files, or else of the TOE01 files, and the results folder remembers which.",
        fix: "Set `we` in the settings to the desk's enterprise numbers.";

    WeWithoutFiles { we: Detail, receivers: Detail }
        name: "we-without-files",
        severity: Warning,
        says: "no file is addressed to {we}, so those of {receivers} are taken as ours",
        why: "`we` may be mistyped, or the desk may hold only its BRPs' shares.",
        fix: "Check `we` in the settings, and add the receivers whose files should count.";

    OwnFileMissing {}
        name: "own-file-missing",
        severity: Warning,
        says: "this month has files of other parties, but none of ours",
        why: "Only our own file gives the accounts, so nothing is settled yet.",
        fix: "Run `flextoe fetch`. If one of these files is ours, add its receiver to `we`.";

    AmountChanged { old: Decimal, new: Decimal, causes: Vec<Word> }
        name: "amount-changed",
        severity: Attention,
        says: "the amount has changed from {old} to {new} ({causes})",
        why: "An amount that was recorded, and may have been invoiced, no longer holds. The amount \
              is new minus old.",
        fix: "`flextoe bill` issues the difference, and accepts the notice. If you bill it in \
              another way, or it is the other party's to invoice, accept it yourself.";

    AmountEdited { old: Decimal, new: Decimal }
        name: "amount-edited",
        severity: Warning,
        says: "an edit of the contracts has changed the amount from {old} to {new}",
        why: "The old amount may have been invoiced. The amount is new minus old.",
        fix: "Nothing, if you meant it. Accept the notice to keep it out of the run's output.";

    OtherFileCounts { old: Decimal, new: Decimal, file_type: Detail }
        name: "other-file-counts",
        severity: Warning,
        says: "the amount has gone from {old} to {new}, now that a {file_type} counts",
        why: "A fuller file of ours has arrived, or `we` has changed. The amount is new minus old.",
        fix: "Check `we`, and what was invoiced on the old amount.";

    VolumeChanged { old: Energy, new: Energy, change: Energy }
        name: "volume-changed",
        severity: Warning,
        says: "volume without a price has changed by {change} net, from {old} to {new}",
        why: "The hub has revised it, and no amount shows that.",
        fix: "Add a contract or the prices if it is billed. `flextoe diff` shows what changed.";

    BooksMissing { table: FilePath }
        name: "books-missing",
        severity: Warning,
        says: "not compared: {table} has no rows for this month's files",
        why: "It needs attention if the month lies within the books' span, or no row of them is of \
              any use.",
        fix: "Add the month to the books, and check that their dates have the day first.";

    InvoicesMissing { table: FilePath, month: Month }
        name: "invoices-missing",
        severity: Note,
        says: "{table} has no invoice for {month} yet",
        why: "Invoices follow the hub's files.",
        fix: "Add them when they come.";

    MonthUnfinished {}
        name: "month-unfinished",
        severity: Attention,
        says: "the last run did not finish this month",
        why: "The month's folder has no `run.json`, so its files may be of different runs.",
        fix: "Run again with this month's files. It cannot be accepted.";

    RunUnfinished {}
        name: "run-unfinished",
        severity: Attention,
        says: "the last run did not finish, so these results may be out of date",
        why: "It was killed, could not write to the folder, or is still at work.",
        fix: "Check the space on the disk, and run again. It cannot be accepted.";

    EarlierFindings { step: Step, outcome: Detail }
        name: "earlier-findings",
        severity: Attention,
        says: "when last run, {step} ended in: {outcome}",
        why: "The month was last written by a version without notices, and was not in order then.",
        fix: "Run again with this month's files.";

    LedgerCut {}
        name: "ledger-cut",
        severity: Warning,
        says: "its last line is incomplete, and is left out",
        why: "A copy of the ledger was interrupted. Whatever that line recorded is told again.",
        fix: "Nothing, or restore the ledger from a backup.";

    LedgerLost {}
        name: "ledger-lost",
        severity: Attention,
        says: "the ledger was empty or gone, and was started anew from the months' folders",
        why: "The history and the acceptances are lost, and a change may have gone unnoticed.",
        fix: "Restore `ledger.jsonl` from a backup and run again, or check the amounts yourself \
              and accept this. Give the invoices again before you bill.";

    StatementUnread { cause: Detail }
        name: "statement-unread",
        severity: Attention,
        says: "the statement of an earlier version cannot be read, so a change since then would go \
               unnoticed: {cause}",
        why: "A folder without a ledger has its amounts only in the workbook.",
        fix: "Restore the workbook and run again, or compare the amounts yourself and accept this.";

    StepFailed { step: Step, cause: Detail }
        name: "step-failed",
        severity: Attention,
        says: "{cause}",
        why: "A step of the monthly job could not be done. The exit code is 2.",
        fix: "Remove the cause, and run again. It cannot be accepted.";

    MailSent { to: Vec<String>, subject: Detail }
        name: "mail-sent",
        severity: Note,
        says: "Mailed to {to}: {subject}",
        why: "The mail server has taken the message.",
        fix: "Nothing. If it does not arrive, look among the junk mail.";

    MailFailed { cause: Detail }
        name: "mail-failed",
        severity: Attention,
        says: "the mail failed: {cause}",
        why: "A message was not sent, or not to every address. The results are written all the \
              same. The exit code is 2.",
        fix: "Remove the cause, and try `flextoe mail test`. The next run sends what was \
              missed. It cannot be accepted.";

    MailRecordUnread { cause: Detail }
        name: "mail-record-unread",
        severity: Warning,
        says: "cannot be read ({cause}), so earlier news is mailed again",
        why: "The record of what was mailed is damaged.",
        fix: "Nothing. The run makes a new one.";

    MoreNotices { of: String, notices: u64 }
        name: "more-notices",
        severity: Note,
        says: "{notices|more notice|more notices} of the kind {of}",
        why: "Repeats of one kind are capped and counted.",
        fix: "`-v` shows all of them on the terminal.";
}
