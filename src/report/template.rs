//! Filling in the HTML templates.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context};
use serde::Serialize;

use crate::notice::Language;
use crate::support::error::{Error, Result};

/// A template that others include or import, as its name and its source.
pub(crate) type Part = (&'static str, &'static str);

const PARTS: [Part; 4] = [
    ("style.css", include_str!("style.css")),
    ("document.css", include_str!("document.css")),
    ("parts.html", include_str!("parts.html")),
    ("accounts.html", include_str!("accounts.html")),
];

/// Renders a template, which finds `content` under the name `page` and the phrases under `t`.
///
/// Every value passes the template's HTML escaping, and no text of a user's is marked as safe.
pub(super) fn render(
    template: &str,
    content: &impl Serialize,
    language: Language,
) -> Result<String> {
    let values = context! {
        page => Serde(content),
        t => Serde(language.phrases()),
    };
    render_values(template, &[], values, language)
}

/// Renders a template with values of the caller's choice, and with parts beside the usual ones.
pub(crate) fn render_values(
    template: &str,
    more_parts: &[Part],
    values: Value,
    language: Language,
) -> Result<String> {
    // It is the name's ending that turns the escaping on.
    fill("page.html", template, more_parts, values, language).map_err(cannot_lay_out)
}

/// Renders a template of plain text, in which nothing is escaped.
#[cfg(feature = "mail")]
pub(crate) fn render_plain_text(
    template: &str,
    values: Value,
    language: Language,
) -> Result<String> {
    fill("page.txt", template, &[], values, language).map_err(cannot_lay_out)
}

fn cannot_lay_out(cause: minijinja::Error) -> Error {
    Error::input(format!("cannot lay out the page: {cause}"))
}

fn fill(
    name: &str,
    template: &str,
    more_parts: &[Part],
    values: Value,
    language: Language,
) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    for &(name, source) in PARTS.iter().chain(more_parts) {
        environment.add_template(name, source)?;
    }
    environment.add_global("language", language.name());
    environment.add_global("version", env!("CARGO_PKG_VERSION"));

    environment.render_named_str(name, template, values)
}
