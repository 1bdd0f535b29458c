//! Tables of invoices, against the 100 EUR that are due.

use super::one_hour_up;
use crate::month_end::QUIET;
use crate::support::*;

fn with_invoices(table: &str, settings: &str) -> Sandbox {
    let sandbox = one_hour_up();
    sandbox.put("i.csv", table);
    sandbox.put_settings(settings);
    sandbox
}

#[track_caller]
fn assert_read(table: &str, settings: &str) -> Ran {
    let checked = with_invoices(table, settings).run("settle in --against i.csv", 0);
    assert_eq!(checked.columns("invoiced_eur"), ["100.00"], "{table}");
    checked
}

#[track_caller]
fn assert_refused(table: &str, settings: &str, cause: &str) {
    let refused = with_invoices(table, settings).run("settle in --against i.csv", 2);
    assert_eq!(refused.says(cause).out, "");
}

fn invoice_and_credit(header: &str, invoice: &str, credit: &str) -> String {
    format!("Month;{header};Amount\n2025-10;{invoice};120\n2025-10;{credit};20\n")
}

#[test]
fn a_credit_is_subtracted_however_it_is_marked() {
    for (header, invoice, credit) in [
        ("Dr/Cr", "Dr", "Cr"),
        ("S/H", "S", "H"),
        ("Indicator", "D", "C"),
        ("Type", "in_invoice", "in_refund"),
        ("Journal", "Invoice", "Credit note"),
        ("Teken", "+", "-"),
        ("Debet/Credit", "Debet", "Credit"),
        ("Soort", "Verkoopfactuur", "Creditnota verkoop"),
        ("Sens", "Débit", "Crédit"),
        ("Type de pièce", "Facture client", "Avoir client"),
    ] {
        let table = invoice_and_credit(header, invoice, credit);
        assert_read(&table, "");
        // A credit that has its minus already is not turned back.
        assert_read(&edit(&table, ";20\n", ";-20\n"), "");
    }
}

#[test]
fn a_sign_that_is_not_known_is_refused_with_its_column() {
    assert_refused(&invoice_and_credit("D/C", "D", "X"), "", "`D/C`");
    assert_refused(
        &invoice_and_credit("Documentsoort", "RV", "DG"),
        "",
        "`Documentsoort`",
    );

    let mapped = "invoices.columns.document_type = 'Genre'";
    assert_refused(&invoice_and_credit("Genre", "RV", "DG"), mapped, "`Genre`");
}

#[test]
fn a_remark_that_is_only_the_word_for_a_credit_is_a_doubt() {
    let table = invoice_and_credit("Libellé", "Flexibilité", "Avoir");
    with_invoices(&table, "")
        .run("settle in --against i.csv", 1)
        .says("`Libellé` looks like a sign");

    assert_read(&edit(&table, ";20\n", ";-20\n"), "");
    assert_read(
        "Month;Remark;Amount\n2025-10;credit note to follow;60\n2025-10;;40",
        "",
    );
}

#[test]
fn a_subheading_that_changes_its_rows_is_refused() {
    for subheading in ["Credit notes", "Creditnota's", "Notes de crédit"] {
        let table = format!("Month;Amount\n2025-10;120\n{subheading};\n2025-10;20\n");
        assert_refused(&table, "", subheading);
        assert_read(&edit(&table, ";20", ";-20"), "");
        assert_read(&edit(&table, ";\n", ";\nMonth;Amount\n"), "");
    }

    let with_drafts = "Month;Amount\n2025-10;100\nBrouillons\n2025-10;20\n";
    assert_refused(with_drafts, "", "Brouillons");
}

#[test]
fn what_only_a_late_row_says_is_not_missed() {
    let early_rows = "2025-10;0;\n".repeat(1500);
    for (header, cell) in [("Type", "Credit note"), ("Munt", "USD")] {
        let table = format!("Month;Amount;{header}\n{early_rows}2025-10;100;{cell}\n");
        assert_refused(&table, "", "row 1502, column C");
    }
}

