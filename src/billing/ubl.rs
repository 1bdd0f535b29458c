//! Writing a document as Peppol BIS 3, in UBL 2.1. The schema fixes the order of the elements.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use rust_decimal::Decimal;

use super::details::Party;
use super::document::{Document, DocumentLine};
use super::xml::Xml;
use crate::invoices::{DocumentType, ENTERPRISE_SCHEME, NET_ENERGY_PROPERTY};
use crate::market::money::Exact;

const NAMESPACE_START: &str = "urn:oasis:names:specification:ubl:schema:xsd:";
const CUSTOMIZATION: &str =
    "urn:cen.eu:en16931:2017#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0";
const PROFILE: &str = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0";

// These are the codes for means of payment.
const CREDIT_TRANSFER: &str = "30";
const MEANS_NOT_DEFINED: &str = "1";

// These are the codes for categories of VAT.
const STANDARD_RATE: &str = "S";
const ZERO_RATED: &str = "Z";

// These are the codes for units.
const MEGAWATT_HOUR: &str = "MWH";
const PIECE: &str = "C62";

/// The names and the code in which an invoice and a credit note differ.
struct Vocabulary {
    root: &'static str,
    type_element: &'static str,
    type_code: &'static str,
    line: &'static str,
    quantity: &'static str,
}

impl Vocabulary {
    fn of(document_type: DocumentType) -> Self {
        match document_type {
            DocumentType::Invoice => Self {
                root: "Invoice",
                type_element: "cbc:InvoiceTypeCode",
                type_code: "380",
                line: "cac:InvoiceLine",
                quantity: "cbc:InvoicedQuantity",
            },
            DocumentType::CreditNote => Self {
                root: "CreditNote",
                type_element: "cbc:CreditNoteTypeCode",
                type_code: "381",
                line: "cac:CreditNoteLine",
                quantity: "cbc:CreditedQuantity",
            },
        }
    }
}

/// Returns the document's XML.
pub(crate) fn to_ubl(document: &Document) -> String {
    let words = Vocabulary::of(document.facts.document_type);

    let own = format!("{NAMESPACE_START}{}-2", words.root);
    let aggregate = format!("{NAMESPACE_START}CommonAggregateComponents-2");
    let basic = format!("{NAMESPACE_START}CommonBasicComponents-2");
    let namespaces = [
        ("xmlns", own.as_str()),
        ("xmlns:cac", aggregate.as_str()),
        ("xmlns:cbc", basic.as_str()),
    ];
    let mut xml = Xml::with_root(words.root, &namespaces);

    heading(&mut xml, document, &words);
    references(&mut xml, document);
    xml.group("cac:AccountingSupplierParty", |xml| {
        party(xml, &document.seller)
    });
    xml.group("cac:AccountingCustomerParty", |xml| {
        party(xml, &document.buyer)
    });
    xml.group("cac:PaymentMeans", |xml| payment(xml, document));
    totals(&mut xml, document);

    for (line, number) in document.lines.iter().zip(1..) {
        xml.group(words.line, |xml| {
            xml.value("cbc:ID", number);
            line_content(xml, line, document, &words);
        });
    }
    xml.finish()
}

fn heading(xml: &mut Xml, document: &Document, words: &Vocabulary) {
    let facts = &document.facts;
    xml.value("cbc:CustomizationID", CUSTOMIZATION);
    xml.value("cbc:ProfileID", PROFILE);
    xml.value("cbc:ID", &facts.number);
    xml.value("cbc:IssueDate", facts.date);
    if !document.is_credit_note() {
        xml.value("cbc:DueDate", document.due_date);
    }
    xml.value(words.type_element, words.type_code);
    xml.value("cbc:Note", document.note());
    xml.value("cbc:DocumentCurrencyCode", "EUR");
    xml.value("cbc:BuyerReference", &document.buyer_reference);

    xml.group("cac:InvoicePeriod", |xml| {
        xml.value("cbc:StartDate", facts.month.first_day());
        xml.value("cbc:EndDate", facts.month.last_day());
    });
}

fn references(xml: &mut Xml, document: &Document) {
    for invoice in &document.corrects {
        xml.group("cac:BillingReference", |xml| {
            xml.group("cac:InvoiceDocumentReference", |xml| {
                xml.value("cbc:ID", &invoice.number);
                if let Some(date) = invoice.date {
                    xml.value("cbc:IssueDate", date);
                }
            });
        });
    }

    let name = document.attachment_name();
    let description = document.language.phrase("document-attachment");
    xml.group("cac:AdditionalDocumentReference", |xml| {
        xml.value("cbc:ID", &name);
        xml.value("cbc:DocumentDescription", description);
        xml.group("cac:Attachment", |xml| {
            let attributes = [("mimeCode", "text/csv"), ("filename", name.as_str())];
            let content = BASE64.encode(&document.attachment);
            xml.value_with("cbc:EmbeddedDocumentBinaryObject", &attributes, content);
        });
    });
}

