//! `flextoe fluvius mock-mandate`.

use chrono::NaiveDate;
use clap::Args;
use flextoe::meter::{DataService, MandateStatus, MockMandate, RenewalStatus};
use flextoe::{Ean, Result, parse_date};

use crate::cli::context::Context;

#[derive(Args)]
#[command(after_help = "Example:
  flextoe fluvius mock-mandate --ean 541440110000000042 --reference site-77")]
pub(in crate::cli) struct MockMandateArgs {
    /// An EAN of the sandbox; its prefix chooses the kind of meter
    #[arg(long)]
    ean: Ean,
    /// The reference of a consent link made before
    #[arg(long)]
    reference: Option<String>,
    /// Requested, Approved, Rejected or Finished
    #[arg(long, default_value_t = MandateStatus::Approved)]
    status: MandateStatus,
    /// The data service [default: the one that the EAN's prefix is for]
    #[arg(long)]
    service: Option<DataService>,
    /// The first local day of the data
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    from: Option<NaiveDate>,
    /// The local day after the last
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    to: Option<NaiveDate>,
    /// The day on which the mandate lapses
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    expires: Option<NaiveDate>,
    /// ToBeRenewed, RenewalRequested or Expired
    #[arg(long)]
    renewal: Option<RenewalStatus>,
}

impl MockMandateArgs {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut mandate = MockMandate::new(self.ean);
        mandate.reference = self.reference;
        mandate.status = self.status;
        mandate.service = self.service;
        mandate.from = self.from;
        mandate.to = self.to;
        mandate.expires = self.expires;
        mandate.renewal = self.renewal;

        let desk = context.desk(context.load_settings()?);
        context.record(desk.fluvius_mock_mandate(&mandate)?);

        let line = format!("Made a mock mandate for {}", self.ean);
        context.console.note(line);
        Ok(())
    }
}
