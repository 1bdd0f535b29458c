//! `flextoe fluvius link`.

use chrono::NaiveDate;
use clap::Args;
use flextoe::meter::{ConsentFlow, ConsentRequest, DataService, RequestedService};
use flextoe::{EnterpriseNumber, Result, parse_date};

use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

#[derive(Args)]
#[command(after_help = "Example:
  flextoe fluvius link --reference site-77 --flow B2B --service VH_dag,VH_kwartier_uur \
--from 2026-01-01")]
pub(in crate::cli) struct LinkArgs {
    /// Your own reference for the customer
    #[arg(long)]
    reference: String,
    /// B2C for a person, B2B for an organisation
    #[arg(long)]
    flow: ConsentFlow,
    /// VH_dag, VH_kwartier_uur, VH_onbepaald or IG. VH_dag=2026-01-01..2026-07-01 gives one its own
    /// --from and --to
    #[arg(long, required = true, value_delimiter = ',', value_parser = parse_service)]
    service: Vec<RequestedService>,
    /// The first local day [default: the customer picks]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    from: Option<NaiveDate>,
    /// The local day after the last [default: open-ended]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    to: Option<NaiveDate>,
    /// The most EANs that the customer may choose
    #[arg(long, value_name = "N")]
    max_eans: Option<u32>,
    /// Where the customer can go after giving consent; Fluvius must have allowed it
    #[arg(long, value_name = "URL")]
    success_url: Option<String>,
    /// Where the customer can go before that
    #[arg(long, value_name = "URL")]
    failure_url: Option<String>,
    /// Only if you have identified the customer through a federal (FAS/CSAM) login that is still
    /// active
    #[arg(long)]
    sso: bool,
    /// With --sso and B2B: the company to log in as
    #[arg(long, value_name = "NUMBER")]
    enterprise_number: Option<EnterpriseNumber>,
    #[command(flatten)]
    output: OutputArgs,
}

/// Reads `VH_dag`, `VH_dag=FROM` or `VH_dag=FROM..TO`.
fn parse_service(text: &str) -> Result<RequestedService> {
    let (service, period) = text.split_once(['=', ':']).unwrap_or((text, ""));
    let (from, to) = period.split_once("..").unwrap_or((period, ""));

    let mut requested = RequestedService::new(service.parse()?);
    if !from.is_empty() {
        requested.from = Some(parse_date(from)?);
    }
    if !to.is_empty() {
        requested.to = Some(parse_date(to)?);
    }
    Ok(requested)
}

impl LinkArgs {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.output.apply(&mut settings);

        let mut request = ConsentRequest::new(&self.reference, self.flow, self.services());
        request.max_eans = self.max_eans;
        request.success_url = self.success_url;
        request.failure_url = self.failure_url;
        request.sso = self.sso;
        request.enterprise_number = self.enterprise_number;

        let desk = context.desk(settings);
        let result = context.record(desk.fluvius_link(&request)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }

    /// `--from` and `--to` go to each service that has no dates of its own.
    fn services(&self) -> Vec<RequestedService> {
        let mut services = self.service.clone();
        let are_several = services.len() > 1;

        for requested in &mut services {
            let has_own_dates = requested.from.is_some() || requested.to.is_some();
            // Installation data takes no dates, so beside other services they are meant for those.
            let takes_no_dates = are_several && requested.service == DataService::Installation;
            if !has_own_dates && !takes_no_dates {
                requested.from = self.from;
                requested.to = self.to;
            }
        }
        services
    }
}
