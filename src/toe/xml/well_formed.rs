//! Checks the rules of XML 1.0 that quick-xml leaves to its caller.

use super::defect::Defect;
use super::input::is_space;
use crate::support::text::quote;

/// An attribute as it is written, before the references in its value are resolved.
pub(super) struct RawAttribute<'a> {
    pub(super) name: &'a str,
    pub(super) value: &'a str,
}

/// Checks that a text has only characters that XML allows.
pub(super) fn check_characters(text: &str) -> Result<(), Defect> {
    let Some(forbidden) = text.chars().find(|&c| !is_xml_char(c)) else {
        return Ok(());
    };
    Err(Defect::malformed(
        "the file holds a control character",
        format!("U+{:04X}", forbidden as u32),
        "text",
    ))
}

/// Checks the text between two tags.
pub(super) fn check_text(text: &str) -> Result<(), Defect> {
    if text.contains("]]>") {
        return Err(Defect::malformed(
            "a CDATA section ends that never began",
            "`]]>`",
            "text",
        ));
    }
    Ok(())
}

/// Checks the name of an element, an attribute or a processing instruction.
pub(super) fn check_name(name: &str) -> Result<(), Defect> {
    if name.starts_with(is_name_start_char) && name.chars().all(is_name_char) {
        return Ok(());
    }
    Err(Defect::malformed(
        "a tag has no valid name",
        quote(name),
        "letters, digits, `_`, `-` and `.`",
    ))
}

/// Splits what follows the name in a tag into attributes.
pub(super) fn split_attributes(mut rest: &str) -> Result<Vec<RawAttribute<'_>>, Defect> {
    let mut attributes = Vec::new();
    while !rest.chars().all(is_space) {
        let Some((attribute, after)) = leading_attribute(rest) else {
            return Err(Defect::malformed(
                "an attribute is ill-formed",
                quote(rest.trim()),
                "a space and name=\"value\"",
            ));
        };

        check_name(attribute.name)?;
        attributes.push(attribute);
        rest = after;
    }
    Ok(attributes)
}

/// Returns the first attribute, which must have white space before it, and the text after it.
#[inline]
fn leading_attribute(text: &str) -> Option<(RawAttribute<'_>, &str)> {
    let (name, rest) = text.strip_prefix(is_space)?.split_once('=')?;

    let quoted = rest.trim_start_matches(is_space);
    let quotation_mark = quoted.chars().next()?;
    if !matches!(quotation_mark, '"' | '\'') {
        return None;
    }

    let (value, rest) = quoted[1..].split_once(quotation_mark)?;
    if value.contains('<') {
        return None;
    }

    let name = name.trim_matches(is_space);
    Some((RawAttribute { name, value }, rest))
}

/// Checks the XML declaration. `text` is what stands between `<?` and `?>`.
pub(super) fn check_declaration(text: &str) -> Result<(), Defect> {
    let attributes = split_attributes(text.strip_prefix("xml").unwrap_or(text))?;

    // The attributes have a fixed order, and only the version is required.
    let mut attributes = attributes.into_iter().peekable();
    let mut take = |name: &str| {
        let attribute = attributes.next_if(|attribute| attribute.name == name)?;
        Some(attribute.value)
    };
    let version = take("version");
    let encoding = take("encoding");
    let standalone = take("standalone");

    let is_well_formed = version.is_some_and(is_version)
        && encoding.is_none_or(is_encoding_name)
        && matches!(standalone, None | Some("yes" | "no"))
        && attributes.next().is_none();
    if is_well_formed {
        return Ok(());
    }
    Err(Defect::malformed(
        "the XML declaration is ill-formed",
        quote(text),
        "xml version=\"1.0\" encoding=\"UTF-8\"",
    ))
}

/// Checks a processing instruction. `text` is what stands between `<?` and `?>`.
pub(super) fn check_instruction(text: &str) -> Result<(), Defect> {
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

/// Whether a text is a `VersionNum` of the XML specification.
fn is_version(text: &str) -> bool {
    let Some(minor) = text.strip_prefix("1.") else {
        return false;
    };
    !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a text is an `EncName` of the XML specification.
fn is_encoding_name(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_allowed)
}

/// Whether a character is a `Char` of the XML specification.
fn is_xml_char(c: char) -> bool {
    (c >= ' ' || is_space(c)) && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Whether a character is a `NameStartChar` of the XML specification.
fn is_name_start_char(c: char) -> bool {
    matches!(
        c,
        ':' | 'A'..='Z'
            | '_'
            | 'a'..='z'
            | '\u{c0}'..='\u{d6}'
            | '\u{d8}'..='\u{f6}'
            | '\u{f8}'..='\u{2ff}'
            | '\u{370}'..='\u{37d}'
            | '\u{37f}'..='\u{1fff}'
            | '\u{200c}'..='\u{200d}'
            | '\u{2070}'..='\u{218f}'
            | '\u{2c00}'..='\u{2fef}'
            | '\u{3001}'..='\u{d7ff}'
            | '\u{f900}'..='\u{fdcf}'
            | '\u{fdf0}'..='\u{fffd}'
            | '\u{10000}'..='\u{effff}'
    )
}

/// Whether a character is a `NameChar` of the XML specification.
fn is_name_char(c: char) -> bool {
    is_name_start_char(c)
        || matches!(
            c,
            '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}'
        )
}
