//! What a column can hold.

use super::kind::TableKind;
use crate::support::macros::named_enum;

named_enum! {
    /// What a column holds. The keys under `[columns]` in `words.toml` are such names.
    pub(crate) enum Role as "a kind of column" {
        Date = "date",
        Start = "start",
        End = "end",
        /// A time or a period, of which the heading does not say that it is a start or an end.
        Time = "time",
        Hour = "hour",
        /// A quarter-hour, as a time or as a number.
        Quarter = "quarter",
        /// The number of a quarter-hour, as in a ToE file.
        Position = "position",
        Month = "month",
        Year = "year",
        Duration = "duration",
        /// A power or an energy.
        Volume = "volume",
        /// An amount of money, of which the heading does not say whether it includes VAT.
        Amount = "amount",
        Net = "net",
        Gross = "gross",
        Vat = "vat",
        Debit = "debit",
        Credit = "credit",
        Price = "price",
        /// The unit of the row's value.
        Unit = "unit",
        /// The type of document: an invoice or a credit note.
        Document = "document",
        /// Whether the row counts, such as "paid" or "cancelled".
        Status = "status",
        Currency = "currency",
        /// The zone of the row's time.
        TimeZone = "time_zone",
        Supplier = "supplier",
        Brp = "brp",
        Fsp = "fsp",
        /// A party whose role in the market the heading does not give.
        Party = "party",
        AccessPoint = "access_point",
        Regime = "regime",
        /// Up or down, or else off-take or injection.
        Direction = "direction",
        SupplyDirection = "supply_direction",
        FileType = "file_type",
        Receiver = "receiver",
        Total = "total",
        /// One quarter-hour or hour of a table with a row per day.
        Slot = "slot",
        /// A column of flextoe's own output that is not needed.
        Spare = "spare",
        /// A column of which the settings say that it does not matter.
        Ignored = "ignored",
        Unknown = "unknown",
    }
}

impl Role {
    /// Whether the column can say when a row is. A year or a duration only adds to such a column.
    pub(crate) fn is_time(self) -> bool {
        matches!(
            self,
            Self::Date
                | Self::Start
                | Self::End
                | Self::Time
                | Self::Hour
                | Self::Quarter
                | Self::Position
                | Self::Month
        )
    }

    /// Whether the column can give an invoice's amount.
    pub(crate) fn is_amount(self) -> bool {
        matches!(
            self,
            Self::Amount | Self::Net | Self::Gross | Self::Debit | Self::Credit | Self::Total
        )
    }

    /// Whether the column can hold the values of this kind of table.
    pub(crate) fn holds_values_of(self, kind: TableKind) -> bool {
        match kind {
            TableKind::Books | TableKind::Readings => self == Self::Volume,
            TableKind::Invoices => self.is_amount(),
            TableKind::Prices => self == Self::Price,
        }
    }

    /// Whether the column says whom or what a row is about.
    pub(crate) fn is_key(self) -> bool {
        matches!(
            self,
            Self::Supplier
                | Self::Brp
                | Self::Fsp
                | Self::Party
                | Self::AccessPoint
                | Self::Regime
                | Self::Direction
                | Self::SupplyDirection
                | Self::FileType
                | Self::Receiver
        )
    }
}