fn party(xml: &mut Xml, party: &Party) {
    let scheme = [("schemeID", ENTERPRISE_SCHEME)];
    xml.group("cac:Party", |xml| {
        xml.value_with("cbc:EndpointID", &scheme, party.number);
        xml.group("cac:PostalAddress", |xml| {
            xml.value("cbc:StreetName", &party.street);
            xml.value("cbc:CityName", &party.city);
            xml.value("cbc:PostalZone", &party.postcode);
            xml.group("cac:Country", |xml| {
                xml.value("cbc:IdentificationCode", &party.country)
            });
        });
        xml.group("cac:PartyTaxScheme", |xml| {
            xml.value("cbc:CompanyID", &party.vat_number);
            vat_scheme(xml);
        });
        xml.group("cac:PartyLegalEntity", |xml| {
            xml.value("cbc:RegistrationName", &party.name);
            xml.value_with("cbc:CompanyID", &scheme, party.number);
        });
    });
}

/// A credit note names no account, since it is the seller who pays it back or sets it off.
fn payment(xml: &mut Xml, document: &Document) {
    let communication = document.facts.number.structured_communication();
    if document.is_credit_note() {
        xml.value("cbc:PaymentMeansCode", MEANS_NOT_DEFINED);
        xml.value("cbc:PaymentDueDate", document.due_date);
        xml.value("cbc:PaymentID", communication);
        return;
    }

    xml.value("cbc:PaymentMeansCode", CREDIT_TRANSFER);
    xml.value("cbc:PaymentID", communication);
    if let Some(iban) = document.seller.electronic_iban() {
        xml.group("cac:PayeeFinancialAccount", |xml| xml.value("cbc:ID", iban));
    }
}

fn totals(xml: &mut Xml, document: &Document) {
    let facts = &document.facts;
    xml.group("cac:TaxTotal", |xml| {
        euros(xml, "cbc:TaxAmount", facts.vat);
        xml.group("cac:TaxSubtotal", |xml| {
            euros(xml, "cbc:TaxableAmount", facts.net());
            euros(xml, "cbc:TaxAmount", facts.vat);
            xml.group("cac:TaxCategory", |xml| {
                vat_category(xml, facts.vat_percent)
            });
        });
    });

    xml.group("cac:LegalMonetaryTotal", |xml| {
        euros(xml, "cbc:LineExtensionAmount", facts.net());
        euros(xml, "cbc:TaxExclusiveAmount", facts.net());
        euros(xml, "cbc:TaxInclusiveAmount", facts.total());
        euros(xml, "cbc:PayableAmount", facts.total());
    });
}

fn line_content(xml: &mut Xml, line: &DocumentLine, document: &Document, words: &Vocabulary) {
    let unit = if line.is_energy { MEGAWATT_HOUR } else { PIECE };
    xml.value_with(words.quantity, &[("unitCode", unit)], line.quantity);
    euros(xml, "cbc:LineExtensionAmount", line.amount);

    xml.group("cac:Item", |xml| {
        xml.value("cbc:Name", &line.name);
        xml.group("cac:ClassifiedTaxCategory", |xml| {
            vat_category(xml, document.facts.vat_percent)
        });
        if let Some(energy) = line.net_energy {
            xml.group("cac:AdditionalItemProperty", |xml| {
                xml.value("cbc:Name", NET_ENERGY_PROPERTY);
                xml.value("cbc:Value", Exact::mwh(energy).trimmed());
            });
        }
    });
    xml.group("cac:Price", |xml| {
        xml.value_with("cbc:PriceAmount", &[("currencyID", "EUR")], line.price);
    });
}

fn vat_category(xml: &mut Xml, percent: Decimal) {
    let category = if percent.is_zero() {
        ZERO_RATED
    } else {
        STANDARD_RATE
    };
    xml.value("cbc:ID", category);
    xml.value("cbc:Percent", percent);
    vat_scheme(xml);
}

fn vat_scheme(xml: &mut Xml) {
    xml.group("cac:TaxScheme", |xml| xml.value("cbc:ID", "VAT"));
}

fn euros(xml: &mut Xml, name: &str, amount: Decimal) {
    let cents = Exact::cents(amount);
    xml.value_with(name, &[("currencyID", "EUR")], cents);
}
