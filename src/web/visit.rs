//! One request, with the desk as it is at that moment.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use super::reply::Reply;
use super::site::{Message, Site};
use crate::accounts::Account;
use crate::close::for_pages::Results;
use crate::desk::Desk;
use crate::desk::editing::DeskFiles;
use crate::market::EnterpriseNumber;
use crate::notice::{Language, Notice, Phrase, Value};
use crate::report::account::AccountSummary;
use crate::report::card::Cards;
use crate::report::labels::LONGEST_NAME;
use crate::support::error::Result;
use crate::support::mutex::lock;
use crate::table::Names;

/// What the browser has sent.
#[derive(Clone, Default)]
pub(super) struct Sent {
    /// The values in the address and in the form, each with its name.
    pub(super) values: Vec<(String, String)>,
    /// The files that came with the form. They are deleted once it is answered.
    pub(super) uploads: Vec<PathBuf>,
    /// The address at which this page can be opened again.
    pub(super) address: String,
    /// The first of our languages that the browser prefers.
    pub(super) preferred_language: Option<Language>,
}

pub(super) struct Visit {
    pub(super) site: Arc<Site>,
    pub(super) desk: Desk,
    pub(super) language: Language,
    pub(super) names: Names,
    pub(super) sent: Sent,
    results: OnceCell<Result<Option<Arc<Results>>>>,
}

impl Visit {
    pub(super) fn new(site: Arc<Site>, desk: Desk, sent: Sent) -> Self {
        let mut language = desk.settings().language;
        let chosen = &site.chosen_language;
        let is_new_desk = desk.settings().path().is_none() && language == Language::default();
        if is_new_desk && site.options.language.is_none() {
            // The browser's language then holds on, also once a first form has made the settings.
            let mut chosen = lock(chosen);
            *chosen = chosen.or(sent.preferred_language);
        }
        language = lock(chosen).unwrap_or(language);

        Self {
            names: desk.settings().names().clipped(LONGEST_NAME),
            site,
            desk,
            language,
            sent,
            results: OnceCell::new(),
        }
    }

    /// Returns the same visit, with the settings and the results as they are by now.
    pub(super) fn anew(&self) -> Result<Self> {
        let site = Arc::clone(&self.site);
        Ok(Self::new(site, self.site.desk()?, self.sent.clone()))
    }

    /// Returns a value that was sent, as it was typed.
    pub(super) fn typed(&self, name: &str) -> Option<&str> {
        let mut values = self.sent.values.iter();
        let (_, value) = values.find(|(sent_name, _)| sent_name == name)?;
        Some(value)
    }

    /// Returns a value without the spaces around it. One that was not sent is empty.
    pub(super) fn value(&self, name: &str) -> &str {
        self.typed(name).unwrap_or_default().trim()
    }

    pub(super) fn files(&self) -> DeskFiles<'_> {
        DeskFiles {
            desk: &self.desk,
            settings_path: &self.site.settings_path,
        }
    }

    /// Returns the results, which stay the same within a page. There are none before a first run.
    pub(super) fn results(&self) -> Result<Option<&Results>> {
        match self.results.get_or_init(|| self.site.results(&self.desk)) {
            Ok(results) => Ok(results.as_deref()),
            Err(error) => Err(error.clone()),
        }
    }

    /// Returns a party's name, or its number if it has none.
    pub(super) fn name_of(&self, party: EnterpriseNumber) -> String {
        self.names.of(&party.to_string()).into()
    }

    pub(super) fn summary_of(&self, account: &Account, results: &Results) -> AccountSummary {
        AccountSummary::new(account, &results.notices, &self.names, self.language)
    }

    /// Returns a card for each of these notices.
    pub(super) fn cards<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) -> Cards {
        Cards::new(notices.into_iter(), usize::MAX, &self.names, self.language)
    }

    pub(super) fn phrase(&self, name: &'static str) -> &'static str {
        self.language.phrase(name)
    }

    pub(super) fn text(&self, phrase: &Phrase) -> String {
        phrase.text(self.language)
    }

    /// Sends the browser to a page of this site.
    pub(super) fn go_to(&self, path: &str) -> Reply {
        Reply::GoTo(self.site.address_of(path))
    }

    /// Ends a form that has acted, on a page that says so.
    pub(super) fn done(&self, text: impl Into<String>, path: &str) -> Reply {
        self.site.tell(Message::done(text));
        self.go_to(path)
    }

    /// Starts a job on a desk that tells its progress, and goes to the page that shows it.
    pub(super) fn start_job(
        &self,
        path: &str,
        work: impl FnOnce(&Site, &Desk) -> Result<()> + Send + 'static,
    ) -> Result<Reply> {
        let site = Arc::clone(&self.site);
        let failure = self.phrase("job-failed");

        let has_started = self.site.job.start(move || {
            let outcome = site.desk().and_then(|desk| {
                let desk = desk.with_progress(Arc::new(site.job.clone()));
                work(&site, &desk)
            });
            if let Err(error) = outcome {
                site.tell(Message::failed(failure, &error));
            }
        })?;

        if !has_started {
            self.site.tell(Message::refused(self.phrase("job-busy")));
        }
        Ok(self.go_to(path))
    }
}

/// Returns a path with a query, in which each value stays text.
pub(super) fn with_query<'a>(
    path: &str,
    values: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let mut query = form_urlencoded::Serializer::new(String::new());
    format!("{path}?{}", query.extend_pairs(values).finish())
}