#[test]
fn drafts_and_cancelled_invoices_are_left_out_and_named() {
    for (header, counts, void) in [
        ("Status", "Paid", "Cancelled"),
        ("State", "posted", "draft"),
        ("Cancelled", "No", "Yes"),
        ("Toestand", "Open", "Geannuleerd"),
        ("Statut", "Payée", "Brouillon"),
        ("Suivi", "Comptabilisé", "Annulé"),
        ("Type", "Facture", "Pro forma"),
    ] {
        let table = format!("Month;{header};Amount\n2025-10;{counts};100\n2025-10;{void};20\n");
        assert_read(&table, "").says(void).says("[rows-void]");
    }
}

#[test]
fn other_currencies_multiples_and_vat_are_refused_by_name() {
    for (top, cause) in [
        ("Month;Amount (USD)", "USD"),
        ("Month;Amount (k€)", "k€"),
        ("All amounts include 21% VAT\nMonth;Amount", "VAT"),
        ("Facturen (inclusief 21% BTW)\nMaand;Bedrag", "BTW"),
        ("Bedragen in duizenden euro\nMaand;Bedrag", "duizenden"),
        ("Montants TVA comprise\nMois;Montant", "TVA comprise"),
        ("Mois;Montant\n;CHF", "CHF"),
    ] {
        assert_refused(&format!("{top}\n2025-10;100\n"), "", cause);
    }

    for header in ["Currency", "Munt", "Devise"] {
        let table = format!("Month;Amount;{header}\n2025-10;60;EUR\n2025-10;40;€\n");
        assert_read(&table, "");
        assert_refused(&edit(&table, "€", "DKK"), "", "DKK");
    }
}

#[test]
fn a_flag_for_credit_notes_needs_attention_unless_their_amounts_have_a_minus() {
    for (header, no, yes) in [
        ("is_credit_note", "false", "true"),
        ("credit_note", "0", "1"),
        ("is_credit", "False", "True"),
        ("Creditnota?", "", "ja"),
    ] {
        let table = format!("Month;{header};Amount\n2025-10;{no};80\n2025-10;{yes};20\n");
        let checked = with_invoices(&table, "").run("settle in --against i.csv", 1);
        checked.says("column-unread").says(header);

        assert_read(
            &edit(&invoice_and_credit(header, no, yes), ";20\n", ";-20\n"),
            "",
        );
    }
}

#[test]
fn a_column_in_doubt_needs_attention_until_it_is_ignored() {
    for (header, cell) in [
        ("Status", "On hold"),
        ("Toestand", "Geblokkeerd"),
        ("État", "Bloquée"),
    ] {
        let table = format!("Month;{header};Amount\n2025-10;{cell};100\n");
        let sandbox = with_invoices(&table, "");
        sandbox.run("settle in --against i.csv", 1).says(cell);
        sandbox.run("run in --invoices i.csv", 1);
        assert_eq!(sandbox.open("kind"), ["column-unread"]);

        sandbox.put_settings(&format!("invoices.ignore = ['{header}']"));
        sandbox.run("run in --invoices i.csv", 0).says(QUIET);
    }
}

#[test]
fn ordinary_titles_and_columns_are_no_doubt() {
    for top in [
        "Invoices and credit notes\nMonth;Amount;Invoice date;Due date;Reference;Remark",
        "Demo NV - BTW BE0999.000.129\nMaand;Bedrag;Factuurdatum;Vervaldatum;Referentie;Opmerking",
        "Montants hors TVA\nMois;Montant;Date de facture;Échéance;Référence;Remarque",
        "Totals incl. VAT\nMonth;Amount excl. VAT;Sent;Paid on;Number;Note",
    ] {
        let row = "2025-10;100;05/11/2025;05/12/2025;F-12;replaces the cancelled invoice F-11";
        assert_read(&format!("{top}\n{row}\n"), "");
    }
}
