//! Whatever a table says about its values is read, or refused by name, in English, Dutch and French.

mod books;
mod invoices;
mod prices;
mod summaries;

use flextoe::FileType::Toe02;

use crate::support::*;

/// The hub has 1 MWh up, from 08:00 to 09:00 on 2 October 2025, and the price is 100 EUR/MWh.
fn one_hour_up() -> Sandbox {
    let volumes = [129, 130, 131, 132].map(|position| (position, "1000"));
    let sandbox = Sandbox::at_month_end();
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &volumes)],
    );
    sandbox
}
