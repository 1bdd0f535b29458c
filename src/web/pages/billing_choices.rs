//! What the user chooses before a preview: the month to bill, and the date of issue.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use crate::accounts::Account;
use crate::market::calendar::today;
use crate::market::{Filter, Month, Months};
use crate::table::parse_date;
use crate::web::field::{Choice, Field};
use crate::web::site::Preview;
use crate::web::visit::Visit;

/// The choice under `month` that stands for every month.
const ALL_MONTHS: &str = "all";

/// The two fields.
pub(super) struct Choices {
    pub(super) month: Field,
    pub(super) date: Field,
}

impl Choices {
    /// The fields hold what was sent, or else what the preview is of, or else the latest month.
    pub(super) fn new(visit: &Visit, to_invoice: &[&Account], preview: Option<&Preview>) -> Self {
        let months: BTreeSet<Month> = to_invoice.iter().map(|account| account.month).collect();
        let mut listed = Vec::new();
        for &month in months.iter().rev() {
            listed.push(Choice::new(month, visit.language.month(month)));
        }
        listed.push(Choice::new(ALL_MONTHS, visit.phrase("all-months")));

        let date = visit.site.options.today.unwrap_or_else(today);
        let (usual_month, usual_date) = match preview {
            Some(preview) => (preview.month.clone(), preview.date.clone()),
            None => (String::new(), date.to_string()),
        };
        let mut choices = Self {
            month: Field::new(visit, "month", visit.phrase("head-month"))
                .list(listed)
                .or_value(visit, usual_month),
            date: Field::new(visit, "date", visit.phrase("date-of-issue"))
                .date()
                .or_value(visit, usual_date),
        };

        if visit.typed("month").is_some() && filter(visit).is_none() {
            choices.month.error = visit.phrase("wrong-month").into();
        }
        if visit.typed("date").is_some() && date_of_issue(visit).is_none() {
            choices.date.error = visit.phrase("wrong-date").into();
        }
        choices
    }

    pub(super) fn has_errors(&self) -> bool {
        self.month.has_error() || self.date.has_error()
    }
}

/// Returns the filter for the month that was sent, unless that is no month.
pub(super) fn filter(visit: &Visit) -> Option<Filter> {
    let mut filter = Filter::default();
    if visit.value("month") != ALL_MONTHS {
        let month: Month = visit.value("month").parse().ok()?;
        filter.months.push(Months::between(month, month));
    }
    Some(filter)
}

pub(super) fn date_of_issue(visit: &Visit) -> Option<NaiveDate> {
    parse_date(visit.value("date")).ok()
}
