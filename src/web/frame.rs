//! What stands around every page: the menu, the messages and the next step.

use std::path;

use axum::http::StatusCode;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::job::JobProgress;
use super::next_step::NextStep;
use super::random::random_name;
use super::reply::Reply;
use super::site::Message;
use super::visit::Visit;
use crate::report::template::{Part, render_values};
use crate::support::atomic::folder_of;
use crate::support::error::{Error, Result};

const PARTS: [Part; 3] = [
    ("frame.html", include_str!("templates/frame.html")),
    ("controls.html", include_str!("templates/controls.html")),
    ("browser.css", include_str!("templates/browser.css")),
];

/// The entry of the menu that a page belongs to.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Menu {
    Overview,
    Notices,
    Files,
    Settings,
    Billing,
    None,
}

/// A template, with its place in the menu.
#[derive(Clone, Copy)]
pub(super) struct Template {
    pub(super) menu: Menu,
    pub(super) source: &'static str,
}

#[derive(Serialize)]
struct Frame<'a> {
    menu: Menu,
    base: &'a str,
    home: String,
    address: &'a str,
    is_demo: bool,
    folder: String,
    /// Each form sends this back, so that sending it twice can be told from filling it in twice.
    once: String,
    messages: Vec<Message>,
    job: Option<JobProgress>,
    /// Whether a run that was started elsewhere is at work.
    is_night_at_work: bool,
    next: Option<NextStep>,
}

const PROBLEM: Template = Template {
    menu: Menu::None,
    source: include_str!("templates/problem.html"),
};

#[derive(Serialize)]
struct Problem {
    title: &'static str,
    advice: &'static str,
    detail: String,
}

impl Visit {
    /// Renders a page, which finds `content` under the name `page`.
    pub(super) fn page(&self, template: Template, content: &impl Serialize) -> Result<Reply> {
        let site = &self.site;
        let job = site.job.progress(self.language);
        let is_at_work = job.is_some() || self.desk.is_run_at_work();
        let has_next_step = !is_at_work && !matches!(template.menu, Menu::None);

        let folder = folder_of(&site.settings_path);
        let folder = path::absolute(folder).unwrap_or_else(|_| folder.into());
        let frame = Frame {
            menu: template.menu,
            base: site.base,
            home: site.address_of("/"),
            address: &self.sent.address,
            is_demo: site.is_demo(),
            folder: folder.display().to_string(),
            once: random_name()?,
            messages: site.take_messages(),
            is_night_at_work: is_at_work && job.is_none(),
            job,
            next: has_next_step.then(|| NextStep::of(self)),
        };

        let values = context! {
            page => Serde(content),
            frame => Serde(&frame),
            t => Serde(self.language.phrases_with_browser()),
        };
        render_values(template.source, &PARTS, values, self.language).map(Reply::page)
    }

    pub(super) fn not_found(&self) -> Result<Reply> {
        let problem = Problem {
            title: self.phrase("not-found"),
            advice: self.phrase("not-found-advice"),
            detail: String::new(),
        };
        let page = self.page(PROBLEM, &problem)?;
        Ok(page.with_status(StatusCode::NOT_FOUND))
    }

    /// Shows why a request could not be answered. Nearly always, a file of the desk's is the cause.
    pub(super) fn failure(&self, error: &Error) -> Reply {
        let problem = Problem {
            title: self.phrase("problem"),
            advice: self.phrase("problem-advice"),
            detail: error.to_string(),
        };
        let page = self.page(PROBLEM, &problem);
        let page = page.unwrap_or_else(|_| Reply::page(self.phrase("problem").into()));
        page.with_status(StatusCode::CONFLICT)
    }
}

#[cfg(test)]
mod tests {
    use crate::notice::Language;

    /// A test that renders pages reaches only some branches of their templates.
    #[test]
    fn every_phrase_in_a_template_exists() {
        let phrases = Language::English.phrases_with_browser();
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/web/templates");

        let mut names_checked = 0;
        for file in std::fs::read_dir(folder).unwrap() {
            let source = std::fs::read_to_string(file.unwrap().path()).unwrap();
            let words = source.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.');
            for name in words.filter_map(|word| word.strip_prefix("t.")) {
                assert!(phrases.contains_key(name), "{name}");
                names_checked += 1;
            }
        }
        assert!(names_checked > 200, "{names_checked}");
    }
}
