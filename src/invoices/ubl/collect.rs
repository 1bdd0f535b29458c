//! Deciding which e-invoices count, and turning those into claims.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::bill::{Bill, superseded};
use super::corrections::Corrections;
use super::document::{Document, Identity};
use super::issued::IssuedRegister;
use super::months::{MonthFinder, Unplaced};
use super::placements::{Placements, line_for};
use super::prepayments;
use super::register::Register;
use super::roles::{KnownParties, Market, SellerRole};
use super::type_code::DocumentKind;
use crate::invoices::claim::Claim;
use crate::invoices::issued::IssuedDocument;
use crate::market::{DocumentNumber, EnterpriseNumber, Month};
use crate::notice::{Detail, Language, Message, Name, Notice, Word};
use crate::support::error::{Error, Result};
use crate::table::read::{KeyGroups, ReadLog};

/// What e-invoices are read by, beside their own content.
#[derive(Clone, Copy)]
pub(crate) struct DocumentOptions<'a> {
    /// An e-invoice does not say which party is the supplier, so the market has to. Without one,
    /// each seller is taken for a supplier.
    pub(crate) market: Option<Market<'a>>,
    /// The months that the user has given, by the keys of `[invoices.months]`.
    pub(crate) months: &'a BTreeMap<String, Month>,
    /// Whether a document without a month is left out with a notice, and not refused.
    pub(crate) goes_on_without_month: bool,
    /// The documents that flextoe has issued. They count already, so their copies do not.
    pub(crate) issued: &'a [IssuedDocument],
}

/// What the e-invoices come to.
#[derive(Default)]
pub(in crate::invoices) struct Collected {
    pub(in crate::invoices) claims: Vec<Claim>,
    /// The issued documents of which there was a copy.
    pub(in crate::invoices) copied: BTreeSet<DocumentNumber>,
}

/// Returns a claim for each month of each document that counts, and adds its parties to `groups`.
pub(in crate::invoices) fn claims(
    documents: &[Document],
    options: DocumentOptions<'_>,
    groups: &mut KeyGroups,
    log: &mut ReadLog,
) -> Result<Collected> {
    // Finding the parties reads every series, which only an e-invoice is worth.
    if documents.is_empty() {
        return Ok(Collected::default());
    }
    let known = options.market.map(KnownParties::of).transpose()?;

    let register = Register::new(documents);
    let placements = Placements::new(options.months, documents, &register)?;
    // Without a market, one document is being looked at, and the other keys are for others.
    if known.is_some() {
        for key in &placements.unused {
            let key = Name(key.to_string());
            log.notice(Notice::new(Message::PlacementUnused { key }));
        }
    }

    let issued = IssuedRegister::new(options.issued);
    let mut collector = Collector {
        known,
        register: &register,
        issued: &issued,
        copied: BTreeSet::new(),
        corrections: Corrections::new(&register),
        month_finder: MonthFinder::new(&register, &issued, &placements),
        goes_on_without_month: options.goes_on_without_month,
        bills: Vec::new(),
        positions: HashMap::new(),
    };
    for document in documents {
        let notices = collector
            .add(document)
            .map_err(|error| error.at(&document.path))?;
        for notice in notices {
            log.notices.push(notice.in_file(&document.path));
        }
    }

    let mut bills = collector.bills;
    bills.retain(|bill| bill.totals.is_ok());
    prepayments::remove_deducted(&mut bills, log);

    let mut claims = Vec::new();
    for bill in &bills {
        claims.extend(bill.claims(groups, log));
    }
    claims.extend(issued.replaced_by_corrections(&register, groups));
    Ok(Collected {
        claims,
        copied: collector.copied,
    })
}

/// Collects the documents that are between a supplier and an FSP, each once.
struct Collector<'a> {
    known: Option<KnownParties<'a>>,
    register: &'a Register<'a>,
    issued: &'a IssuedRegister<'a>,
    copied: BTreeSet<DocumentNumber>,
    corrections: Corrections<'a>,
    month_finder: MonthFinder<'a>,
    goes_on_without_month: bool,
    bills: Vec<Bill<'a>>,
    /// The position of each document in `bills`.
    positions: HashMap<Identity<'a>, usize>,
}

