//! One desk as the server keeps it between requests.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde::Serialize;

use super::job::Job;
use super::serve_options::ServeOptions;
use crate::billing::Document;
use crate::close::for_pages::Results;
use crate::desk::editing::Demo;
use crate::desk::{Desk, Settings};
use crate::notice::{Language, Notice};
use crate::support::error::{Error, Result};
use crate::support::mutex::lock;

/// The addresses of the desk with invented data start with this, so that a form which was opened
/// at one desk can never reach the other.
pub(super) const DEMO_BASE: &str = "/demo";

/// The real desk, or the one with invented data. What counts is on disk, and none of it is here.
#[derive(Default)]
pub(super) struct Site {
    /// What its addresses start with.
    pub(super) base: &'static str,
    pub(super) settings_path: PathBuf,
    pub(super) options: ServeOptions,
    /// The language that the user has chosen to read both desks in.
    pub(super) chosen_language: Arc<Mutex<Option<Language>>>,
    pub(super) job: Job,
    /// The next page shows these, once.
    messages: Mutex<Vec<Message>>,
    last_results: Mutex<Option<Arc<Results>>>,
    pub(super) preview: Mutex<Option<Arc<Preview>>>,
    /// Where each form that has acted led to, by a digest of all that it sent. Forms are handled
    /// one at a time, under this lock.
    pub(super) forms_sent: Mutex<HashMap<String, String>>,
}

/// What the user is told of a form or a job.
#[derive(Serialize, PartialEq)]
pub(super) struct Message {
    is_error: bool,
    text: String,
    /// The error as the commands give it, in English.
    detail: String,
}

/// What billing last gave.
pub(super) struct Preview {
    /// The month and the date as they were sent.
    pub(super) month: String,
    pub(super) date: String,
    /// The documents that wait to be confirmed.
    pub(super) documents: Vec<Document>,
    pub(super) notices: Vec<Notice>,
    /// The preview holds only while the results folder has this digest.
    pub(super) results_digest: String,
}

impl Message {
    pub(super) fn done(text: impl Into<String>) -> Self {
        Self {
            is_error: false,
            text: text.into(),
            detail: String::new(),
        }
    }

    pub(super) fn refused(text: impl Into<String>) -> Self {
        Self {
            is_error: true,
            ..Self::done(text)
        }
    }

    pub(super) fn failed(text: impl Into<String>, error: &Error) -> Self {
        Self::with_detail(text, error.to_string())
    }

    pub(super) fn with_detail(text: impl Into<String>, detail: String) -> Self {
        Self {
            detail,
            ..Self::refused(text)
        }
    }
}

impl Site {
    pub(super) fn real(options: &ServeOptions) -> Self {
        let config = options.config.clone();
        Self {
            settings_path: config.unwrap_or_else(|| Settings::FILE_NAME.into()),
            options: options.clone(),
            ..Self::default()
        }
    }

    pub(super) fn demo_beside(real: &Self) -> Self {
        Self {
            base: DEMO_BASE,
            settings_path: Demo::beside(&real.settings_path).settings_path(),
            options: ServeOptions {
                language: real.options.language,
                ..ServeOptions::default()
            },
            chosen_language: Arc::clone(&real.chosen_language),
            ..Self::default()
        }
    }

    pub(super) fn is_demo(&self) -> bool {
        self.base == DEMO_BASE
    }

    /// Makes a desk from the settings as they are now.
    pub(super) fn desk(&self) -> Result<Desk> {
        // A variable such as FLEXTOE_OUT would lead invented data into the real results.
        let mut settings = if self.is_demo() {
            Settings::from_path(&self.settings_path)?
        } else {
            Settings::load(self.options.config.as_deref())?
        };

        if let Some(out) = &self.options.out {
            settings.out = Some(out.clone());
        }
        if let Some(language) = self.options.language {
            settings.language = language;
        }
        Ok(Desk::new(settings))
    }

    /// Returns the results folder as it is now. It is read again only if its content has changed.
    pub(super) fn results(&self, desk: &Desk) -> Result<Option<Arc<Results>>> {
        let Some(out) = &desk.settings().out else {
            return Ok(None);
        };

        let mut last = lock(&self.last_results);
        let digest = Results::digest_of(out);
        if last.as_ref().is_none_or(|last| last.digest != digest) {
            let earlier = last.take().and_then(Arc::into_inner);
            *last = Results::read(out, digest, earlier)?.map(Arc::new);
        }
        Ok(last.clone())
    }

    /// Returns the address of a page, from its path within the site, such as `/files`.
    pub(super) fn address_of(&self, path: &str) -> String {
        if path == "/" && self.is_demo() {
            return self.base.into();
        }
        format!("{}{path}", self.base)
    }

    pub(super) fn tell(&self, message: Message) {
        let mut messages = lock(&self.messages);
        if !messages.contains(&message) {
            messages.push(message);
        }
    }

    pub(super) fn take_messages(&self) -> Vec<Message> {
        std::mem::take(&mut lock(&self.messages))
    }
}
