//! A sync with Kenter: it limits the period to what Kenter has, and then syncs each point.

use std::collections::BTreeMap;

use chrono::{Days, Months, NaiveDate};

use super::client::Client;
use super::meters::{MeteringPoint, for_each_point};
use super::point_sync::{CHANGE_LIST_DAYS, PointSync};
use super::state::{PointState, progress_key};
use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::reading::Source;
use crate::meter::store::database::Store;
use crate::meter::store::records::KenterRecord;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::sync::{SyncListener, SyncReport, SyncRun};
use crate::notice::Message;
use crate::support::error::Result;

/// Kenter gives readings from this far back.
const HISTORY_SERVED: Months = Months::new(36);

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn SyncListener,
    ) -> Result<SyncReport> {
        let mut run = SyncRun::begin(Source::Kenter, &self.api, store, selection, listener)?;
        let mut states = load_states(run.store)?;

        let today = day_of(run.now);
        let first_served = today - HISTORY_SERVED + Days::new(1);
        limit_period(&mut run, first_served);

        let points = self.metering_points(days_of_changes_needed(&states, today))?;
        let selected: Vec<&MeteringPoint> = points
            .iter()
            .filter(|point| is_selected(point, selection))
            .collect();
        run.has_matched = !selected.is_empty();

        listener.begin("Syncing Kenter", selected.len() as u64);
        for point in selected {
            run.store
                .set_master_data(Source::Kenter, &point.ean, &point.id, &point.master_data)?;

            let key = progress_key(&point.ean, &point.id, &selection.channels);
            let state = states.remove(&key).unwrap_or_default();
            let mut point_sync = PointSync::new(self, &run, point, key, state, first_served);
            run.attempt(point_sync.name(), |run| point_sync.sync(run))?;
            listener.advance(1);
        }

        let accessible_eans: Vec<String> = points.into_iter().map(|point| point.ean).collect();
        Ok(run.finish(&accessible_eans))
    }

    fn metering_points(&self, days_of_changes: i64) -> Result<Vec<MeteringPoint>> {
        let reply = self.get_meters(days_of_changes)?;

        let mut points = Vec::new();
        for_each_point(&reply, |point, _| {
            points.push(point);
            Ok(())
        })?;
        Ok(points)
    }
}

/// Returns how far each earlier sync has come, by its key.
fn load_states(store: &Store) -> Result<BTreeMap<String, PointState>> {
    let mut states = BTreeMap::new();
    for (key, record) in store.progress::<KenterRecord>(Source::Kenter, "")? {
        states.insert(key, PointState::from(record));
    }
    Ok(states)
}

fn limit_period(run: &mut SyncRun<'_>, first_served: NaiveDate) {
    let first_day = match run.selection.from {
        Some(from) => {
            if from < first_served {
                run.notify(Message::HistoryLimited { day: first_served });
            }
            first_served
        }
        // By default, a month that is only partly served is left out.
        None => Month::of(first_served - Days::new(1)).plus(1).first_day(),
    };
    run.period.start = run.period.start.max(midnight(first_day));
}

/// Returns how many days the list of changes must reach back to cover every point's pause.
///
/// A point whose pause was too long for that list is loaded anew, so it does not count here.
fn days_of_changes_needed(states: &BTreeMap<String, PointState>, today: NaiveDate) -> i64 {
    let mut longest_pause = 0;
    for caught_up in states.values().filter_map(|state| state.caught_up) {
        let pause = (today - caught_up).num_days();
        if pause < CHANGE_LIST_DAYS {
            longest_pause = longest_pause.max(pause);
        }
    }
    longest_pause + 1
}

/// A point that lists no channels may turn out to have the selected ones.
fn is_selected(point: &MeteringPoint, selection: &Selection) -> bool {
    let mut ids = point.channels.keys();
    let may_have_channel =
        point.channels.is_empty() || ids.any(|id| selection.includes_channel_name(id));

    selection.includes_ean(&point.ean) && selection.includes_point(&point.id) && may_have_channel
}
