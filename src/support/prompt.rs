//! How a job asks the user a question.

/// Answers the questions of a login to the hub, as someone at a terminal would.
///
/// The default methods behave as if nobody is there. Give one to
/// [`Desk::with_prompter`](crate::Desk::with_prompter).
pub trait Prompter: Send + Sync {
    /// Asks a yes-or-no question, and returns whether the answer was yes.
    fn agrees(&self, _question: &str) -> bool {
        false
    }

    /// Asks for a password or a passphrase. Returns `None` if there is no answer.
    fn secret(&self, _prompt: &str) -> Option<String> {
        None
    }
}

/// The prompter of a job that has nobody to ask.
pub(crate) struct Unattended;

impl Prompter for Unattended {}
