//! Filling in the HTML templates.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use crate::notice::Language;
use crate::support::error::{Error, Result};

/// Renders a template, which finds `content` under the name `page` and the phrases under `t`.
///
/// Every value passes the template's HTML escaping, and no text of a user's is marked as safe.
pub(super) fn render(
    template: &str,
    content: &impl Serialize,
    language: Language,
) -> Result<String> {
    fill(template, content, language)
        .map_err(|cause| Error::input(format!("cannot lay out the page: {cause}")))
}

fn fill(
    template: &str,
    content: &impl Serialize,
    language: Language,
) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_template("style.css", include_str!("style.css"))?;
    environment.add_template("document.css", include_str!("document.css"))?;
    environment.add_template("parts.html", include_str!("parts.html"))?;

    let values = context! {
        page => Serde(content),
        t => Serde(language.phrases()),
        language => language.name(),
        version => env!("CARGO_PKG_VERSION"),
    };
    // It is the name's ending that turns the escaping on.
    environment.render_named_str("page.html", template, values)
}
