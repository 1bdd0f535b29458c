//! What the pages in the browser ask of a desk, beyond the jobs of the commands.

use crate::billing::{Faults, Party, Role, Terms};
use crate::close::for_pages::{InputStamps, Results};
use crate::close::{self, CloseReport};
use crate::desk::jobs::run::RunOptions;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::{EnterpriseNumber, Filter};
use crate::support::error::Result;

impl Desk {
    /// Does the monthly job on the archive, and sees to it that each account has its quarter-hours.
    pub(crate) fn run_for_pages(&self, options: &RunOptions) -> Result<CloseReport> {
        let files = ToeFiles::default();
        let mut close_options = self.options_of_run(&files, options)?;
        close_options.is_for_pages = true;

        let out = self.settings.results_folder()?;
        close::run(self.paths_of(&files)?, out, &close_options, &self.relay)
    }

    /// Returns whether the rate of VAT or another term of billing is missing or wrong.
    pub(crate) fn lacks_billing_terms(&self) -> bool {
        let mut faults = Faults::default();
        Terms::check(&self.settings.billing, &mut faults);
        !faults.is_empty()
    }

    /// Returns whether a document from us, or to this party, would lack something about the party.
    pub(crate) fn lacks_billing_details(&self, party: EnterpriseNumber) -> bool {
        let role = Role::of(party, &self.settings.we);
        let mut faults = Faults::default();
        Party::check(party, role, &self.settings.companies, &mut faults);
        !faults.is_empty()
    }

    /// Returns whether there is a hub account or a price service to fetch from.
    pub(crate) fn can_fetch(&self) -> bool {
        #[cfg(feature = "sftp")]
        if self.settings.hub.user.is_some() {
            return true;
        }
        #[cfg(feature = "price-services")]
        if let Some(path) = &self.settings.contracts {
            let contracts = crate::settle::reader::ContractsFile::read(path);
            return contracts.is_ok_and(|contracts| contracts.has_sources());
        }
        false
    }

    /// Returns whether some run, here or at night, is at work in the results folder.
    pub(crate) fn is_run_at_work(&self) -> bool {
        self.settings
            .out
            .as_deref()
            .is_some_and(close::is_run_at_work)
    }

    /// Returns true only if the last run has seen the settings and all inputs as they are now.
    pub(crate) fn are_current(&self, results: &Results) -> bool {
        let settings = &self.settings;
        let Ok(options) = settings.close_options(&Filter::default()) else {
            return false;
        };

        let archive = settings.hub.archive.as_slice();
        !results.lacks_a_month && InputStamps::are_current(&results.out, archive, &options)
    }
}
