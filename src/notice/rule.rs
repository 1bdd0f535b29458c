//! The table of validation rules for ToE files. Each rule is a kind of notice too.
//!
//! The checks themselves are in the folder `toe`.

use crate::support::macros::named_enum;

named_enum! {
    /// How serious a finding in a ToE file is.
    #[non_exhaustive]
    pub enum Severity as "a severity" {
        /// The file is used all the same.
        Warning = "warning",
        /// The file is invalid.
        Error = "error",
    }
}

/// Which severity the findings of a rule have, and whether the user can lower it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    /// A finding is always an error.
    Error,
    /// A finding is an error, but it leaves the volumes readable, so `--allow` makes it a warning.
    Allowable,
    /// A finding is a warning.
    Warning,
    /// A finding is a warning, except in one serious case, which is an allowable error.
    WarningOrAllowable,
}

/// What the table says about one rule.
struct RuleInfo {
    class: Class,
    checks: &'static str,
    why: &'static str,
    fix: &'static str,
}

impl Rule {
    /// Returns a description of what the rule checks.
    pub fn checks(self) -> &'static str {
        self.info().checks
    }

    /// Returns why it matters when a file breaks the rule.
    pub fn why(self) -> &'static str {
        self.info().why
    }

    /// Returns advice on what to do when a file breaks the rule.
    pub fn fix(self) -> &'static str {
        self.info().fix
    }

    pub(crate) fn class(self) -> Class {
        self.info().class
    }

    /// Returns whether `--allow` can turn an error of this rule into a warning.
    pub fn can_be_allowed(self) -> bool {
        matches!(self.class(), Class::Allowable | Class::WarningOrAllowable)
    }
}

