//! What is known of one ToE file once it has been read.

use chrono::{DateTime, Utc};

use crate::market::{Month, View};
use crate::notice::{Detail, FilePath, Message, Notice};
use crate::support::error::{IoContext, Result};
use crate::support::scratch::Extent;
use crate::toe::name::named_view;
use crate::toe::rules::findings::Wording;
use crate::toe::xml::source::Source;
use crate::toe::{FileReport, Rule};

/// The position of a file in the list of all files that were loaded together.
pub(crate) type FileNumber = usize;

/// A ToE file that was read, or should have been.
pub(crate) struct InputFile {
    pub(crate) source: Source,
    pub(crate) report: FileReport,
    /// Where the spool has the list of the file's series.
    pub(super) index: Extent,
    /// When the file came into its archive, if a manifest lists it.
    pub(super) fetched: Option<DateTime<Utc>>,
    /// Why the file's content is ignored, if it is.
    pub(super) ignored: Option<IgnoreReason>,
}

/// Why the content of a file is ignored.
pub(super) enum IgnoreReason {
    /// The user has set the file aside.
    SetAside { reason: String },
    /// The file was edited or lost after it was fetched.
    Damaged {
        /// The month of the file's folder in the archive.
        folder_month: Option<Month>,
    },
    /// The file was edited or lost, but another file has the bytes that were fetched.
    Restored { intact_copy: String },
}

impl InputFile {
    /// Describes a file whose content is ignored. Only its name tells what it is about.
    pub(super) fn ignored(
        source: Source,
        reason: IgnoreReason,
        finding: Option<(Rule, Wording)>,
    ) -> Self {
        let report = FileReport::unread(&source.label, view_by_name(&source), finding);
        Self {
            source,
            report,
            index: Extent::default(),
            fetched: None,
            ignored: Some(reason),
        }
    }

    /// Describes a file that the user has set aside.
    pub(super) fn set_aside(source: Source, reason: String) -> Self {
        Self::ignored(source, IgnoreReason::SetAside { reason }, None)
    }

    /// Returns the file's SHA-256. It is empty for an ignored file that cannot be read.
    pub(crate) fn sha256(&self) -> Result<String> {
        match self.source.sha256() {
            Err(_) if self.ignored.is_some() => Ok(String::new()),
            hash => hash.or_cannot("read", &self.report.path),
        }
    }

    /// Returns the views that the file may be of.
    ///
    /// A valid file is what its content says. An invalid one may also be what its name says.
    pub(crate) fn views(&self) -> Vec<View> {
        let mut views = Vec::from_iter(self.report.header.view());
        if !self.report.valid {
            views.extend(view_by_name(&self.source));
        }
        views.dedup();
        views
    }

    /// Makes a notice about this file and its month.
    pub(super) fn notice(&self, message: Message) -> Notice {
        Notice::new(message)
            .in_file(&self.report.path)
            .in_month(self.report.header.month)
    }

    /// If the file is set aside or restored, returns the notice that says why it blocks nothing.
    pub(crate) fn exemption_notice(&self) -> Option<Notice> {
        self.exemption().map(|message| self.notice(message))
    }

    /// If the file is set aside or restored, returns the message that says so.
    pub(super) fn exemption(&self) -> Option<Message> {
        match self.ignored.as_ref()? {
            IgnoreReason::SetAside { reason } => Some(Message::FileSetAside {
                reason: Detail(reason.clone()),
            }),
            IgnoreReason::Restored { intact_copy } => Some(Message::FileRestored {
                by: FilePath(intact_copy.clone()),
            }),
            IgnoreReason::Damaged { .. } => None,
        }
    }
}

/// Returns the view that the name of a file claims.
pub(super) fn view_by_name(source: &Source) -> Option<View> {
    source.name.as_deref().and_then(named_view)
}
