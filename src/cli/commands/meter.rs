use std::path::PathBuf;

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use crate::cli::input::{InputArgs, date};
use crate::cli::output::OutputArgs;
use crate::cli::{Context, Outcome, readings};
use crate::market::{FileType, Months};
use crate::meter::analysis::export::{self, Choice};
use crate::meter::analysis::{balance, peaks};
use crate::meter::{Direction, Selection, Source, Store};
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::table::{Column, Table};
use crate::volumes::corrected;

/// Keep meter readings from Fluvius, Fudura and Kenter, and use them
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe meter sync fluvius --from 2025-10-01
  flextoe meter import downloads/
  flextoe meter export --ean 541449900000000013 --month 2025-10 -o october.xlsx
  flextoe meter peaks
  flextoe meter corrected archive/ --month 2025-10")]
pub(in crate::cli) struct Meter {
    /// The SQLite file with the readings [default: flextoe-meters.sqlite]
    #[arg(long, global = true, value_name = "FILE", env = "FLEXTOE_STORE")]
    store: Option<PathBuf>,
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Load new and corrected readings from a vendor
    #[command(
        after_help = "Example:\n  flextoe meter sync fudura --customer '*' --from 2025-01-01"
    )]
    Sync {
        /// fluvius, fudura or kenter
        source: Source,
        /// For a Fudura intermediary: a customer's number, or * for all
        #[arg(long, value_name = "ID")]
        customer: Option<String>,
        /// Load the period again, though it is final
        #[arg(long)]
        reload: bool,
        #[command(flatten)]
        narrowing: ChannelArgs,
        #[command(flatten)]
        period: PeriodArgs,
    },
    /// Store readings that were downloaded from Mijn Fluvius
    #[command(after_help = "Example:\n  flextoe meter import Verbruikshistoriek.csv")]
    Import {
        /// The portal's CSV files, or folders of them. Of two readings for one time, the later file's stands
        #[arg(required = true, value_name = "FILE")]
        paths: Vec<PathBuf>,
    },
    /// List what a vendor gives access to, without loading readings
    #[command(after_help = "Example:\n  flextoe meter points kenter")]
    Points {
        /// fluvius, fudura or kenter
        source: Source,
        /// For a Fudura intermediary: a customer's number, or * for all
        #[arg(long, value_name = "ID")]
        customer: Option<String>,
        /// A connection's EAN
        #[arg(long, value_delimiter = ',', alias = "access-point")]
        ean: Vec<String>,
        #[command(flatten)]
        narrowing: ChannelArgs,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// List the channels in the store
    #[command(after_help = "Example:\n  flextoe meter list --source kenter")]
    List(Query),
    /// Write one row per reading
    #[command(
        after_help = "Add up connection_kwh, never value: that mixes units, positions, sub-meters and views of the same energy.

Example:\n  flextoe meter export --counted --month 2025-10 -o october.parquet"
    )]
    Export {
        #[command(flatten)]
        narrowing: ChannelArgs,
        /// Off-take, Injection, Production, Auxiliary or Net
        #[arg(long, value_delimiter = ',')]
        direction: Vec<Direction>,
        /// A unit, such as kWh
        #[arg(long, value_delimiter = ',')]
        unit: Vec<String>,
        /// Only the readings that add up to each connection's energy
        #[arg(long)]
        counted: bool,
        #[command(flatten)]
        query: Query,
    },
    /// Give each connection's monthly peak of off-take
    #[command(after_help = "Example:\n  flextoe meter peaks --month 2025-01..2025-12")]
    Peaks(Query),
    /// Give each connection's monthly off-take, feed-in, generation and own use
    #[command(after_help = "Example:\n  flextoe meter balance --source kenter")]
    Balance(Query),
    /// Put TOE03 volumes beside the readings, and give the power without the flexibility
    #[command(
        after_help = "Example:\n  flextoe meter corrected archive/ --month 2025-10 -o corrected.xlsx"
    )]
    Corrected {
        #[command(flatten)]
        input: Box<InputArgs>,
        #[command(flatten)]
        output: OutputArgs,
    },
}

#[derive(Args)]
struct ChannelArgs {
    /// A meter or metering point
    #[arg(long, value_delimiter = ',')]
    point: Vec<String>,
    /// A channel, as `meter list` names it
    #[arg(long, value_delimiter = ',')]
    channel: Vec<String>,
}

