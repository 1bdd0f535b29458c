//! The sync of one metering point. It loads history, recent time, and the days that changed.

use std::collections::VecDeque;

use chrono::{Datelike, Days, Duration, NaiveDate};

use super::call::{Call, day_span, local_days, plan_calls};
use super::catalogue::{self, Step, is_billing_channel};
use super::client::Client;
use super::measurements;
use super::meters::MeteringPoint;
use super::state::PointState;
use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::reading::{Channel, Reading};
use crate::meter::store::spans::{Span, Spans};
use crate::meter::store::write::ChannelReadings;
use crate::meter::vendors::periods::Periods;
use crate::meter::vendors::sync::{SyncRun, days_label};
use crate::notice::Message;
use crate::support::error::{ErrorKind, Result};

/// Kenter's list of changes reaches back this many days.
pub(super) const CHANGE_LIST_DAYS: i64 = 14;

/// Data comes days late and monthly totals later still, so time this recent is never final.
const RECENT: Duration = Duration::days(14);

/// A billing value that is stamped up to this day of a month closes the month before.
const LAST_CLOSING_DAY: u32 = 7;

pub(super) struct PointSync<'a> {
    client: &'a Client,
    point: &'a MeteringPoint,
    /// The channels that are both listed and selected.
    channels: Vec<Channel>,
    /// The key under which the state is stored.
    key: String,
    state: PointState,
    /// The time that may be asked for, and that Kenter still has.
    served: Spans,
    first_served: NaiveDate,
}

/// A call for the time next to some due time, whose reply may hold readings of the due day `edge`.
struct Neighbour {
    call: Call,
    edge: NaiveDate,
}

impl<'a> PointSync<'a> {
    pub(super) fn new(
        client: &'a Client,
        run: &SyncRun<'_>,
        point: &'a MeteringPoint,
        key: String,
        state: PointState,
        first_served: NaiveDate,
    ) -> Self {
        let channels = point
            .channels
            .keys()
            .filter(|id| run.selection.includes_channel_name(id))
            .map(|id| point.channel(id))
            .collect();
        let history = midnight(first_served)..run.now;

        Self {
            client,
            point,
            channels,
            key,
            state,
            served: point.requestable.within(&history),
            first_served,
        }
    }

    /// Returns the point's name for messages.
    pub(super) fn name(&self) -> String {
        format!("{} {}", self.point.ean, self.point.id)
    }

    pub(super) fn sync(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        let due = self.note_changes(run)?;
        let calls = plan_calls(&due, self.first_served);

        let unsure_days = self.load_neighbours(run, &due, &calls)?;
        let old_enough = Spans::until(midnight(day_of(run.now - RECENT)));
        let can_be_final = old_enough.without(&unsure_days);

        self.load(run, calls, &due, &can_be_final)
    }

    /// Notes what has changed, and returns the time that is due.
    ///
    /// The state is stored at once, so that the changes are remembered even if this run is killed.
    fn note_changes(&mut self, run: &mut SyncRun<'_>) -> Result<Spans> {
        let today = day_of(run.now);
        if let Some(day) = self.state.caught_up
            && (today - day).num_days() >= CHANGE_LIST_DAYS
        {
            let point = self.name();
            run.notify(Message::ChangesExpired { point, day });
            self.state.periods = Periods::default();
        }

        let changed = self.changed_time()?;
        self.state.periods.forget(&changed);
        self.state.periods.forget(&run.time_to_reload());
        self.state.caught_up = Some(today);
        self.state.authorised = Some(self.point.authorised.clone());
        self.state.wanted.insert(run.period.clone());

        let wanted = self.state.wanted.intersection(&self.served);
        let is_of_point = |channel: &Channel| channel.point == self.point.id;
        let temporary = run.temporary_time(&self.point.ean, is_of_point)?;
        let due = self.state.periods.due(&wanted, &temporary, run.now);

        // The store gets every listed channel, so that the analysis misses one without readings.
        let without_readings = self.channels.iter().map(|channel| ChannelReadings {
            channel: channel.clone(),
            readings: Vec::new(),
        });
        self.commit(run, &without_readings.collect::<Vec<_>>())?;
        Ok(due)
    }

    fn changed_time(&self) -> Result<Spans> {
        let mut changed = Vec::new();
        for day in self.point.changed_days.clone()? {
            changed.push(day_span(day));

            // What changes early in a month may be the value that closes the month before.
            if day.day() <= LAST_CLOSING_DAY && self.has_billing_channel() {
                changed.push(day_span(Month::of(day).plus(-1).last_day()));
            }
        }
        Ok(changed.into_iter().collect())
    }

    /// Makes the calls for the due time, and stores each reply as it comes.
    fn load(
        &mut self,
        run: &mut SyncRun<'_>,
        calls: Vec<Call>,
        due: &Spans,
        can_be_final: &Spans,
    ) -> Result<()> {
        let mut queue = VecDeque::from(calls);
        let mut unanswered = Spans::default();

        while let Some(call) = queue.pop_front() {
            let asked = due.within(&call.span());
            let reply = match self.fetch(run, call) {
                Ok(reply) => reply,
                Err(error) if self.client.api.is_down() => return Err(error),
                // Such a month may be refused as a whole, so its days are tried one by one.
                Err(_) if self.is_partly_authorised_month(call) => {
                    for day in local_days(&asked).into_iter().rev() {
                        queue.push_front(Call::Day(day));
                    }
                    continue;
                }
                Err(error) => {
                    run.note_failure(self.name(), error.at(days_label(&call.span())))?;
                    continue;
                }
            };

            if reply.is_some() {
                let newly_seen = self.state.wanted.within(&call.span());
                self.state.seen = self.state.seen.union(&newly_seen);
            } else {
                unanswered = unanswered.union(&asked);
            }

            let batch = reply.unwrap_or_default();
            let covered = self.covered_time(&batch, &asked).intersection(can_be_final);
            let asked = asked.intersection(can_be_final);
            self.state.periods.note_reply(&asked, &covered, run.now);
            self.commit(run, &batch)?;
        }

        run.notify_empty(self.name(), &unanswered);
        Ok(())
    }

