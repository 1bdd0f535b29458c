use chrono::NaiveDate;
use clap::{Args, Subcommand};

use crate::cli::input::date;
use crate::cli::output::OutputArgs;
use crate::cli::{Context, vendors};
use crate::market::calendar::day_of;
use crate::market::{Ean, EnterpriseNumber};
use crate::meter::Environment;
use crate::meter::vendors::fluvius::consent::{Flow, Link, MockMandate, Wanted};
use crate::meter::vendors::fluvius::installation;
use crate::meter::vendors::fluvius::mandates::{Mandate, MandateStatus, Renewal, Service};
use crate::support::error::{Error, Result};
use crate::support::text::named_enum;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column};

/// Ask for and follow customers' consent at Fluvius
#[derive(Subcommand)]
#[command(after_help = "Examples:
  flextoe fluvius link --reference site-77 --flow B2B --service VH_kwartier_uur
  flextoe fluvius mandates")]
pub(in crate::cli) enum Fluvius {
    /// Make a link on which a customer gives consent
    Link(LinkArgs),
    /// List the mandates, with their renewal status
    Mandates(MandatesArgs),
    /// Give an EAN's installation data; it needs an IG mandate
    Installation(InstallationArgs),
    /// Make a mandate in the sandbox
    MockMandate(MockArgs),
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  flextoe fluvius link --reference site-77 --flow B2B --service VH_dag,VH_kwartier_uur --from 2026-01-01"
)]
pub(in crate::cli) struct LinkArgs {
    /// Your own reference for the customer
    #[arg(long)]
    reference: String,
    /// B2C for a person, B2B for an organisation
    #[arg(long)]
    flow: Flow,
    /// VH_dag, VH_kwartier_uur, VH_onbepaald or IG. VH_dag=2026-01-01..2026-07-01 gives one its own --from and --to
    #[arg(long, required = true, value_delimiter = ',', value_parser = service_with_period)]
    service: Vec<Wanted>,
    /// The first local day [default: the customer picks]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<NaiveDate>,
    /// The local day after the last [default: open-ended]
    #[arg(long, value_name = "DATE", value_parser = date)]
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
    /// Only if you have identified the customer through a federal (FAS/CSAM) login that is still active
    #[arg(long)]
    sso: bool,
    /// With --sso and B2B: the company to log in as
    #[arg(long, value_name = "NUMBER")]
    enterprise_number: Option<EnterpriseNumber>,
    #[command(flatten)]
    output: OutputArgs,
}

fn service_with_period(text: &str) -> Result<Wanted> {
    let (service, period) = text.split_once(['=', ':']).unwrap_or((text, ""));
    let (from, to) = period.split_once("..").unwrap_or((period, ""));
    let day = |text: &str| {
        if text.is_empty() {
            Ok(None)
        } else {
            date(text).map(Some)
        }
    };
    Ok(Wanted {
        service: service.parse()?,
        from: day(from)?,
        to: day(to)?,
    })
}

named_enum! {
    enum EnergyType as "an energy type" {
        Electricity = "E" | "electricity",
        Gas = "G" | "gas",
    }
}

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
    renewal: Option<Renewal>,
    /// E for electricity, G for gas
    #[arg(long, value_name = "TYPE")]
    energy_type: Option<EnergyType>,
    /// VH_dag, VH_kwartier_uur or IG
    #[arg(long, value_delimiter = ',')]
    service: Vec<Service>,
    /// Only those that expire on this local day
    #[arg(long, value_name = "DATE", value_parser = date)]
    expires: Option<NaiveDate>,
    /// Only those that expire before this local day
    #[arg(long, value_name = "DATE", value_parser = date)]
    expires_before: Option<NaiveDate>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Args)]
