//! The tasks that bring readings in, from a vendor or from files.

use std::path::PathBuf;

use clap::Args;
use flextoe::meter::{Direction, ImportOptions, Selection, Source};
use flextoe::{DecimalMark, Ean, Error, Result, Settings};

use super::selection::{ChannelArgs, ConnectionArgs, PeriodArgs};
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::wording::count;

#[derive(Args)]
struct VendorArgs {
    /// fluvius, fudura or kenter
    source: Source,
    /// For a Fudura intermediary: a customer's number, or * for all
    #[arg(long, value_name = "ID")]
    customer: Option<String>,
}

impl VendorArgs {
    fn apply(&self, settings: &mut Settings) -> Result<()> {
        if self.customer.is_none() {
            return Ok(());
        }
        if self.source != Source::Fudura {
            let error = Error::input("--customer is for Fudura only");
            return Err(error.help("choose connections with --ean"));
        }

        settings.fudura.customer_id = self.customer.clone();
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct SyncArgs {
    #[command(flatten)]
    vendor: VendorArgs,
    /// Load the period again, though it is final
    #[arg(long)]
    reload: bool,
    #[command(flatten)]
    channels: ChannelArgs,
    #[command(flatten)]
    connections: ConnectionArgs,
    #[command(flatten)]
    period: PeriodArgs,
}

impl SyncArgs {
    pub(super) fn run(self, mut settings: Settings, context: &Context) -> Result<()> {
        self.vendor.apply(&mut settings)?;
        let mut selection = Selection::default();
        selection.reload = self.reload;
        self.channels.narrow(&mut selection);
        self.connections.narrow(&mut selection);
        self.period.narrow(&mut selection);

        let desk = context.desk(settings);
        let result = context.record(desk.meter_sync(self.vendor.source, &selection)?);

        let readings = count(result.value.stored, "new or changed reading");
        let store = desk.settings().store_path().display();
        let failures = count(result.failures.len(), "failure");
        let line = format!("Stored {readings} in {store}; {failures}");
        context.console.note(line);
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct ImportArgs {
    /// Downloads from Mijn Fluvius, other tables of readings, or folders of them. Of two readings
    /// for one time, the later file's stands
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// The connection, for a table without a column for it
    #[arg(long, alias = "access-point")]
    ean: Option<Ean>,
    /// Off-take, Injection, Production or Net, for a table that does not say
    #[arg(long)]
    direction: Option<Direction>,
    /// comma or point: settles numbers such as 1,234 where a table does not
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
}

impl ImportArgs {
    pub(super) fn run(self, settings: Settings, context: &Context) -> Result<()> {
        let mut options = ImportOptions::default();
        options.ean = self.ean;
        options.direction = self.direction;
        options.decimal_mark = self.decimal_mark;

        let desk = context.desk(settings);
        let result = context.record(desk.meter_import_with(&self.paths, &options)?);

        let readings = count(result.value.stored, "new or changed reading");
        let files = count(result.value.files, "file");
        let store = desk.settings().store_path().display();
        let mut line = format!("Stored {readings} from {files} in {store}");
        if !result.failures.is_empty() {
            line += &format!("; {} refused", count(result.failures.len(), "file"));
        }
        context.console.note(line);
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct PointsArgs {
    #[command(flatten)]
    vendor: VendorArgs,
    #[command(flatten)]
    connections: ConnectionArgs,
    #[command(flatten)]
    channels: ChannelArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl PointsArgs {
    pub(super) fn run(self, mut settings: Settings, context: &Context) -> Result<()> {
        self.vendor.apply(&mut settings)?;
        self.output.apply(&mut settings);
        let mut selection = Selection::default();
        self.connections.narrow(&mut selection);
        self.channels.narrow(&mut selection);

        let desk = context.desk(settings);
        let result = context.record(desk.meter_points(self.vendor.source, &selection)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}
