//! The closing lines of `run` and `report`: what was processed, and what needs attention.

use std::collections::{BTreeMap, BTreeSet};

use super::{Context, Outcome};
use crate::market::Month;
use crate::settlement::review::{IdleContracts, Review, State, Verdict};
use crate::support::text::{count, some_of};

#[derive(Default)]
pub(super) struct Steps {
    months: Vec<Month>,
    files: usize,
    attention: Vec<String>,
    /// The months in which a step had nothing to work on.
    not_done: BTreeMap<String, Vec<Month>>,
    warnings: BTreeSet<String>,
    idle: IdleContracts,
}

impl Steps {
    pub(super) fn note(&mut self, review: &Review<'_>, context: &Context) {
        self.months.push(review.month);
        self.files += review.current_files().count();
        self.warnings.extend(review.warnings().into_iter().map(str::to_owned));
        self.idle.note(review);
        for verdict in review.verdicts() {
            if verdict.state == State::NotDone && review.revisions.is_some() {
                self.not_done
                    .entry(format!("{} ({})", verdict.step, verdict.message))
                    .or_default()
                    .push(review.month);
            }
            self.judge(&format!("{} ", review.month), &verdict, context);
        }
    }

    pub(super) fn judge(&mut self, prefix: &str, verdict: &Verdict, context: &Context) {
        if verdict.state > State::Clean {
            context.raise(if verdict.state == State::Failed { Outcome::Failed } else { Outcome::Findings });
            self.attention.push(format!("{prefix}{}: {}", verdict.step, verdict.message));
        }
    }

    pub(super) fn tell(self, context: &Context) {
        let console = &context.console;
        console.clear_progress();
        self.warnings.iter().chain(self.idle.0.iter().flatten()).for_each(|warning| console.warn(warning));
        console.note(format!(
            "Processed {} of {}",
            count(self.files, "file"),
            some_of(&self.months, 6, ", ")
        ));
        for (step, months) in &self.not_done {
            let months = if months.len() == self.months.len() {
                String::new()
            } else {
                format!(" for {}", some_of(months, 6, ", "))
            };
            console.note(format!("Not done{months}: {step}"));
        }
        self.attention.iter().for_each(|line| console.attention(line));
        if self.attention.is_empty() {
            console.note("Nothing needs attention");
        }
    }
}