impl<'a> Collector<'a> {
    /// Adds a document if it counts, and returns what there is to say about it.
    fn add(&mut self, document: &'a Document) -> Result<Vec<Notice>> {
        if document.kind() == DocumentKind::ProForma {
            let reason = Word("document-pro-forma".into());
            return Ok(vec![Message::DocumentPassedOver { reason }.into()]);
        }

        if let Some(original) = self.issued.original_of(document).map_err(with_remedy)? {
            self.copied.insert(original.number.clone());
            return Ok(Vec::new());
        }

        let Some(known) = &self.known else {
            return self.add_sold_by(SellerRole::Supplier, document);
        };
        if let Some(seller_role) = known.seller_role(document).map_err(with_remedy)? {
            return self.add_sold_by(seller_role, document);
        }

        let seller = party_text(document.seller);
        let buyer = party_text(document.buyer);
        if !known.involves_us(document) {
            return Ok(vec![Message::InvoiceLeftOut { seller, buyer }.into()]);
        }

        // It may be for something else than energy, so a fault in it must not stop the job.
        let outcome = match known.seller_role_by_ours(document) {
            Some(seller_role) => self.add_sold_by(seller_role, document),
            None => Err(Error::input(
                "nothing tells which of the two is the supplier",
            )),
        };
        Ok(outcome.unwrap_or_else(|error| {
            let cause = Detail(error.message().into());
            let message = Message::InvoiceUnchecked {
                seller,
                buyer,
                cause,
            };
            vec![message.into()]
        }))
    }

    fn add_sold_by(
        &mut self,
        seller_role: SellerRole,
        document: &'a Document,
    ) -> Result<Vec<Notice>> {
        if let Some(correction) = self
            .corrections
            .replacement(document)
            .map_err(with_remedy)?
        {
            return Ok(vec![
                superseded(document, correction, "invoice-corrected").into(),
            ]);
        }

        let bill = self.bill(seller_role, document).map_err(with_remedy)?;
        if let Some(&position) = self.positions.get(&document.identity()) {
            let copy = bill
                .copy_notice(&self.bills[position])
                .map_err(with_remedy)?;
            return Ok(vec![copy]);
        }

        let missing = self
            .corrections
            .missing_originals(document, self.issued)
            .map_err(with_remedy)?;
        let mut notices: Vec<Notice> = missing.into_iter().map(Notice::new).collect();
        if document.kind() == DocumentKind::Unknown {
            let code = Name(document.type_code().into());
            notices.push(Message::InvoiceTypeUnknown { code }.into());
        }
        if let Err(unplaced) = bill.totals {
            notices.push(self.unplaced_notice(&bill, unplaced)?);
        }

        self.positions.insert(document.identity(), self.bills.len());
        self.bills.push(bill);
        Ok(notices)
    }

    fn bill(&mut self, seller_role: SellerRole, document: &'a Document) -> Result<Bill<'a>> {
        document.kind().check_sign(document.type_code())?;
        Ok(Bill {
            document,
            seller_role,
            total: document.total()?,
            totals: self.month_finder.totals(document)?,
        })
    }

    /// Says how to place a document that has no month. That is an error unless the job goes on.
    fn unplaced_notice(&self, bill: &Bill<'_>, unplaced: Unplaced) -> Result<Notice> {
        let document = bill.document;
        let line = line_for(document, self.register);
        if !self.goes_on_without_month {
            let cause = Language::English.phrase(unplaced.name());
            let help = format!("put its month under [invoices.months] in flextoe.toml: {line}");
            return Err(Error::input(format!("it has no month, because {cause}")).help(help));
        }

        let message = Message::InvoiceUnplaced {
            number: Name(document.number().into()),
            seller: party_text(document.seller),
            buyer: party_text(document.buyer),
            cause: Word(unplaced.name().into()),
            line: Detail(line),
        };
        let notice = Notice::new(message).between(bill.parties());
        Ok(notice.with_amount(bill.total * bill.sign()))
    }
}

fn with_remedy(error: Error) -> Error {
    error.help("ask for a corrected document, or enter its amount in a table and move it away")
}

fn party_text(party: Option<EnterpriseNumber>) -> String {
    match party {
        Some(number) => number.to_string(),
        None => "?".into(),
    }
}
