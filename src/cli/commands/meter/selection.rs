//! The flags that choose connections, channels and a period.

use chrono::NaiveDate;
use clap::Args;
use flextoe::meter::Selection;
use flextoe::{Months, parse_date};

#[derive(Args)]
pub(super) struct ChannelArgs {
    /// A meter or metering point
    #[arg(long, value_delimiter = ',')]
    point: Vec<String>,
    /// A channel, as `meter list` names it
    #[arg(long, value_delimiter = ',')]
    channel: Vec<String>,
}

impl ChannelArgs {
    pub(super) fn narrow(&self, selection: &mut Selection) {
        selection.points = self.point.clone();
        selection.channels = self.channel.clone();
    }
}

#[derive(Args)]
pub(super) struct ConnectionArgs {
    /// A connection's EAN
    #[arg(long, value_delimiter = ',', alias = "access-point")]
    ean: Vec<String>,
}

impl ConnectionArgs {
    pub(super) fn narrow(&self, selection: &mut Selection) {
        // EANs are often written in groups of digits.
        selection.eans = self.ean.iter().map(|ean| ean.replace(' ', "")).collect();
    }
}

#[derive(Args)]
pub(super) struct PeriodArgs {
    /// The first local day
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    from: Option<NaiveDate>,
    /// The local day after the last
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    to: Option<NaiveDate>,
    /// A month such as 2025-10, or a range such as 2025-01..2025-06
    #[arg(long, conflicts_with_all = ["from", "to"])]
    month: Option<Months>,
}

impl PeriodArgs {
    pub(super) fn narrow(&self, selection: &mut Selection) {
        selection.from = self.from;
        selection.to = self.to;
        if let Some(months) = self.month {
            selection.set_months(months);
        }
    }
}
