//! `flextoe fluvius mandates`.

use chrono::NaiveDate;
use clap::Args;
use flextoe::meter::{DataService, EnergyType, MandateFilter, MandateStatus, RenewalStatus};
use flextoe::{Ean, Result, parse_date};

use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

#[derive(Args)]
#[command(after_help = "Example:\n  flextoe fluvius mandates --renewal ToBeRenewed")]
pub(in crate::cli) struct MandatesArgs {
    /// Only those with this reference
    #[arg(long)]
    reference: Option<String>,
    /// Only those of this EAN
    #[arg(long)]
    ean: Option<Ean>,
    /// Requested, Approved, Rejected or Finished
    #[arg(long)]
    status: Option<MandateStatus>,
    /// ToBeRenewed, RenewalRequested or Expired
    #[arg(long)]
    renewal: Option<RenewalStatus>,
    /// E for electricity, G for gas
    #[arg(long, value_name = "TYPE")]
    energy_type: Option<EnergyType>,
    /// VH_dag, VH_kwartier_uur or IG
    #[arg(long, value_delimiter = ',')]
    service: Vec<DataService>,
    /// Only those that expire on this local day
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    expires: Option<NaiveDate>,
    /// Only those that expire before this local day
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    expires_before: Option<NaiveDate>,
    #[command(flatten)]
    output: OutputArgs,
}

impl MandatesArgs {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.output.apply(&mut settings);

        let mut filter = MandateFilter::default();
        filter.reference = self.reference;
        filter.ean = self.ean;
        filter.status = self.status;
        filter.renewal = self.renewal;
        filter.energy_type = self.energy_type;
        filter.services = self.service;
        filter.expires_on = self.expires;
        filter.expires_before = self.expires_before;

        let desk = context.desk(settings);
        let result = context.record(desk.fluvius_mandates(&filter)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}
