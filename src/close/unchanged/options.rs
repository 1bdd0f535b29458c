//! The part of each digest that comes from the options.

use crate::close::options::CloseOptions;
use crate::support::hash::Fingerprint;

/// Starts a digest with this build of flextoe, and with the options that decide the volumes.
pub(super) fn volume_options_fingerprint(options: &CloseOptions) -> Fingerprint {
    let mut fingerprint = Fingerprint::of_this_build();
    fingerprint.add_debug(&(&options.load, options.excel_csv));
    fingerprint
}

/// Starts a digest with this build of flextoe, and with the options that decide any result.
pub(super) fn all_options_fingerprint(options: &CloseOptions) -> Fingerprint {
    let other_options = (
        &options.we,
        &options.books,
        &options.books_frames,
        &options.books_options,
        &options.invoices,
        &options.invoices_frames,
        &options.invoices_options,
        &options.invoice_months,
        options.language,
        options.tolerance,
        &options.names,
    );

    let mut fingerprint = volume_options_fingerprint(options);
    fingerprint.add_debug(&other_options);
    fingerprint
}
