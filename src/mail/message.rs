//! Makes a message with headers of a letter.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use lettre::Message;
use lettre::message::MultiPart;
use lettre::message::header::{HeaderName, HeaderValue};

use super::letter::Letter;
use super::settings::CheckedSettings;
use crate::support::error::{Error, Result};
use crate::support::text::{printable, shorten};

/// The most characters of a subject.
const LONGEST_SUBJECT: usize = 150;

/// At four bytes each, this many characters keep an encoded word within its limit.
const CHARACTERS_PER_WORD: usize = 9;

/// Returns the message as it goes to the server.
pub(super) fn encode(letter: &Letter, settings: &CheckedSettings<'_>) -> Result<String> {
    // This keeps out-of-office replies away.
    let automatic = HeaderValue::new(
        HeaderName::new_from_ascii_str("Auto-Submitted"),
        "auto-generated".into(),
    );

    let mut builder = Message::builder()
        .from(settings.from.clone())
        .message_id(None)
        .raw_header(subject_header(&letter.subject))
        .raw_header(automatic);
    for mailbox in &settings.to {
        builder = builder.to(mailbox.clone());
    }

    let body = MultiPart::alternative_plain_html(letter.text.clone(), letter.html.clone());
    match builder.multipart(body) {
        Ok(message) => Ok(String::from_utf8_lossy(&message.formatted()).into_owned()),
        Err(cause) => Err(Error::input(format!("cannot make the message: {cause}"))),
    }
}

fn subject_header(subject: &str) -> HeaderValue {
    let name = HeaderName::new_from_ascii_str("Subject");
    let subject = printable(&shorten(subject, LONGEST_SUBJECT)).into_owned();

    // lettre leaves plain ASCII alone, also a name that a mail program would take for encoded text.
    if !subject.contains("=?") {
        return HeaderValue::new(name, subject);
    }

    let characters: Vec<char> = subject.chars().collect();
    let mut words = Vec::new();
    for chunk in characters.chunks(CHARACTERS_PER_WORD) {
        let encoded = BASE64_STANDARD.encode(String::from_iter(chunk));
        words.push(format!("=?utf-8?b?{encoded}?="));
    }
    HeaderValue::dangerous_new_pre_encoded(name, subject, words.join("\r\n "))
}