    /// Loads the time next to the calls. Returns the days whose neighbour failed, which stay due.
    ///
    /// The time zone of a day's bounds is not documented, so the days around may hold some of the
    /// due hours. Likewise, the next month may hold the value that closes a due month.
    fn load_neighbours(
        &mut self,
        run: &mut SyncRun<'_>,
        due: &Spans,
        calls: &[Call],
    ) -> Result<Spans> {
        let called: Spans = calls.iter().map(|call| call.span()).collect();
        let neighbours: Vec<Neighbour> = called
            .iter()
            .flat_map(|span| self.neighbours_of(span))
            .collect();

        let mut unsure_days = Spans::default();
        for Neighbour { call, edge } in neighbours {
            if !self.served.overlaps(&call.span()) || !due.overlaps(&day_span(edge)) {
                continue;
            }

            match self.fetch(run, call) {
                Ok(reply) => self.store_neighbour(run, &reply.unwrap_or_default(), due)?,
                Err(error) if self.client.api.is_down() => return Err(error),
                // Asking again would not help where access is refused.
                Err(error) if error.kind() == ErrorKind::Access => {}
                Err(_) => unsure_days.insert(day_span(edge)),
            }
        }
        Ok(unsure_days)
    }

    fn neighbours_of(&self, span: &Span) -> [Neighbour; 2] {
        let first_day = day_of(span.start);
        let before = Neighbour {
            call: Call::Day(first_day - Days::new(1)),
            edge: first_day,
        };

        let next_day = day_of(span.end);
        let next_call = if next_day.day() == 1 && self.has_billing_channel() {
            Call::Month(Month::of(next_day))
        } else {
            Call::Day(next_day)
        };
        let after = Neighbour {
            call: next_call,
            edge: next_day - Days::new(1),
        };

        [before, after]
    }

    /// The call was not made for due time, so what its reply lacks is not noted as empty.
    fn store_neighbour(
        &mut self,
        run: &mut SyncRun<'_>,
        batch: &[ChannelReadings],
        due: &Spans,
    ) -> Result<()> {
        let asked = Spans::default();
        let covered = self
            .covered_time(batch, &asked)
            .intersection(due)
            .intersection(&Spans::until(run.now - RECENT));

        self.state.periods.note_reply(&asked, &covered, run.now);
        self.commit(run, batch)
    }

    /// Returns the time for which a reply has all the intervals that make up the point's energy.
    ///
    /// If the point has no intervals at all, any reading covers all the time that was asked for.
    fn covered_time(&self, batch: &[ChannelReadings], asked: &Spans) -> Spans {
        let mut covered = time_with_readings(batch, has_intervals);

        let point_has_intervals = !covered.is_empty() || self.channels.iter().any(has_intervals);
        let reply_has_readings = batch.iter().any(|entry| !entry.readings.is_empty());
        if !point_has_intervals && reply_has_readings {
            return asked.clone();
        }

        for needed in &self.channels {
            if has_intervals(needed) && needed.rank.is_some() {
                let present = time_with_readings(batch, |channel| channel.name == needed.name);
                covered = covered.intersection(&present);
            }
        }
        covered
    }

    /// Returns the wanted readings of the selected channels, or `None` if there is no answer.
    fn fetch(&self, run: &SyncRun<'_>, call: Call) -> Result<Option<Vec<ChannelReadings>>> {
        let point = self.point;
        let Some(reply) = self.client.get_measurements(&point.ean, &point.id, call)? else {
            return Ok(None);
        };

        let mut batch = measurements::read_reply(&reply, point)?;
        batch.retain(|entry| run.selection.includes_channel_name(&entry.channel.name));

        let wanted = &self.state.wanted;
        for ChannelReadings { channel, readings } in &mut batch {
            if is_billing_channel(&channel.name) {
                readings.retain(|reading| wanted.overlaps(&billed_time(reading)));
            } else {
                readings.retain(|reading| wanted.overlaps_reading(reading));
            }
        }
        Ok(Some(batch))
    }

    fn commit(&self, run: &mut SyncRun<'_>, batch: &[ChannelReadings]) -> Result<()> {
        run.commit(batch, &self.key, &self.state.to_record())
    }

    fn has_billing_channel(&self) -> bool {
        self.channels
            .iter()
            .any(|channel| is_billing_channel(&channel.name))
    }

    fn is_partly_authorised_month(&self, call: Call) -> bool {
        matches!(call, Call::Month(_)) && !self.point.requestable.covers(&call.span())
    }
}

/// A billing value that is stamped a little after a month's end does not reach into the next month.
fn billed_time(reading: &Reading) -> Span {
    let month = Month::of(day_of(reading.start)).instants();
    reading.start..reading.end.min(month.end)
}

fn has_intervals(channel: &Channel) -> bool {
    matches!(catalogue::step(&channel.name), Step::Minutes(_))
}

fn time_with_readings(batch: &[ChannelReadings], includes: impl Fn(&Channel) -> bool) -> Spans {
    batch
        .iter()
        .filter(|entry| includes(&entry.channel))
        .flat_map(|entry| &entry.readings)
        .map(Reading::span)
        .collect()
}
