//! The readings of one file that the user imports, and storing them.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use crate::market::Ean;
use crate::meter::reading::{Direction, Reading, Source, span_of};
use crate::meter::store::database::Store;
use crate::meter::store::records::ImportRecord;
use crate::meter::store::selection::Selection;
use crate::meter::store::write::ChannelReadings;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::table::DecimalMark;

/// What the user says of the tables to import, for those that lack it themselves.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The connection that the readings are of.
    pub ean: Option<Ean>,
    /// Which way their energy flows.
    pub direction: Option<Direction>,
    /// How to read a number such as `1,234`, in place of what the settings say.
    pub decimal_mark: Option<DecimalMark>,
}

/// The readings of one file, of which every row was understood.
pub(crate) struct Import {
    pub(super) source: Source,
    /// The name of the file in messages.
    pub(super) label: String,
    pub(super) batch: Vec<ChannelReadings>,
    /// What the user must know about the file. Storing it may add to this.
    pub(crate) notices: Vec<Notice>,
}

impl Import {
    /// Fails if the file has only other connections or directions than the user has named.
    pub(crate) fn check_against(&self, options: &ImportOptions) -> Result<()> {
        let mut channels = self.batch.iter().map(|of_channel| &of_channel.channel);
        let refuse = |what: String| {
            let error = Error::input(format!(
                "{} says of its readings that none is {what}",
                self.label
            ));
            Err(error.help("leave out that flag, or name another file"))
        };

        if let Some(ean) = options.ean
            && !channels
                .clone()
                .any(|channel| channel.ean == ean.to_string())
        {
            return refuse(format!("of {ean}"));
        }
        if let Some(direction) = options.direction
            && !channels.any(|channel| channel.direction == Some(direction))
        {
            return refuse(direction.to_string());
        }
        Ok(())
    }

    /// Stores all of the readings or none. Returns how many were new or changed.
    pub(crate) fn store(&mut self, store: &mut Store) -> Result<u64> {
        let _lock = store.lock(self.source)?;

        // Nothing in a file tells whether it is newer than the store, so the user is warned.
        let replaced = self.count_replaced_values(store)?;
        if replaced > 0 {
            self.notify(Message::ReadingsReplaced { readings: replaced });
        }

        store.commit(&self.batch, self.source, "", &ImportRecord)
    }

    /// Returns how many values in the store differ from the file's value for the same time.
    fn count_replaced_values(&self, store: &Store) -> Result<u64> {
        let selection = Selection {
            sources: vec![self.source],
            ..Selection::default()
        };
        let stored_channels = store.stored_channels(&selection)?;

        let mut replaced = 0;
        for ChannelReadings { channel, readings } in &self.batch {
            let stored = stored_channels.iter().find(|one| one.channel == *channel);
            if let Some(stored) = stored {
                replaced += count_different_values(store, stored.id, readings)?;
            }
        }
        Ok(replaced)
    }

    pub(super) fn notify(&mut self, message: Message) {
        self.notices.push(Notice::new(message).in_file(&self.label));
    }
}

fn count_different_values(store: &Store, channel_id: i64, readings: &[Reading]) -> Result<u64> {
    let new_values: HashMap<DateTime<Utc>, Decimal> = readings
        .iter()
        .filter_map(|reading| Some((reading.end, reading.value?)))
        .collect();
    let span = span_of(readings).unwrap_or_default();

    let mut different = 0;
    store.for_each_reading(channel_id, &span, |old| {
        if let Some(old_value) = old.value
            && let Some(&new_value) = new_values.get(&old.end)
            && old_value != new_value
        {
            different += 1;
        }
        Ok(())
    })?;
    Ok(different)
}
