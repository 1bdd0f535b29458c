//! The streaming reader.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::document::Document;
use super::options::ReadOptions;
use super::repeats::read_repeats;
use super::template::Template;
use crate::market::Series;
use crate::support::error::{Error, Result};
use crate::toe::name::FileName;
use crate::toe::rules::finding::{FileReport, Header, wording};
use crate::toe::xml::input::{BUFFER, Input};
use crate::toe::xml::locate::locate;
use crate::toe::xml::source::Source;
use crate::toe::xml::tokens::{Stop, Tokens};

/// Reads one ToE file of any type, a series at a time, checking every rule.
///
/// A fault may lie at the very end of a file, so series are provisional until the iterator ends without an
/// error. [`Dataset`](crate::Dataset) gives only series of valid, current files.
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
    stored_read: Arc<AtomicU64>,
    document: Document,
    state: State,
    /// Held for as long as one outermost element after another fits it.
    template: Option<Box<Template>>,
    /// Off only to check the fast path against the general one.
    fast: bool,
    #[cfg(test)]
    pub(crate) tokens_read: u64,
}

enum State {
    Unopened {
        capacity: usize,
    },
    Reading(Box<Tokens>),
    /// The text has ended, well or not. Series may still be waiting.
    Ended(Option<Stop>),
    Done(Result<Box<FileReport>>),
}

impl Reader {
    /// Opens a file, which may be gzipped or a zip file of one member.
    ///
    /// # Errors
    /// The file cannot be opened, or is a zip file with another number of members.
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let source = Source::file(path.as_ref())?;
        match source.members()?.map(<[Source; 1]>::try_from) {
            None => Ok(Self::new(source, options)),
            Some(Ok([member])) => Ok(Self::new(member, options)),
            Some(Err(_)) => Err(Error::input(format!(
                "{} does not hold exactly one file",
                source.label
            ))
            .help("read it with Dataset::load")),
        }
    }

    /// Reads a stream, which may be gzipped. It is copied to a temporary file, to locate findings in.
    pub fn from_reader(bytes: impl Read + Send + 'static, options: &ReadOptions) -> Self {
        Self::new(Source::stream("<input>", bytes), options)
    }

    pub(crate) fn new(source: Source, options: &ReadOptions) -> Self {
        let mut document = Document::new(source.name.as_deref().and_then(FileName::parse), options);
        if let Some(name) = &source.name {
            document
                .content
                .heading
                .check_name(name, &mut document.content.findings);
        }
        Self {
            source,
            stored_read: Arc::default(),
            document,
            state: State::Unopened { capacity: BUFFER },
            template: None,
            fast: true,
            #[cfg(test)]
            tokens_read: 0,
        }
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn tuned(self, capacity: usize, fast: bool) -> Self {
        Self {
            state: State::Unopened { capacity },
            fast,
            ..self
        }
    }

    /// What the file has said about itself so far. Type, receiver and month are known by the first series.
    pub fn header(&self) -> Header {
        self.document.content.heading.header()
    }

    /// Reads the rest of the file and gives the verdict, with all findings.
    ///
    /// # Errors
    /// The file cannot be read. An invalid file is no error here.
    pub fn finish(mut self) -> Result<FileReport> {
        loop {
            if let State::Done(outcome) = self.state {
                return outcome.map(|report| *report);
            }
            self.next_series();
        }
    }

    pub(crate) fn stored_read(&self) -> u64 {
        self.stored_read.load(Ordering::Relaxed)
    }

    /// The next series that could be made out, even in a file with errors.
    pub(crate) fn next_series(&mut self) -> Option<Series> {
        loop {
            if matches!(self.state, State::Done(_)) {
                return None;
            }
            match self
                .document
                .content
                .take_series(matches!(self.state, State::Ended(_)))
            {
                Ok(Some(series)) => return Some(series),
                Ok(None) => self.advance(),
                Err(error) => self.state = State::Done(Err(error)),
            }
        }
    }

    /// Reads one outermost element by the fast path; or one token, and the observations that repeat after it.
    fn advance(&mut self) {
        match &mut self.state {
            State::Done(_) => {}
            State::Unopened { capacity } => {
                let input = self
                    .source
                    .open(&self.stored_read)
                    .and_then(|bytes| Input::new(bytes, *capacity));
                self.state = match input {
                    Ok(input) => State::Reading(Box::new(Tokens::new(input))),
                    Err(cause) => State::Ended(Some(Stop::from_io(&cause, 0))),
                };
            }
            State::Reading(tokens) => {
                if let Some(template) = &mut self.template
                    && template.read_next(tokens.input(), &mut self.document.content)
                {
                    return;
                }
                self.template = None;
                let outcome = tokens.feed(&mut self.document);
                if !matches!(outcome, Ok(true)) {
                    self.state = State::Ended(outcome.err());
                    return;
                }
                #[cfg(test)]
                {
                    self.tokens_read += 1;
                }
                let content = &mut self.document.content;
                if let Some(pattern) = content.pattern.take()
                    && self.fast
                {
                    read_repeats(tokens.input(), pattern, content);
                }
                if std::mem::take(&mut content.has_sound_sample) && self.fast {
                    self.template = Template::learn(tokens.input(), content).map(Box::new);
                }
            }
            State::Ended(stop) => {
                let stop = stop.take();
                self.state = State::Done(self.conclude(stop).map(Box::new));
            }
        }
    }

    fn conclude(&mut self, stop: Option<Stop>) -> Result<FileReport> {
        let content = &mut self.document.content;
        match stop {
            None => content.finish(),
            Some(Stop::Io(cause)) => return Err(Error::io("read", &self.source.label, &cause)),
            Some(Stop::Defect(defect, span)) => {
                content.findings.add(defect.rule, &span, || {
                    wording(defect.title, &defect.found, defect.expected)
                });
            }
        }
        let (name, header) = (content.heading.name.clone(), content.heading.header());
        let mut report =
            content
                .findings
                .report(&self.source.label, name, header, content.observation_count);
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
        while let Some(series) = self.next_series() {
            if self.document.content.findings.errors == 0 {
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
