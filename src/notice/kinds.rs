//! Every kind of notice that is no validation rule: its data, name, severity and wording.

use serde::{Deserialize, Serialize};

use super::NoticeSeverity;
use super::wording::{self, Detail, FilePath, Name, Value};
use crate::market::{QuarterHour, SeriesKey, View};

macro_rules! kinds {
    ($(
        $variant:ident { $($field:ident: $type:ty),* } = $name:literal, $severity:ident,
        says: $says:literal, why: $why:literal, fix: $fix:literal;
    )+) => {
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        pub(crate) enum Message {
            $(#[serde(rename = $name)] $variant { $($field: $type),* },)+
        }

        impl Message {
            pub(super) fn kind(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $name,)+
                }
            }

            pub(super) fn severity(&self) -> NoticeSeverity {
                match self {
                    $(Self::$variant { .. } => NoticeSeverity::$severity,)+
                }
            }

            fn template(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $says,)+
                }
            }

            fn values(&self) -> Vec<(&'static str, &dyn Value)> {
                match self {
                    $(Self::$variant { $($field),* } => vec![$((stringify!($field), $field)),*],)+
                }
            }
        }
    };
}

impl Message {
    pub(super) fn render(&self) -> String {
        wording::fill(self.template(), &self.values())
    }

    pub(super) fn identity(&self) -> String {
        wording::identity(&self.values())
    }
}

kinds! {
    FilesPassedOver { files: u64, paths: Vec<FilePath> } = "files-passed-over", Note,
        says: "Passed over {files|file|files} without ToE content: {paths}",
        why: "A folder, a zip file or the hub holds files that are no ToE files, by name or by content.",
        fix: "Nothing, unless one should be a ToE file: name it to `flextoe validate` to see why it is not.";
    FileSuperseded { by: FilePath } = "file-superseded", Note,
        says: "superseded by {by}",
        why: "A later revision of the same type, receiver and month replaces this file whole.",
        fix: "Nothing. `flextoe diff` shows what changed.";
    FileCopy { of: FilePath } = "file-copy", Note,
        says: "a copy of {of}",
        why: "Two files hold the same, so it counts once.",
        fix: "Nothing.";
    FileCutShort { of: FilePath } = "file-cut-short", Note,
        says: "the start of {of}, cut short",
        why: "An interrupted download lies beside the whole file.",
        fix: "Nothing: the whole file is used.";
    FileWithoutMonth {} = "file-without-month", Warning,
        says: "empty, and its name gives no month",
        why: "A file without series may withdraw a month's volumes, but only its name can say which month.",
        fix: "Restore the name that the hub gave the file.";
    FileHeldBack { by: FilePath } = "file-held-back", Warning,
        says: "not used in place of {by}, which may be newer",
        why: "The current revision cannot be used, and an older one would give a wrong total.",
        fix: "Fetch the newer file again, or set it aside.";
    FileSetAside { reason: Detail } = "file-set-aside", Warning,
        says: "set aside: {reason}",
        why: "Someone recorded with `flextoe set-aside` that this file does not count.",
        fix: "Nothing. `flextoe set-aside PATH --undo` makes it count again.";
    SetAsideLapsed {} = "set-aside-lapsed", Warning,
        says: "counts again: it is no longer the file that was set aside",
        why: "Setting aside holds for the bytes that were there at the time.",
        fix: "Run `flextoe set-aside PATH --undo`, or set the new content aside too.";
    FileRestored { by: FilePath } = "file-restored", Warning,
        says: "edited or lost; {by} has the bytes that were fetched, and stands for it",
        why: "The file differs from the manifest, but an intact copy is among the files given.",
        fix: "Put the intact copy in its place.";
    OldFileDamaged { by: FilePath } = "old-file-damaged", Warning,
        says: "invalid, edited or lost, but it was fetched before {by} was created, which supersedes it",
        why: "It cannot be the current revision, but the archive's record of the past is damaged.",
        fix: "Run `flextoe fetch`, or restore it from a backup.";
    OtherRevisionLost { view: View } = "other-revision-lost", Warning,
        says: "lost from the archive, and it may be a later revision of {view} than the file named",
        why: "Files that are named one by one are read as they are, though the manifest lists another of their month.",
        fix: "Run `flextoe fetch`, and name the archive's folder.";
    FilesTie { with: FilePath } = "files-tie", Attention,
        says: "created at the same instant as {with}, with other volumes",
        why: "Nothing tells which of the two is current, so neither is used.",
        fix: "Ask the hub which one is current, and set the other aside.";
    PartsOverlap { with: FilePath, key: SeriesKey, at: QuarterHour } = "parts-overlap", Attention,
        says: "a part of one set with {with}, and both give {at} of {key}",
        why: "One part may repeat, correct or add to the other, so no part is used.",
        fix: "Ask the hub which one is meant, and set the other aside.";
    PartsJoined { view: View, parts: Vec<FilePath> } = "parts-joined", Note,
        says: "Joined the parts of {view}: {parts}",
        why: "Files with one TransactionID, created within 6 hours, are parts of one revision.",
        fix: "Nothing.";
    PartsFarApart { with: FilePath } = "parts-far-apart", Warning,
        says: "added to {with}: they share a TransactionID and no series, but were created over 6 hours apart",
        why: "The later file may be meant to replace the earlier one.",
        fix: "If it is, set the earlier one aside.";
    CreatedInFuture { created: String } = "created-in-future", Warning,
        says: "its creation time, {created}, lies in the future, so it outranks every revision made until then",
        why: "The latest creation time decides which revision is current.",
        fix: "Check this machine's clock. If the hub has made a later file, set this one aside.";
    DatasetNewer { view: View } = "dataset-newer", Warning,
        says: "kept: it holds a newer revision of {view}, or more of its parts, than the files given; --replace overrides",
        why: "Converting old files must not turn a dataset back.",
        fix: "Give the whole archive, or `--replace`.";
    DatasetRevisionUnknown {} = "dataset-revision-unknown", Warning,
        says: "replaced, though it did not say which revision it held",
        why: "The file was written without a record of its revision, so it may have been the newer one.",
        fix: "Nothing, if you gave the whole archive.";
    HubEntrySkipped { entry: Name, cause: Detail } = "hub-entry-skipped", Warning,
        says: "skipped {entry} on the server: {cause}",
        why: "The server lists a broken link, or a name that no file can have.",
        fix: "Nothing, unless it should be a ToE file.";
    HubFolderUnread { folder: Name, cause: Detail } = "hub-folder-unread", Attention,
        says: "{folder} on the server was not searched: {cause}",
        why: "It may hold files that the archive lacks. The exit code is 2.",
        fix: "Ask the hub for access, or name the folder of the ToE files with `--remote-dir`.";
    MoreNotices { of: String, notices: u64 } = "more-notices", Note,
        says: "{notices|more notice|more notices} of the kind {of}",
        why: "Repeats of one kind are capped and counted.",
        fix: "`-v` shows all of them on the terminal.";
}
