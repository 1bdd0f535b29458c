//! The streaming reader, which drives the general path and the fast path.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::content::TextState;
use super::document::Document;
use super::learn::learn_template;
use super::locate::locate;
use super::repeats::read_repeats;
use super::template::Template;
use crate::market::Series;
use crate::support::error::{Error, Result};
use crate::toe::file_report::{FileReport, Header};
use crate::toe::options::ReadOptions;
use crate::toe::rules::findings::wording;
use crate::toe::xml::input::{BUFFER_SIZE, Input};
use crate::toe::xml::read_ahead::ReadAhead;
use crate::toe::xml::source::Source;
use crate::toe::xml::tokens::{Next, ReadFailure, Tokenizer};

/// Reads one ToE file of any type, a series at a time, and checks every rule.
///
/// A fault may lie at the very end of a file, so its series are provisional until the iterator
/// ends without an error. A [`Dataset`](crate::Dataset) gives only series of valid, current files.
///
/// # Example
/// ```
/// use flextoe::{Energy, ReadOptions, Reader};
///
/// let path = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
/// let mut total = Energy::ZERO;
/// for series in Reader::from_path(path, &ReadOptions::default())? {
///     total += series?.energy();
/// }
/// assert!(total > Energy::ZERO);
/// # Ok::<(), flextoe::Error>(())
/// ```
pub struct Reader {
    source: Source,
    stored_bytes_read: Arc<AtomicU64>,
    document: Document,
    state: State,
    /// It is kept for as long as one outermost element after another fits it.
    template: Option<Box<Template>>,
    buffer_size: usize,
    reads_ahead: bool,
    /// This is false only where the fast path is checked against the general path.
    uses_fast_path: bool,
    /// The number of tokens that the general path has read.
    #[cfg(test)]
    pub(super) tokens_read: u64,
}

enum State {
    Unopened,
    Reading(Box<Tokenizer>),
    /// The text has ended, or reading it has failed. Series may still be waiting to be handed out.
    TextEnded(Option<ReadFailure>),
    Done(Result<Box<FileReport>>),
}

impl Reader {
    /// Opens a file, which may be gzipped or may be a zip file with one member.
    ///
    /// # Errors
    /// Fails if the file cannot be opened, or is a zip file with another number of members.
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let source = Source::file(path.as_ref())?;
        let Some(members) = source.members()? else {
            return Ok(Self::new(source, options));
        };

