//! How a job asks the user a question.

use secrecy::SecretString;

/// Asks someone at a terminal. The default methods behave as if nobody is there.
pub(crate) trait Prompter {
    /// Asks a yes-or-no question, and returns whether the answer was yes.
    fn agrees(&self, _question: &str) -> bool {
        false
    }

    /// Asks for a password or a passphrase. Returns `None` if there is no answer.
    fn secret(&self, _prompt: &str) -> Option<SecretString> {
        None
    }
}

/// A caller that cannot ask anyone passes `()`.
impl Prompter for () {}