/// Defines `Rule`, with a variant for each entry of the table.
macro_rules! define_rules {
    ($(
        $variant:ident
            name: $name:literal,
            class: $class:ident,
            checks: $checks:literal,
            why: $why:literal,
            fix: $fix:literal;
    )+) => {
        named_enum! {
            /// A check on a ToE file. Its name never changes.
            #[non_exhaustive]
            pub enum Rule as "a rule" {
                $(#[doc = $checks] $variant = $name,)+
            }
        }

        impl Rule {
            const fn info(self) -> RuleInfo {
                match self {
                    $(Self::$variant => RuleInfo {
                        class: Class::$class,
                        checks: $checks,
                        why: $why,
                        fix: $fix,
                    },)+
                }
            }
        }
    };
}

define_rules! {
    XmlMalformed
        name: "xml-malformed",
        class: Error,
        checks: "The file is empty, not XML, ill-formed or cut short, has content after its root, \
                 or has a DOCTYPE.",
        why: "A file that was cut short still looks like a file, but its totals are too low.",
        fix: "Download the file again. If it stays the same, ask the hub to regenerate it.";

    LimitExceeded
        name: "limit-exceeded",
        class: Error,
        checks: "Elements nest more than 64 deep, one token or value is over 1 MiB, a regime is \
                 over 200 bytes, a period is over 366 days, a compressed file past 64 MiB unpacked \
                 expands more than 500 times, or an archive lies in an archive.",
        why: "No ToE file comes near these limits, and a file beyond them could exhaust the \
              machine.",
        fix: "Check where the file came from. Unpack nested archives yourself.";

    UnexpectedStructure
        name: "unexpected-structure",
        class: Error,
        checks: "The XML is no ToE document, a series stands where its file type has none, a field \
                 is given twice, or an unknown element hides volumes.",
        why: "Reading on would mean guessing whose volume it is, or dropping it.",
        fix: "If the hub names an element differently, map its name to ours under `[aliases]` in \
              flextoe.toml.";

    MissingField
        name: "missing-field",
        class: Error,
        checks: "A field or counter is absent or empty.",
        why: "A volume without its party, direction, unit or period cannot be settled, and a \
              missing value is not zero.",
        fix: "If the field is there under another name, map it under `[aliases]` in flextoe.toml. \
              Otherwise ask the hub to regenerate the file.";

    NameMismatch
        name: "name-mismatch",
        class: Allowable,
        checks: "The type, receiver or month in the file's name differs from its content.",
        why: "Someone may have renamed or mixed up files, and people pick files by their names.",
        fix: "Restore the name that the hub gave the file. When allowed, the content decides.";

    CounterMismatch
        name: "counter-mismatch",
        class: Allowable,
        checks: "A counter differs from the number of elements that it counts. A counter of \
                 parties may give the number of series or of distinct parties.",
        why: "Series or observations may have been lost or added.",
        fix: "Ask the hub whether the file is complete. When allowed, the elements present are \
              used.";

    DuplicateSeries
        name: "duplicate-series",
        class: Error,
        checks: "Two series have the same parties, regime and directions.",
        why: "The second may repeat, replace or add to the first.",
        fix: "Ask the hub to regenerate the file.";

    InvalidIdentifier
        name: "invalid-identifier",
        class: Error,
        checks: "An enterprise number is not 10 digits, or an EAN is not 18.",
        why: "The volume cannot be attributed to a party or an access point.",
        fix: "Use the file as the hub published it, not one saved from a spreadsheet; else ask the \
              hub to regenerate it.";

    InvalidDirection
        name: "invalid-direction",
        class: Error,
        checks: "A supply direction is not Off-take or Injection, or a delivery direction is not \
                 DeliveryUp or DeliveryDown.",
        why: "The direction decides who pays.",
        fix: "Ask the hub what the value means, and to regenerate the file.";

    WrongUnit
        name: "wrong-unit",
        class: Error,
        checks: "UnitType, or an attribute that gives a unit on any element, is not KWT or kW.",
        why: "Read as kW, a quantity in kWh or MW is wrong by a factor of 4 or 1000.",
        fix: "Ask the hub to regenerate the file in kW.";

    WrongResolution
        name: "wrong-resolution",
        class: Error,
        checks: "The resolution is not PT15M, or another ISO 8601 duration of 15 minutes.",
        why: "Both the time of a position and its energy follow from the resolution.",
        fix: "Ask the hub to regenerate the file in quarter-hours.";

    InvalidTimestamp
        name: "invalid-timestamp",
        class: Error,
        checks: "A time is not an ISO 8601 date and time in the years 2000 to 2099, or a period \
                 does not start on a quarter-hour.",
        why: "The period places every observation, and the creation time picks the current \
              revision.",
        fix: "Ask the hub to regenerate the file.";

    WrongRegime
        name: "wrong-regime",
        class: Allowable,
        checks: "A series has a regime that its file type does not carry: TOE03 is Pass-Through, \
                 the others CSM or Opt-Out.",
        why: "Pass-through volume belongs outside the aggregates, or it is counted twice.",
        fix: "Ask the hub which regime is meant. When allowed, the regime is kept as written.";

    WrongPeriod
        name: "wrong-period",
        class: Allowable,
        checks: "A period is not exactly one Brussels calendar month, or the series disagree on \
                 it.",
        why: "A start that is an hour off moves every volume to another price.",
        fix: "Ask the hub which period is meant. When allowed, positions count from PeriodStart as \
              written, and the file belongs to the month in the middle of its first period.";

    InvalidPosition
        name: "invalid-position",
        class: Error,
        checks: "A position is not a whole number from 1 to the number of quarter-hours in the \
                 period.",
        why: "The volume has no time, or one outside the month.",
        fix: "Ask the hub to regenerate the file.";

    DuplicatePosition
        name: "duplicate-position",
        class: Error,
        checks: "A position occurs twice in one series.",
        why: "One value would overwrite or double the other. October's repeated hour has positions \
              of its own.",
        fix: "Ask the hub to regenerate the file.";

    InvalidQuantity
        name: "invalid-quantity",
        class: Error,
        checks: "A quantity is no plain number, is negative, has a non-zero fourth decimal or \
                 grouping separators, or is 10¹² kW or more.",
        why: "Any reading of it would be a guess or a rounding.",
        fix: "Use the file as the hub published it, not one saved from a spreadsheet; else ask the \
              hub to regenerate it.";

    ZeroQuantity
        name: "zero-quantity",
        class: Allowable,
        checks: "A quantity is zero.",
        why: "Only quarter-hours with volume should appear, so a zero may stand for a value that \
              is missing.",
        fix: "Ask the hub whether zero is meant. When allowed, it is read as zero.";

    FileName
        name: "file-name",
        class: Warning,
        checks: "The file's name does not follow \
                 `<FileType>-<Version>-<ReceiverID>-<YYYYMM>-<FileID>.xml`.",
        why: "The name cannot be checked against the content, and gives no FileID.",
        fix: "Keep the name that the hub gave the file. The content decides.";

    FileVersion
        name: "file-version",
        class: Warning,
        checks: "The version in the file's name is not 02.",
        why: "Another version may mean something else by the same elements. C8-05's own example \
              name has 01.",
        fix: "Check whether Synergrid has published a new version of C8-05.";

    CheckDigit
        name: "check-digit",
        class: Warning,
        checks: "The check digits of an enterprise number (97 minus the first eight digits mod 97) \
                 or of an EAN (GS1 mod 10) are wrong.",
        why: "The number may be mistyped. Every example in C8-05 fails this check, so it is no \
              error.",
        fix: "Compare the number with your own records. It is kept as written.";

    DecimalComma
        name: "decimal-comma",
        class: Warning,
        checks: "Quantities have a decimal comma. Reported once per file.",
        why: "XML numbers have a decimal point, and other programs may read 1,5 as 15.",
        fix: "Nothing for flextoe, which reads the comma as the decimal mark. Check other programs \
              that read the file.";

    WrongOffset
        name: "wrong-offset",
        class: Warning,
        checks: "A time has an offset that Brussels does not have at that instant, or no offset.",
        why: "C8-05 asks for Brussels time with its offset.",
        fix: "Nothing, if the instant is right. A time without offset is read as Brussels time.";

    UnknownElement
        name: "unknown-element",
        class: Warning,
        checks: "An element is not part of this file type at this place. It is skipped, unless it \
                 wraps a whole list.",
        why: "It may carry a meaning that flextoe does not know.",
        fix: "If it is one of ours under another name, map it under `[aliases]` in flextoe.toml.";

    UnknownRegime
        name: "unknown-regime",
        class: Warning,
        checks: "A regime is not CSM, Opt-Out or Pass-Through.",
        why: "Elia has proposed a further regime, the Corrected Model, whose volumes may not be \
              paid for in the same way.",
        fix: "Find out what the regime means. It is kept as written, and priced only by a contract \
              that names it.";

    PositionOrder
        name: "position-order",
        class: Warning,
        checks: "The positions of a series are not ascending. Reported once per series.",
        why: "The file may have been edited or merged.",
        fix: "Nothing: the observations are put in order.";

    EmptySeries
        name: "empty-series",
        class: Warning,
        checks: "A series has no observations, or a party has no series.",
        why: "Only parties and directions that have volume should appear.",
        fix: "If you expected volume there, ask the hub.";

    TransactionId
        name: "transaction-id",
        class: Warning,
        checks: "The TransactionID is not a GUID.",
        why: "It tells which files are parts of one revision.",
        fix: "Nothing, unless unrelated files share it.";

    CreatedEarly
        name: "created-early",
        class: Warning,
        checks: "The file was created before its month ended.",
        why: "It cannot hold the whole month.",
        fix: "Look for a later revision before settling.";

    UnknownAttribute
        name: "unknown-attribute",
        class: WarningOrAllowable,
        checks: "An attribute is no field, unit or part of XML itself. Reported once per name. It \
                 is an error where it stands on only some observations of a series, or differs \
                 between them.",
        why: "It may change what a number means: a multiplier, or a status such as cancelled.",
        fix: "Ask the hub what it means. If it is one of our fields under another name, map it \
              under `[aliases]` in flextoe.toml. When allowed, every observation counts.";

    FileEdited
        name: "file-edited",
        class: Error,
        checks: "A fetched file's SHA-256 differs from the one in the archive's manifest.",
        why: "Neither its volumes nor its creation time are the hub's any more.",
        fix: "Run `flextoe fetch` to fetch it again, or restore it from a backup.";

    FileLost
        name: "file-lost",
        class: Error,
        checks: "The archive's manifest lists a file that is not there.",
        why: "Without it, an older revision or a part of the month would be settled.",
        fix: "Run `flextoe fetch` to fetch it again, or restore it from a backup.";

    RepeatedParty
        name: "repeated-party",
        class: Warning,
        checks: "A party has two series under one parent and regime, or an access point in a TOE03 \
                 has two series or two supply directions.",
        why: "C8-05 gives each one series, so the file may have been merged from two.",
        fix: "Ask the hub whether both are meant. The volumes of both count.";
}
