//! Mail to the desk: the news of a run, a run that could not start, and a trial message.

use chrono::NaiveDate;

use crate::close::read_folder_state;
use crate::desk::jobs::run::RunOptions;
use crate::desk::result::JobResult;
use crate::desk::setup::Desk;
use crate::mail::{Mailer, Night};
use crate::market::calendar;
use crate::notice::{Notice, Step};
use crate::support::error::{Error, ErrorKind, Result};

impl Desk {
    /// Sends a trial message under [`Settings::mail`](crate::Settings::mail).
    ///
    /// The result's notices say who has got it, and which addresses were refused.
    ///
    /// # Errors
    /// The settings are incomplete, or the server took the message for nobody.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.mail.to = vec!["desk@example.com".into()];
    ///
    /// let error = Desk::new(settings).test_mail().unwrap_err();
    ///
    /// assert!(error.to_string().starts_with("`from` is missing under [mail]"));
    /// ```
    pub fn test_mail(&self) -> Result<JobResult<()>> {
        let mut log = self.start_job();
        let notices = self.mailer().send_trial()?;

        log.add_notices(&notices);
        Ok(log.finish(()))
    }

    /// Mails an error for which the monthly job could not start, as [`run`](Self::run) does with
    /// its own. The same error is mailed once.
    ///
    /// It gives the error back, and adds to its help if the mail failed too. Without settings for
    /// mail, nothing is sent. [`Settings::load_for_mail`](crate::Settings::load_for_mail) has an
    /// example.
    #[must_use]
    pub fn mail_failure(&self, mut error: Error, options: &RunOptions) -> Error {
        // Whoever has stopped the job knows that.
        if error.kind() == ErrorKind::Interrupted {
            return error;
        }

        let night = Night {
            notices: &[Notice::failure(Step::Run, &error)],
            is_complete: false,
            read_folder: &read_folder_state,
            today: options.today.unwrap_or_else(calendar::today),
        };
        for notice in self.send_news(&night) {
            if notice.is_failure() {
                error = error.also_help(notice);
            } else {
                self.relay.progress.notices(&[notice]);
            }
        }
        error
    }

    /// Mails what is new after a run that went through. Returns the notices about the mail itself.
    pub(super) fn mail_news(&self, notices: &[Notice], today: Option<NaiveDate>) -> Vec<Notice> {
        self.send_news(&Night {
            notices,
            is_complete: true,
            read_folder: &read_folder_state,
            today: today.unwrap_or_else(calendar::today),
        })
    }

    fn send_news(&self, night: &Night<'_>) -> Vec<Notice> {
        if !self.settings.mail.is_wanted() {
            return Vec::new();
        }
        self.mailer().send_news(night)
    }

    fn mailer(&self) -> Mailer<'_> {
        Mailer {
            settings: &self.settings.mail,
            out: self.settings.out.as_deref(),
            names: self.settings.names(),
            language: self.settings.language,
        }
    }
}