#[command(after_help = "Example:\n  flextoe fluvius installation --ean 541440110000000042")]
pub(in crate::cli) struct InstallationArgs {
    /// The EAN
    #[arg(long)]
    ean: Ean,
    /// Your own reference for the customer
    #[arg(long)]
    reference: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  flextoe fluvius mock-mandate --ean 541440110000000042 --reference site-77"
)]
pub(in crate::cli) struct MockArgs {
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
    service: Option<Service>,
    /// The first local day of the data
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<NaiveDate>,
    /// The local day after the last
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<NaiveDate>,
    /// The day on which the mandate lapses
    #[arg(long, value_name = "DATE", value_parser = date)]
    expires: Option<NaiveDate>,
    /// ToBeRenewed, RenewalRequested or Expired
    #[arg(long)]
    renewal: Option<Renewal>,
}

impl Fluvius {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let settings = vendors::fluvius(context)?;
        let client = || {
            settings.client().inspect(|client| {
                client
                    .expiry
                    .iter()
                    .for_each(|notice| context.console.must_know(notice))
            })
        };
        match self {
            Self::Link(LinkArgs {
                reference,
                flow,
                service,
                from,
                to,
                max_eans,
                success_url,
                failure_url,
                sso,
                enterprise_number,
                output,
            }) => {
                let contract_number = settings.contract_number()?.into();
                let is_alone = service.len() == 1;
                let with_period = |it: Wanted| {
                    let has_its_own = it.from.or(it.to).is_some()
                        || (it.service == Service::Installation && !is_alone);
                    if has_its_own {
                        it
                    } else {
                        Wanted { from, to, ..it }
                    }
                };
                let link = Link {
                    contract_number,
                    reference,
                    flow,
                    services: service.into_iter().map(with_period).collect(),
                    most_eans: max_eans,
                    success_url,
                    failure_url,
                    sso,
                    enterprise_number,
                };
                let request = link.request()?;
                let (url, valid_to) = client()?.link(&request)?;
                let columns = [
                    Column::text("reference"),
                    Column::text("url"),
                    Column::new("valid_to_local", Kind::Local),
                ];
                output.rows(context, &columns, |table| {
                    table.row(&[Cell::text(link.reference), url.into(), valid_to.into()])
                })
            }
            Self::Mandates(MandatesArgs {
                reference,
                ean,
                status,
                renewal,
                energy_type,
                service,
                expires,
                expires_before,
                output,
            }) => {
                let is = |wanted: Option<String>, value: &str| {
                    wanted.is_none_or(|wanted| wanted == value)
                };
                let mut mandates = client()?.mandates()?;
                mandates.retain(|it| {
                    is(reference.clone(), &it.reference)
                        && is(ean.map(|ean| ean.to_string()), &it.ean)
                        && is(status.map(|status| status.to_string()), &it.status)
                        && is(renewal.map(|renewal| renewal.to_string()), &it.renewal)
                        && is(
                            energy_type.map(|energy| energy.to_string()),
                            &it.energy_type.to_uppercase(),
                        )
                        && (service.is_empty() || service.contains(&it.service()))
                        && expires.is_none_or(|day| it.expires.map(day_of) == Some(day))
                        && expires_before
                            .is_none_or(|day| it.expires.is_some_and(|expiry| day_of(expiry) < day))
                });
                output.rows(context, &Mandate::columns(), |table| {
                    mandates.iter().try_for_each(|it| table.row(&it.cells()))
                })
            }
            Self::Installation(InstallationArgs {
                ean,
                reference,
                output,
            }) => {
                let rows = client()?.installation(ean, reference.as_deref())?;
                output.rows(context, &installation::columns(), |table| {
                    rows.iter().try_for_each(|row| table.row(row))
                })
            }
            Self::MockMandate(MockArgs {
                ean,
                reference,
                status,
                service,
                from,
                to,
                expires,
                renewal,
            }) => {
                if settings.environment != Some(Environment::Sandbox) {
                    return Err(Error::input("mock mandates exist only in the sandbox")
                        .help("set environment = \"sandbox\" under [fluvius]"));
                }
                client()?.mock_mandate(&MockMandate {
                    ean,
                    reference,
                    status,
                    service,
                    from,
                    to,
                    expires,
                    renewal,
                })?;
                context
                    .console
                    .note(format!("Made a mock mandate for {ean}"));
                Ok(())
            }
        }
    }
}
