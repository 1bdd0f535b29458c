//! Tells the desk by mail what the monthly job has found, and tells each thing once.
//!
//! Start at `job.rs`. `news.rs` compares a results folder with what `record.rs` says was sent.
//! `letter.rs` and `subject.rs` put the news into words, `message.rs` makes a message of those, and
//! `smtp.rs` hands that to the server that `settings.rs` names.

mod job;
mod letter;
mod message;
mod news;
mod record;
mod settings;
mod smtp;
mod subject;

pub(crate) use job::{Mailer, Night};
pub(crate) use news::FolderState;
pub use settings::{Heartbeat, MailSettings};