        let [member] = members.as_slice() else {
            let message = format!("{} does not hold exactly one file", source.label);
            return Err(Error::input(message).help("read it with Dataset::load"));
        };
        Ok(Self::new(member.clone(), options))
    }

    /// Reads a stream, which may be gzipped.
    ///
    /// The stream is copied to a temporary file, so that findings can be given a line and column.
    pub fn from_reader(bytes: impl Read + Send + 'static, options: &ReadOptions) -> Self {
        Self::new(Source::stream("<input>", bytes), options)
    }

    pub(crate) fn new(source: Source, options: &ReadOptions) -> Self {
        Self {
            document: Document::new(source.name.as_deref(), options),
            source,
            stored_bytes_read: Arc::default(),
            state: State::Unopened,
            template: None,
            buffer_size: BUFFER_SIZE,
            reads_ahead: false,
            uses_fast_path: true,
            #[cfg(test)]
            tokens_read: 0,
        }
    }

    /// Lets another core read the file, which helps only if that core has nothing else to do.
    pub(crate) fn reading_ahead(mut self, reads_ahead: bool) -> Self {
        self.reads_ahead = reads_ahead;
        self
    }

    /// Sets the size of the buffer, so that a test can have it end at any place in the text.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn with_buffer_size(mut self, buffer_size: usize) -> Self {
        self.buffer_size = buffer_size;
        self
    }

    /// Leaves all reading to the general path, so that a test can compare the two paths.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn without_fast_path(mut self) -> Self {
        self.uses_fast_path = false;
        self
    }

    /// Returns what the file has said about itself so far.
    ///
    /// The type, the receiver and the month are known by the time of the first series.
    pub fn header(&self) -> Header {
        self.document.content.header.to_header()
    }

    /// Reads the rest of the file, and returns the report on it with all findings.
    ///
    /// # Errors
    /// Fails if the file cannot be read. An invalid file is not an error here: its report says so.
    pub fn finish(mut self) -> Result<FileReport> {
        loop {
            if let State::Done(outcome) = self.state {
                return outcome.map(|report| *report);
            }
            self.next_series();
        }
    }

    /// Returns how much of the file has been read, in bytes as they are stored.
    pub(crate) fn stored_bytes_read(&self) -> u64 {
        self.stored_bytes_read.load(Ordering::Relaxed)
    }

    /// Returns the next series that could be made out, even in a file with errors.
    pub(crate) fn next_series(&mut self) -> Option<Series> {
        loop {
            let text = match self.state {
                State::Unopened | State::Reading(_) => TextState::Continuing,
                State::TextEnded(_) => TextState::Ended,
                State::Done(_) => return None,
            };

            match self.document.content.take_series(text) {
                Ok(Some(series)) => return Some(series),
                Ok(None) => self.advance(),
                Err(error) => self.state = State::Done(Err(error)),
            }
        }
    }

    /// Takes the next step, when no series is ready.
    fn advance(&mut self) {
        match &mut self.state {
            State::Unopened => {
                self.state = match self.open() {
                    Ok(input) => State::Reading(Box::new(Tokenizer::new(input))),
                    Err(cause) => State::TextEnded(Some(ReadFailure::from_io(&cause, 0))),
                };
            }
            State::Reading(_) => self.read_on(),
            State::TextEnded(failure) => {
                let failure = failure.take();
                self.state = State::Done(self.make_report(failure).map(Box::new));
            }
            State::Done(_) => {}
        }
    }

    fn open(&self) -> io::Result<Input> {
        let mut bytes = self.source.open(&self.stored_bytes_read)?;
        if self.reads_ahead {
            bytes = Box::new(ReadAhead::start(bytes)?);
        }
        Input::new(bytes, self.buffer_size)
    }

    /// Reads one outermost element by the fast path, or else one token by the general path.
    #[inline]
    fn read_on(&mut self) {
        let State::Reading(tokenizer) = &mut self.state else {
            return;
        };

        if let Some(template) = &mut self.template
            && template.read_next(tokenizer.input(), &mut self.document.content)
        {
            return;
        }
        self.template = None;

        let outcome = tokenizer.read_token(&mut self.document);
        if !matches!(outcome, Ok(Next::Token)) {
            self.state = State::TextEnded(outcome.err());
            return;
        }
        #[cfg(test)]
        {
            self.tokens_read += 1;
        }

        if !self.uses_fast_path {
            return;
        }

        // If that token ended a clean element, the fast path can learn from it.
        let content = &mut self.document.content;
        if let Some(observation) = content.clean_observation.take() {
            read_repeats(tokenizer.input(), observation, content);
        }
        if std::mem::take(&mut content.has_clean_sample) {
            self.template = learn_template(tokenizer.input(), content).map(Box::new);
        }
    }

    /// Makes the report once the text has ended, or once reading it has met `failure`.
    fn make_report(&mut self, failure: Option<ReadFailure>) -> Result<FileReport> {
        let label = &self.source.label;
        let content = &mut self.document.content;
        match failure {
            None => content.finish(),
            Some(ReadFailure::Io(cause)) => return Err(Error::io("read", label, &cause)),
            Some(ReadFailure::Defect(defect, span)) => {
                content.findings.add(defect.rule, &span, || {
                    wording(defect.title, &defect.found, defect.expected)
                });
            }
        }

        let mut report = content.findings.take_report(
            label,
            content.header.name.clone(),
            content.header.to_header(),
            content.observation_count,
        );
        locate(&self.source, &mut report.findings);
        Ok(report)
    }
}

/// Yields series until the first error is found, and then one `Err` that lists the file's errors.
impl Iterator for Reader {
    type Item = Result<Series>;

    fn next(&mut self) -> Option<Result<Series>> {
        if matches!(self.state, State::Done(_)) {
            return None;
        }

        // After an error, the rest of the file is read only for its findings.
        while let Some(series) = self.next_series() {
            if !self.document.content.findings.has_errors() {
                return Some(Ok(series));
            }
        }

        match &self.state {
            State::Done(Ok(report)) if !report.valid => Some(Err(report.as_error())),
            State::Done(Err(error)) => Some(Err(error.clone())),
            _ => None,
        }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("source", &self.source.label)
            .finish_non_exhaustive()
    }
}
