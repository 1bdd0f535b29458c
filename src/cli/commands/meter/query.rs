//! The tasks that give rows from the store.

use clap::Args;
use flextoe::meter::{Direction, ExportOptions, Selection, Source};
use flextoe::{Desk, JobResult, Result, Rows, Settings};

use super::selection::{ChannelArgs, ConnectionArgs, PeriodArgs};
use crate::cli::arguments::input::InputArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

#[derive(Args)]
pub(super) struct QueryArgs {
    /// fluvius, fluvius-portal, fudura or kenter
    #[arg(long, value_delimiter = ',')]
    source: Vec<Source>,
    #[command(flatten)]
    connections: ConnectionArgs,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl QueryArgs {
    /// Does `job` on the readings that the flags select, and writes its rows.
    pub(super) fn run(
        &self,
        job: impl FnOnce(&Desk, &Selection) -> Result<JobResult<Rows>>,
        mut settings: Settings,
        context: &Context,
    ) -> Result<()> {
        self.output.apply(&mut settings);
        let mut selection = Selection::default();
        selection.sources = self.source.clone();
        self.connections.narrow(&mut selection);
        self.period.narrow(&mut selection);

        let desk = context.desk(settings);
        let result = context.record(job(&desk, &selection)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}

#[derive(Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    channels: ChannelArgs,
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
    query: QueryArgs,
}

impl ExportArgs {
    pub(super) fn run(self, settings: Settings, context: &Context) -> Result<()> {
        let export = |desk: &Desk, selection: &Selection| self.export(desk, selection.clone());
        self.query.run(export, settings, context)
    }

    fn export(&self, desk: &Desk, mut selection: Selection) -> Result<JobResult<Rows>> {
        self.channels.narrow(&mut selection);
        let mut options = ExportOptions::default();
        options.directions = self.direction.clone();
        options.units = self.unit.clone();
        options.counted_only = self.counted;

        desk.meter_export(&selection, &options)
    }
}

#[derive(Args)]
pub(super) struct CorrectedArgs {
    #[command(flatten)]
    input: Box<InputArgs>,
    #[command(flatten)]
    output: OutputArgs,
}

impl CorrectedArgs {
    pub(super) fn run(self, mut settings: Settings, context: &Context) -> Result<()> {
        self.input.apply(&mut settings);
        self.output.apply(&mut settings);

        let desk = context.desk(settings);
        let result = context.record(desk.meter_corrected(&self.input.files())?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}
