//! The rules: their names, severities and explanations. They are kinds of notice too.

use crate::support::text::named_enum;

named_enum! {
    /// How much a finding weighs.
    #[non_exhaustive]
    pub enum Severity as "a severity" {
        /// The file is used all the same.
        Warning = "warning",
        /// The file is invalid.
        Error = "error",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Error,
    /// An error that leaves the volumes readable, so the user may accept it.
    Allowable,
    Warning,
    /// A warning, with a grave case that is an allowable error.
    WarningOrAllowable,
}

macro_rules! rules {
    ($($variant:ident = $name:literal, $class:ident, checks: $checks:literal, why: $why:literal, fix: $fix:literal;)+) => {
        named_enum! {
            /// A check on a ToE file. Its name never changes.
            #[non_exhaustive]
            pub enum Rule as "a rule" {
                $(#[doc = $checks] $variant = $name,)+
            }
        }

        impl Rule {
            const fn entry(self) -> (Class, &'static str, &'static str, &'static str) {
                match self {
                    $(Self::$variant => (Class::$class, $checks, $why, $fix),)+
                }
            }
        }
    };
}

rules! {
    XmlMalformed = "xml-malformed", Error,
    checks: "The file is empty, not XML, ill-formed or cut short, has content after its root, or has a DOCTYPE.",
    why: "A file that was cut short still looks like a file, but its totals are too low.",
    fix: "Download the file again. If it stays the same, ask the hub to regenerate it.";

    LimitExceeded = "limit-exceeded", Error,
    checks: "Elements nest more than 64 deep, one token or value is over 1 MiB, a regime is over 200 bytes, a period \
             is over 366 days, a compressed file past 64 MiB unpacked expands more than 500 times, or an archive \
             lies in an archive.",
    why: "No ToE file comes near these limits, and a file beyond them could exhaust the machine.",
    fix: "Check where the file came from. Unpack nested archives yourself.";

    UnexpectedStructure = "unexpected-structure", Error,
    checks: "The XML is no ToE document, a series stands where its file type has none, a field is given twice, or \
             an unknown element hides volumes.",
    why: "Reading on would mean guessing whose volume it is, or dropping it.",
    fix: "If the hub names an element differently, map its name to ours under `[aliases]` in flextoe.toml.";

    MissingField = "missing-field", Error,
    checks: "A field or counter is absent or empty.",
    why: "A volume without its party, direction, unit or period cannot be settled, and a missing value is not zero.",
    fix: "If the field is there under another name, map it under `[aliases]` in flextoe.toml. Otherwise ask the hub \
          to regenerate the file.";

    NameMismatch = "name-mismatch", Allowable,
    checks: "The type, receiver or month in the file's name differs from its content.",
    why: "Someone may have renamed or mixed up files, and people pick files by their names.",
    fix: "Restore the name that the hub gave the file. When allowed, the content decides.";

    CounterMismatch = "counter-mismatch", Allowable,
    checks: "A counter differs from the number of elements that it counts. A counter of parties may give the number \
             of series or of distinct parties.",
    why: "Series or observations may have been lost or added.",
    fix: "Ask the hub whether the file is complete. When allowed, the elements present are used.";

    DuplicateSeries = "duplicate-series", Error,
    checks: "Two series have the same parties, regime and directions.",
    why: "The second may repeat, replace or add to the first.",
    fix: "Ask the hub to regenerate the file.";

    InvalidIdentifier = "invalid-identifier", Error,
    checks: "An enterprise number is not 10 digits, or an EAN is not 18.",
    why: "The volume cannot be attributed to a party or an access point.",
    fix: "Use the file as the hub published it, not one saved from a spreadsheet; else ask the hub to regenerate it.";

    InvalidDirection = "invalid-direction", Error,
    checks: "A supply direction is not Off-take or Injection, or a delivery direction is not DeliveryUp or \
             DeliveryDown.",
    why: "The direction decides who pays.",
    fix: "Ask the hub what the value means, and to regenerate the file.";

    WrongUnit = "wrong-unit", Error,
    checks: "UnitType, or an attribute that gives a unit on any element, is not KWT or kW.",
    why: "Read as kW, a quantity in kWh or MW is wrong by a factor of 4 or 1000.",
    fix: "Ask the hub to regenerate the file in kW.";

    WrongResolution = "wrong-resolution", Error,
    checks: "The resolution is not PT15M, or another ISO 8601 duration of 15 minutes.",
    why: "Both the time of a position and its energy follow from the resolution.",
    fix: "Ask the hub to regenerate the file in quarter-hours.";

    InvalidTimestamp = "invalid-timestamp", Error,
    checks: "A time is not an ISO 8601 date and time in the years 2000 to 2099, or a period does not start on a \
             quarter-hour.",
    why: "The period places every observation, and the creation time picks the current revision.",
    fix: "Ask the hub to regenerate the file.";

    WrongRegime = "wrong-regime", Allowable,
    checks: "A series has a regime that its file type does not carry: TOE03 is Pass-Through, the others CSM or \
             Opt-Out.",
    why: "Pass-through volume belongs outside the aggregates, or it is counted twice.",
    fix: "Ask the hub which regime is meant. When allowed, the regime is kept as written.";

    WrongPeriod = "wrong-period", Allowable,
    checks: "A period is not exactly one Brussels calendar month, or the series disagree on it.",
    why: "A start that is an hour off moves every volume to another price.",
    fix: "Ask the hub which period is meant. When allowed, positions count from PeriodStart as written, and the \
          file belongs to the month in the middle of its first period.";

    InvalidPosition = "invalid-position", Error,
    checks: "A position is not a whole number from 1 to the number of quarter-hours in the period.",
    why: "The volume has no time, or one outside the month.",
    fix: "Ask the hub to regenerate the file.";

    DuplicatePosition = "duplicate-position", Error,
    checks: "A position occurs twice in one series.",
    why: "One value would overwrite or double the other. October's repeated hour has positions of its own.",
    fix: "Ask the hub to regenerate the file.";

    InvalidQuantity = "invalid-quantity", Error,
    checks: "A quantity is no plain number, is negative, has a non-zero fourth decimal or grouping separators, or is \
             10¹² kW or more.",
    why: "Any reading of it would be a guess or a rounding.",
    fix: "Use the file as the hub published it, not one saved from a spreadsheet; else ask the hub to regenerate it.";

    ZeroQuantity = "zero-quantity", Allowable,
    checks: "A quantity is zero.",
    why: "Only quarter-hours with volume should appear, so a zero may stand for a value that is missing.",
    fix: "Ask the hub whether zero is meant. When allowed, it is read as zero.";

    FileName = "file-name", Warning,
    checks: "The file's name does not follow `<FileType>-<Version>-<ReceiverID>-<YYYYMM>-<FileID>.xml`.",
    why: "The name cannot be checked against the content, and gives no FileID.",
    fix: "Keep the name that the hub gave the file. The content decides.";

    FileVersion = "file-version", Warning,
    checks: "The version in the file's name is not 02.",
    why: "Another version may mean something else by the same elements. C8-05's own example name has 01.",
    fix: "Check whether Synergrid has published a new version of C8-05.";

    CheckDigit = "check-digit", Warning,
    checks: "The check digits of an enterprise number (97 minus the first eight digits mod 97) or of an EAN (GS1 mod \
             10) are wrong.",
    why: "The number may be mistyped. Every example in C8-05 fails this check, so it is no error.",
    fix: "Compare the number with your own records. It is kept as written.";

    DecimalComma = "decimal-comma", Warning,
    checks: "Quantities have a decimal comma. Reported once per file.",
    why: "XML numbers have a decimal point, and other programs may read 1,5 as 15.",
    fix: "Nothing for flextoe, which reads the comma as the decimal mark. Check other programs that read the file.";

    WrongOffset = "wrong-offset", Warning,
    checks: "A time has an offset that Brussels does not have at that instant, or no offset.",
    why: "C8-05 asks for Brussels time with its offset.",
    fix: "Nothing, if the instant is right. A time without offset is read as Brussels time.";

    UnknownElement = "unknown-element", Warning,
    checks: "An element is not part of this file type at this place. It is skipped, unless it wraps a whole list.",
    why: "It may carry a meaning that flextoe does not know.",
    fix: "If it is one of ours under another name, map it under `[aliases]` in flextoe.toml.";

    UnknownRegime = "unknown-regime", Warning,
    checks: "A regime is not CSM, Opt-Out or Pass-Through.",
    why: "Elia has proposed a further regime, the Corrected Model, whose volumes may not be paid for in the same way.",
    fix: "Find out what the regime means. It is kept as written, and priced only by a contract that names it.";

    PositionOrder = "position-order", Warning,
    checks: "The positions of a series are not ascending. Reported once per series.",
    why: "The file may have been edited or merged.",
    fix: "Nothing: the observations are put in order.";

    EmptySeries = "empty-series", Warning,
    checks: "A series has no observations, or a party has no series.",
    why: "Only parties and directions that have volume should appear.",
    fix: "If you expected volume there, ask the hub.";

    TransactionId = "transaction-id", Warning,
    checks: "The TransactionID is not a GUID.",
    why: "It tells which files are parts of one revision.",
    fix: "Nothing, unless unrelated files share it.";

    CreatedEarly = "created-early", Warning,
    checks: "The file was created before its month ended.",
    why: "It cannot hold the whole month.",
    fix: "Look for a later revision before settling.";
    UnknownAttribute = "unknown-attribute", WarningOrAllowable,
        checks: "An attribute is no field, unit or part of XML itself. Reported once per name. It is an error where it \
            stands on only some observations of a series, or differs between them.",
        why: "It may change what a number means: a multiplier, or a status such as cancelled.",
        fix: "Ask the hub what it means. If it is one of our fields under another name, map it under `[aliases]` in \
            flextoe.toml. When allowed, every observation counts.";
    FileEdited = "file-edited", Error,
        checks: "A fetched file's SHA-256 differs from the one in the archive's manifest.",
        why: "Neither its volumes nor its creation time are the hub's any more.",
        fix: "Run `flextoe fetch` to fetch it again, or restore it from a backup.";
    FileLost = "file-lost", Error,
        checks: "The archive's manifest lists a file that is not there.",
        why: "Without it, an older revision or a part of the month would be settled.",
        fix: "Run `flextoe fetch` to fetch it again, or restore it from a backup.";
}

impl Rule {
    pub(crate) fn class(self) -> Class {
        self.entry().0
    }

    pub(crate) fn has_allowable_errors(self) -> bool {
        matches!(self.class(), Class::Allowable | Class::WarningOrAllowable)
    }

    /// What the rule checks.
    pub fn checks(self) -> &'static str {
        self.entry().1
    }

    /// What to do about a finding.
    pub fn fix(self) -> &'static str {
        self.entry().3
    }

    /// Why a finding matters.
    pub fn why(self) -> &'static str {
        self.entry().2
    }
}
