//! Doing two things at once.

use std::panic::resume_unwind;
use std::thread;

/// Does `background` on a thread of its own, while this thread does `foreground`.
///
/// If no thread can be started, it does one after the other.
pub(crate) fn alongside<A: Send, B>(
    background: impl Fn() -> A + Sync,
    foreground: impl FnOnce() -> B,
) -> (A, B) {
    thread::scope(|scope| {
        let started = thread::Builder::new().spawn_scoped(scope, &background);
        let of_foreground = foreground();

        let of_background = match started {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => background(),
        };
        (of_background, of_foreground)
    })
}
