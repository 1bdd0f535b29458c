//! The mail at the end of a run, from top to bottom, and the trial message.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use chrono::NaiveDate;

use super::letter::LetterWriter;
use super::news::{FolderState, News};
use super::record::{MailRecord, StoredRecord, UndeliveredCopy};
use super::settings::{CheckedSettings, MailSettings};
use super::smtp::Delivery;
use super::{message, smtp};
use crate::ledger::layout::{MAIL_LOCK, MAIL_RECORD};
use crate::notice::{Detail, Language, Message, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::lock;
use crate::table::Names;

/// How long to wait for another run to send its message.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

/// How a run has ended.
pub(crate) struct Night<'a> {
    /// The run's own notices. For a run that ended in an error, this is that failure.
    pub(crate) notices: &'a [Notice],
    /// Whether the run went through, so that a notice which is gone has really closed.
    pub(crate) is_complete: bool,
    /// Reads the results folder, if that can be done.
    pub(crate) read_folder: &'a dyn Fn(&Path) -> Option<FolderState>,
    pub(crate) today: NaiveDate,
}

/// Sends mail for a desk.
pub(crate) struct Mailer<'a> {
    pub(crate) settings: &'a MailSettings,
    /// The results folder, which keeps the record. Without one, all news is sent every time.
    pub(crate) out: Option<&'a Path>,
    pub(crate) names: Names,
    pub(crate) language: Language,
}

impl Mailer<'_> {
    /// Sends a message if there is news or a heartbeat is due. Returns the notices about that.
    pub(crate) fn send_news(&self, night: &Night<'_>) -> Vec<Notice> {
        let mut notices = Vec::new();
        if let Err(error) = self.try_to_send_news(night, &mut notices) {
            notices.push(mail_failed(&error));
        }
        notices
    }

    /// Sends a message that shows that mail works. It leaves the record alone.
    pub(crate) fn send_trial(&self) -> Result<Vec<Notice>> {
        let settings = self.settings.check()?;
        let letter = self.writer().trial()?;
        let message = message::encode(&letter, &settings)?;

        let delivery = smtp::send(&settings, &settings.to, &message)?;
        Ok(notices_of(&delivery, &letter.subject))
    }

    fn try_to_send_news(&self, night: &Night<'_>, notices: &mut Vec<Notice>) -> Result<()> {
        // The lock comes first, so that two runs that end together do not both send the news.
        let _lock = self.lock()?;
        let mut record = self.read_record(notices)?;

        let stored_folder = self.out.and_then(night.read_folder);
        let is_all_known = night.is_complete && stored_folder.is_some();
        let mut folder = stored_folder.unwrap_or_default();
        folder.add_notices(night.notices);
        if is_all_known {
            record.forget_closed(&folder);
        } else {
            record.forget_outdated(&folder);
        }

        // The news is on record before it is sent, so that no failure can lose it. A disk that is
        // full must not hold up the message, which may be about just that.
        let news = News::find(&folder, &record);
        record.note_unsent(&news, night.today);
        let mut noted = self.write_record(&record);

        // A mistake in the settings is told on a quiet night too, before it costs a message.
        let settings = self.settings.check()?;
        if !record.undelivered.is_empty() {
            send_undelivered(&mut record, &settings, notices);
            noted = self.write_record(&record);
        }
        if news.is_empty() && !self.is_heartbeat_due(&record, night.today) {
            return noted;
        }

        let letter = self.writer().news(&news, &folder)?;
        let message = message::encode(&letter, &settings)?;
        let delivery = smtp::send(&settings, &settings.to, &message)?;
        notices.extend(notices_of(&delivery, &letter.subject));

        record.note_sent(&news, &folder, night.today);
        for refusal in delivery.refused {
            record.undelivered.push(UndeliveredCopy {
                to: refusal.address,
                subject: letter.subject.clone(),
                message: message.clone(),
            });
        }
        self.write_record(&record)
            .map_err(|error| error.at("the message is sent, but the next run will send it again"))
    }

    /// A folder in which no lock can be made is no reason to keep silent.
    fn lock(&self) -> Result<Option<File>> {
        let Some(out) = self.out else {
            return Ok(None);
        };

        let _ = fs::create_dir_all(out);
        match lock::acquire(&out.join(MAIL_LOCK), LONGEST_WAIT) {
            Ok(Some(file)) => Ok(Some(file)),
            Ok(None) => {
                let message = format!("another run is sending the news of {}", out.display());
                Err(Error::new(ErrorKind::Io, message).help("wait for it to end"))
            }
            Err(_) => Ok(None),
        }
    }

    /// A damaged record is replaced, since news that comes twice is better than none.
    fn read_record(&self, notices: &mut Vec<Notice>) -> Result<MailRecord> {
        let Some(out) = self.out else {
            return Ok(MailRecord::default());
        };

        let path = out.join(MAIL_RECORD);
        match MailRecord::read(&path)? {
            StoredRecord::Read(record) => Ok(record),
            StoredRecord::Unreadable(cause) => {
                let cause = Detail(cause);
                let notice = Notice::new(Message::MailRecordUnread { cause });
                notices.push(notice.in_file(path.display()));
                Ok(MailRecord::default())
            }
        }
    }

    fn write_record(&self, record: &MailRecord) -> Result<()> {
        match self.out {
            Some(out) => record.write(&out.join(MAIL_RECORD)),
            None => Ok(()),
        }
    }

    fn is_heartbeat_due(&self, record: &MailRecord, today: NaiveDate) -> bool {
        let Some(heartbeat) = self.settings.heartbeat else {
            return false;
        };
        let Some(last_sent) = record.last_sent else {
            return true;
        };

        // A day in the future, from a clock that was wrong, must not silence the heartbeat.
        let days_since = (today - last_sent).num_days();
        !(0..heartbeat.days()).contains(&days_since)
    }

    fn writer(&self) -> LetterWriter<'_> {
        LetterWriter::new(self.out, &self.names, self.language)
    }
}

/// Tries the messages again that single addresses have missed. An address that is no longer in
/// the settings gets nothing.
fn send_undelivered(
    record: &mut MailRecord,
    settings: &CheckedSettings<'_>,
    notices: &mut Vec<Notice>,
) {
    for copy in std::mem::take(&mut record.undelivered) {
        let mut mailboxes = settings.to.iter();
        let Some(mailbox) = mailboxes.find(|mailbox| mailbox.email.to_string() == copy.to) else {
            continue;
        };

        // An address gets its messages in their order, and fails once a night.
        let has_just_failed = record.undelivered.iter().any(|kept| kept.to == copy.to);
        if has_just_failed {
            record.undelivered.push(copy);
            continue;
        }

        match smtp::send(settings, std::slice::from_ref(mailbox), &copy.message) {
            Ok(delivery) => notices.extend(notices_of(&delivery, &copy.subject)),
            Err(error) => {
                notices.push(mail_failed(&error));
                record.undelivered.push(copy);
            }
        }
    }
}

/// Returns a notice of who has got a message, and one for each address that was refused.
fn notices_of(delivery: &Delivery, subject: &str) -> Vec<Notice> {
    let mut notices = vec![Notice::new(Message::MailSent {
        to: delivery.accepted.clone(),
        subject: Detail(subject.into()),
    })];
    for refusal in &delivery.refused {
        notices.push(mail_failed(&refusal.error));
    }
    notices
}

fn mail_failed(error: &Error) -> Notice {
    let cause = Detail(error.to_string());
    Notice::new(Message::MailFailed { cause })
}
