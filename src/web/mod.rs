//! The desk in a browser: pages and forms over a [`Desk`](crate::Desk). Nothing is calculated here.
//!
//! Start at `routes.rs`, which lists every page and every form. A request passes `guard.rs`, and
//! `handlers.rs` makes it a `visit.rs` to a `site.rs`: the real desk, or the one with invented
//! data. A function under `pages/` answers it with a `reply.rs`, from a file under `templates/`.
//! Long work goes to `job.rs`. The words are in `notice/`, beside those of the reports.

mod field;
mod frame;
mod guard;
mod handlers;
mod job;
mod next_step;
mod pages;
mod paging;
mod random;
mod reply;
mod routes;
mod serve_options;
mod server;
mod site;
mod upload;
mod visit;
mod waiting;

pub use serve_options::ServeOptions;
pub use server::Server;
