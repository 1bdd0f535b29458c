//! All the documents that are to be issued now, and the accounts that are held back.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::details::{Faults, Party, Role, Terms};
use super::document::{Addressed, Document};
use super::draft::{Draft, Drafter};
use super::inputs::BillingInputs;
use super::numbering::Numbering;
use super::settings::{BillingSettings, Company};
use super::ubl::to_ubl;
use crate::accounts::Account;
use crate::archive::Dataset;
use crate::market::calendar::today;
use crate::market::{EnterpriseNumber, Filter, Month, View};
use crate::notice::{Language, Message, Notice, Step};
use crate::support::error::{Error, Result};
use crate::support::hash::Fingerprint;
use crate::support::text::some_of;

/// What the user asks to be billed, and under which settings.
pub(crate) struct BillRequest<'a> {
    pub(crate) settings: &'a BillingSettings,
    pub(crate) companies: &'a BTreeMap<EnterpriseNumber, Company>,
    /// The language of a buyer that has none of its own.
    pub(crate) language: Language,
    /// This chooses accounts, and never a part of one.
    pub(crate) filter: &'a Filter,
    pub(crate) date: NaiveDate,
    /// Whether the documents are to be issued, and not only listed.
    pub(crate) issues: bool,
    /// If this is given, the documents are issued only if they still have this [`reference_of`].
    pub(crate) confirmed: Option<&'a str>,
}

/// The documents in the order of their numbers, and what there is to say about them.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) documents: Vec<Document>,
    pub(crate) notices: Vec<Notice>,
}

impl Plan {
    /// Fails if the settings lack anything that a document needs, or if the date is not allowed.
    pub(crate) fn new(inputs: &BillingInputs<'_>, request: &BillRequest<'_>) -> Result<Self> {
        let mut plan = Self::default();
        let mut drafts = plan.draft_accounts(inputs, request)?;
        drafts.sort_by_key(|draft| (draft.month, draft.seller.buyer, draft.seller.number));

        let mut faults = Faults::default();
        let terms = Terms::check(request.settings, &mut faults);
        let addressed = address(drafts, request, &mut faults);
        faults.refuse()?;
        if addressed.is_empty() {
            return Ok(plan);
        }

        if request.filter.months.is_empty() && inputs.since.is_none() {
            plan.doubt_old_months(&addressed, request)?;
        }

        let mut numbering = Numbering::new(inputs, &terms.prefix, request.date, &mut plan.notices)?;
        for one in addressed {
            let number = numbering.next_number()?;
            plan.documents
                .push(Document::new(one, number, request.date, &terms)?);
        }

        plan.add_warnings(inputs, request.date);
        Ok(plan)
    }

    fn draft_accounts(
        &mut self,
        inputs: &BillingInputs<'_>,
        request: &BillRequest<'_>,
    ) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        let mut passed_over = BTreeSet::new();
        for account in our_accounts(inputs, request.filter) {
            let drafter = Drafter::new(inputs, &account);

            // The desk does not answer for these months, except for its own documents.
            let is_before_since = inputs.since.is_some_and(|since| account.month < since);
            if is_before_since && request.filter.months.is_empty() && !drafter.has_documents() {
                if drafter.calls_for_document() {
                    passed_over.insert(account.month);
                }
                continue;
            }

            let drafted = drafter.draft()?;
            drafts.extend(drafted.drafts);
            self.notices.extend(drafted.notices);
        }

        if !passed_over.is_empty() {
            let months = passed_over.into_iter().collect();
            self.tell(Message::MonthsNotBilled { months });
        }
        Ok(drafts)
    }

    /// A desk that starts with flextoe has old months that were billed some other way.
    fn doubt_old_months(
        &mut self,
        addressed: &[Addressed],
        request: &BillRequest<'_>,
    ) -> Result<()> {
        let drafts = addressed.iter().map(|one| &one.draft);
        let first_invoices = drafts.filter(|draft| draft.is_first);
        let months: BTreeSet<Month> = first_invoices.map(|draft| draft.month).collect();
        if months.len() <= 1 {
            return Ok(());
        }

        if request.issues {
            let months = some_of(months, 6, ", ");
            let message = format!(
                "nothing is issued: these would be the first invoices for several months \
                 ({months}), and old months were probably billed some other way"
            );
            return Err(Error::input(message).help(
                "name the months with --month, or set `since` in flextoe.toml to the first month \
                 that flextoe should bill",
            ));
        }

        let months = months.into_iter().collect();
        self.tell(Message::SeveralFirstMonths { months });
        Ok(())
    }

    fn add_warnings(&mut self, inputs: &BillingInputs<'_>, date: NaiveDate) {
        let mut is_before_delivery = false;
        let mut has_no_vat = false;
        for document in &self.documents {
            is_before_delivery |= date < document.facts.month.last_day();
            has_no_vat |= document.facts.vat_percent.is_zero();
        }

        if is_before_delivery || date > today() {
            self.tell(Message::IssueDateOdd { date });
        }
        let views = self.buyers_files_left_out(inputs.dataset);
        if !views.is_empty() {
            self.tell(Message::ChecksLeftOut { views });
        }
        if has_no_vat {
            self.tell(Message::VatZero {});
        }
    }

    /// Returns the buyers' files that could have checked a document, but for the filter.
    fn buyers_files_left_out(&self, dataset: &Dataset) -> Vec<View> {
        let mut billed = BTreeSet::new();
        for document in &self.documents {
            billed.insert((document.facts.month, document.facts.buyer));
        }

        let mut left_out = Vec::new();
        for view in dataset.all_views() {
            let is_buyers =
                view.file_type.is_full() && billed.contains(&(view.month, view.receiver));
            if is_buyers && !dataset.filter.keeps_view(view) {
                left_out.push(view);
            }
        }
        left_out
    }

    fn tell(&mut self, message: Message) {
        self.notices.push(Notice::new(message).in_step(Step::Bill));
    }
}

/// Returns a name for some documents that changes with anything that they say.
pub(crate) fn reference_of(documents: &[Document]) -> String {
    let mut digest = Fingerprint::default();
    for document in documents {
        digest.add_bytes(to_ubl(document).as_bytes());
    }
    digest.text()
}

/// Returns the chosen accounts in which we are a party.
fn our_accounts(inputs: &BillingInputs<'_>, filter: &Filter) -> Vec<Account> {
    let mut accounts = inputs.ledger.all_accounts_passing(filter);
    let side = &inputs.ownership.side;
    accounts.retain(|account| side.role_between(account.parties).is_some());
    accounts
}

fn address(drafts: Vec<Draft>, request: &BillRequest<'_>, faults: &mut Faults) -> Vec<Addressed> {
    let mut addressed = Vec::new();
    for draft in drafts {
        let seller = Party::check(draft.seller.number, Role::Seller, request.companies, faults);
        let buyer = Party::check(draft.seller.buyer, Role::Buyer, request.companies, faults);
        addressed.push(Addressed {
            language: buyer.language.unwrap_or(request.language),
            draft,
            seller,
            buyer,
        });
    }
    addressed
}
