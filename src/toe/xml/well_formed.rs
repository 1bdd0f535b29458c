//! The rules of XML 1.0 that quick-xml leaves to its caller.

use super::input::is_space;
use super::source::Defect;
use crate::support::text::quote;

fn is_xml_char(c: char) -> bool {
    (c >= ' ' || is_space(c)) && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

pub(crate) fn check_characters(text: &str) -> Result<(), Defect> {
    match text.chars().find(|&c| !is_xml_char(c)) {
        None => Ok(()),
        Some(c) => Err(Defect::malformed(
            "the file holds a control character",
            format!("U+{:04X}", c as u32),
            "text",
        )),
    }
}

pub(crate) fn check_text(text: &str) -> Result<(), Defect> {
    if text.contains("]]>") {
        return Err(Defect::malformed(
            "a CDATA section ends that never began",
            "`]]>`",
            "text",
        ));
    }
    Ok(())
}

fn starts_name(c: char) -> bool {
    matches!(c, ':' | 'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

pub(crate) fn check_name(name: &str) -> Result<(), Defect> {
    if name.starts_with(starts_name) && name.chars().all(continues_name) {
        return Ok(());
    }
    Err(Defect::malformed(
        "a tag has no valid name",
        quote(name),
        "letters, digits, `_`, `-` and `.`",
    ))
}

/// The names and raw values in what follows a tag's name. Each has white space before it.
pub(crate) fn split_attributes(mut rest: &str) -> Result<Vec<(&str, &str)>, Defect> {
    let mut attributes = Vec::new();
    while !rest.chars().all(is_space) {
        let next = || {
            let (name, after) = rest.strip_prefix(is_space)?.split_once('=')?;
            let after = after.trim_start_matches(is_space);
            let mark = after
                .chars()
                .next()
                .filter(|mark| matches!(mark, '"' | '\''))?;
            let (value, after) = after[1..].split_once(mark)?;
            (!value.contains('<')).then_some((name.trim_matches(is_space), value, after))
        };
        let Some((name, value, after)) = next() else {
            return Err(Defect::malformed(
                "an attribute is ill-formed",
                quote(rest.trim()),
                "a space and name=\"value\"",
            ));
        };
        check_name(name)?;
        attributes.push((name, value));
        rest = after;
    }
    Ok(attributes)
}

/// `text` is what stands between `<?` and `?>`.
pub(crate) fn check_declaration(text: &str) -> Result<(), Defect> {
    let given = split_attributes(text.strip_prefix("xml").unwrap_or(text))?;
    let mut given = given.into_iter().peekable();
    let mut take = |wanted: &str| {
        given
            .next_if(|(name, _)| *name == wanted)
            .map(|(_, value)| value)
    };
    let is_version =
        |minor: &str| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit());
    let is_encoding = |label: &str| {
        label.starts_with(|c: char| c.is_ascii_alphabetic())
            && label
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    let is_sound = take("version")
        .and_then(|version| version.strip_prefix("1."))
        .is_some_and(is_version)
        && take("encoding").is_none_or(is_encoding)
        && take("standalone").is_none_or(|answer| matches!(answer, "yes" | "no"));
    if is_sound && given.next().is_none() {
        return Ok(());
    }
    Err(Defect::malformed(
        "the XML declaration is ill-formed",
        quote(text),
        "xml version=\"1.0\" encoding=\"UTF-8\"",
    ))
}

/// `text` is what stands between `<?` and `?>`.
pub(crate) fn check_instruction(text: &str) -> Result<(), Defect> {
    let target = text.split(is_space).next().unwrap_or_default();
    if target.eq_ignore_ascii_case("xml") {
        return Err(Defect::malformed(
            "the XML declaration is ill-formed",
            quote(target),
            "`xml` in lower case",
        ));
    }
    check_name(target)
}
