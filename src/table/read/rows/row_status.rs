//! Reads whether each row counts.

use crate::table::read::formats::record::Record;
use crate::table::read::layout::plan::Plan;
use crate::table::read::log::{ReadLog, Subject};
use crate::table::read::role::Role;
use crate::table::read::values::status::Status;

/// A longer cell is a remark, and no status.
const LONGEST_STATUS: usize = 20;

/// The cache of a column is emptied at this size, which bounds its memory.
const MOST_REMEMBERED: usize = 1000;

/// What the cells of one column have meant, by their text.
type Meanings = foldhash::HashMap<Box<str>, Option<Status>>;

/// Reads the status of the rows under one header.
pub(super) struct StatusReader {
    /// For each column of the header, what its cells have meant so far.
    meanings: Vec<Meanings>,
    /// Which columns are not read. A cell such as "Cancelled" in one of them is a doubt.
    is_unread: Vec<bool>,
}

impl StatusReader {
    pub(super) fn new(plan: &Plan) -> Self {
        let headings = &plan.header.headings;
        let mut is_unread = Vec::new();
        for (heading, &is_used) in headings.iter().zip(&plan.is_used) {
            is_unread.push(heading.role == Role::Unknown && !is_used);
        }

        Self {
            meanings: vec![Meanings::default(); headings.len()],
            is_unread,
        }
    }

    /// Returns a row's status. A row that is void is logged as left out.
    ///
    /// A row whose status cannot be read counts, and its column is logged as in doubt.
    #[inline]
    pub(super) fn read(&mut self, record: &Record, plan: &Plan, log: &mut ReadLog) -> Status {
        let mut row_status = Status::Final;
        let mut unclear_columns = Vec::new();

        for source in &plan.declarations.statuses {
            let text = record.text(source.column);
            match self.meaning(source.column, text, |text| source.read(text)) {
                Some(Status::Void) => {
                    log.leave_out_void(record.number, &plan.header.name_of(source.column), text);
                    return Status::Void;
                }
                Some(status) => row_status = row_status.max(status),
                None => unclear_columns.push(source.column),
            }
        }

        for column in record.stored_columns() {
            if self.is_unread.get(column) != Some(&true) {
                continue;
            }
            let text = record.text(column);
            let may_be_status = text.len() <= LONGEST_STATUS && text.ends_with(char::is_alphabetic);
            if may_be_status && self.meaning(column, text, Status::exactly) == Some(Status::Void) {
                unclear_columns.push(column);
            }
        }

        for column in unclear_columns {
            let name = plan.header.name_of(column);
            log.doubt_column(&name, Subject::Status, record.text(column));
        }
        row_status
    }

    fn meaning(
        &mut self,
        column: usize,
        text: &str,
        read: impl Fn(&str) -> Option<Status>,
    ) -> Option<Status> {
        let meanings = &mut self.meanings[column];
        if let Some(&known) = meanings.get(text) {
            return known;
        }

        if meanings.len() == MOST_REMEMBERED {
            meanings.clear();
        }
        let meaning = read(text);
        meanings.insert(text.into(), meaning);
        meaning
    }
}

/// Leaves out a row that is void, whatever else is wrong with it. Returns false for any other row.
pub(super) fn leave_out_if_void(record: &Record, plan: &Plan, log: &mut ReadLog) -> bool {
    for source in &plan.declarations.statuses {
        let text = record.text(source.column);
        if source.read(text) == Some(Status::Void) {
            log.leave_out_void(record.number, &plan.header.name_of(source.column), text);
            return true;
        }
    }
    false
}