impl ChannelArgs {
    fn narrow(self, selection: Selection) -> Selection {
        Selection {
            points: self.point,
            channels: self.channel,
            ..selection
        }
    }
}

fn without_spaces(eans: &[String]) -> Vec<String> {
    eans.iter().map(|ean| ean.replace(' ', "")).collect()
}

#[derive(Args)]
struct PeriodArgs {
    /// A connection's EAN
    #[arg(long, value_delimiter = ',', alias = "access-point")]
    ean: Vec<String>,
    /// The first local day
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<NaiveDate>,
    /// The local day after the last
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<NaiveDate>,
    /// A month such as 2025-10, or a range such as 2025-01..2025-06
    #[arg(long, conflicts_with_all = ["from", "to"])]
    month: Option<Months>,
}

impl PeriodArgs {
    fn selection(&self, sources: &[Source]) -> Selection {
        let (first, last) = self.month.map(Months::ends).unwrap_or_default();
        let after = last.map(|last| last.plus(1));
        let [from, to] = [(self.from, first), (self.to, after)]
            .map(|(day, month)| day.or(month.map(|month| month.first_day())));
        Selection {
            sources: sources.into(),
            eans: without_spaces(&self.ean),
            from,
            to,
            ..Selection::default()
        }
    }
}

#[derive(Args)]
struct Query {
    /// fluvius, fluvius-portal, fudura or kenter
    #[arg(long, value_delimiter = ',')]
    source: Vec<Source>,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Query {
    /// `fill` gives the number of rows.
    fn rows(
        &self,
        context: &Context,
        columns: &[Column],
        fill: impl FnOnce(&Selection, &mut Table<'_>) -> Result<u64>,
    ) -> Result<()> {
        let mut rows = 0;
        self.output.rows(context, columns, |table| {
            fill(&self.period.selection(&self.source), table).map(|written| rows = written)
        })?;
        if rows == 0 {
            context.say(Message::NoReadings {});
        }
        Ok(())
    }
}

impl Meter {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let path = self
            .store
            .or(context.settings.store.clone())
            .unwrap_or("flextoe-meters.sqlite".into());
        context.protect([&path]);
        let open = || Store::open(&path);
        match self.task {
            Task::Sync {
                source,
                customer,
                reload,
                narrowing,
                period,
            } => {
                let selection = narrowing.narrow(Selection {
                    reload,
                    ..period.selection(&[])
                });
                readings::sync(source, customer, &selection, &path, context)
            }
            Task::Import { paths } => readings::import(&paths, &path, context),
            Task::Points {
                source,
                customer,
                ean,
                narrowing,
                output,
            } => {
                let selection = narrowing.narrow(Selection {
                    eans: without_spaces(&ean),
                    ..Selection::default()
                });
                readings::points(source, customer, &selection, &output, context)
            }
            Task::List(query) => {
                query.rows(context, &export::list_columns(), |selection, table| {
                    export::write_list(&open()?, selection, table)
                })
            }
            Task::Peaks(query) => query.rows(context, &peaks::columns(), |selection, table| {
                peaks::write_rows(&open()?, selection, table)
            }),
            Task::Balance(query) => query.rows(context, &balance::columns(), |selection, table| {
                balance::write_rows(&open()?, selection, table)
            }),
            Task::Export {
                narrowing,
                direction,
                unit,
                counted,
                query,
            } => {
                let choice = Choice {
                    directions: direction,
                    units: unit,
                    counted_only: counted,
                };
                query.rows(context, &export::columns(), |selection, table| {
                    let (rows, notices) = export::write_rows(
                        &open()?,
                        &narrowing.narrow(selection.clone()),
                        &choice,
                        table,
                    )?;
                    context.tell(&notices);
                    Ok(rows)
                })
            }
            Task::Corrected { input, output } => {
                let (store, dataset, mut flagged) = (open()?, input.load(context)?, 0);
                if !dataset
                    .revisions()
                    .iter()
                    .any(|revision| revision.view().file_type == FileType::Toe03)
                {
                    return Err(Error::input("there is no TOE03 file among the files")
                        .help("only TOE03 has volumes per access point"));
                }
                output.rows(context, &corrected::columns(), |table| {
                    corrected::write_rows(&dataset, &store, table, &mut || {
                        flagged += 1;
                        context.raise(Outcome::Findings);
                    })
                })?;
                if flagged > 0 {
                    context.say(Message::ReadingsFlagged { quarters: flagged });
                }
                Ok(())
            }
        }
    }
}
