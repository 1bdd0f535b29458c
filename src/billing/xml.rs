//! Writing indented XML in which users' text stays text.

use std::fmt::Display;

use quick_xml::escape::escape;

use super::details::is_unfit_for_xml;

const INDENT: &str = "  ";

/// An attribute's name and its value.
pub(super) type Attribute<'a> = (&'a str, &'a str);

/// An XML document while it is being written.
pub(super) struct Xml {
    text: String,
    /// The names of the open elements, the outermost first.
    open: Vec<String>,
}

impl Xml {
    pub(super) fn with_root(name: &str, attributes: &[Attribute<'_>]) -> Self {
        let mut xml = Self {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(),
            open: Vec::new(),
        };
        xml.open_with(name, attributes);
        xml
    }

    /// Writes an element that holds the elements which `content` writes.
    pub(super) fn group(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.open_with(name, &[]);
        content(self);
        self.close();
    }

    /// Writes an element that holds a value.
    pub(super) fn value(&mut self, name: &str, value: impl Display) {
        self.value_with(name, &[], value);
    }

    pub(super) fn value_with(
        &mut self,
        name: &str,
        attributes: &[Attribute<'_>],
        value: impl Display,
    ) {
        self.start_tag(name, attributes);
        self.text += &as_text(&value.to_string());
        self.text += &format!("</{name}>\n");
    }

    pub(super) fn finish(mut self) -> String {
        self.close();
        self.text
    }

    fn open_with(&mut self, name: &str, attributes: &[Attribute<'_>]) {
        self.start_tag(name, attributes);
        self.text.push('\n');
        self.open.push(name.into());
    }

    fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            self.text += &INDENT.repeat(self.open.len());
            self.text += &format!("</{name}>\n");
        }
    }

    fn start_tag(&mut self, name: &str, attributes: &[Attribute<'_>]) {
        self.text += &INDENT.repeat(self.open.len());
        self.text += &format!("<{name}");
        for (attribute, value) in attributes {
            self.text += &format!(" {attribute}=\"{}\"", as_text(value));
        }
        self.text.push('>');
    }
}

/// The name of a contract, or a number from a table, may hold any character.
fn as_text(value: &str) -> String {
    let fit = value.replace(is_unfit_for_xml, " ");
    escape(fit).into_owned()
}
