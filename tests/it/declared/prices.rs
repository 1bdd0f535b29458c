//! Tables of prices. In each, the hour from 08:00 in Brussels costs 80 EUR/MWh, and no other does.

use rust_decimal::Decimal;

use super::one_hour_up;
use crate::month_end::QUIET;
use crate::support::*;

/// Returns a table with a row for each hour of 2 October.
fn day(header: &str, row: impl Fn(i64) -> String) -> String {
    let rows: Vec<String> = (0..24).map(row).collect();
    format!("{header}\n{}\n", rows.join("\n"))
}

/// Returns a row in Brussels time, with its price divided by ten to the power of `scale`.
fn local_row(hour: i64, scale: u32) -> String {
    let price = Decimal::new(hour * 10, scale);
    format!("02/10/2025 {hour:02}:00;{price:.4}")
}

fn utc_row(hour: i64) -> String {
    format!("02/10/2025 {hour:02}:00;{}", (hour + 2) * 10)
}

fn with_prices(prices: &str, index: &str) -> Sandbox {
    let sandbox = one_hour_up();
    sandbox.put("p.csv", prices);
    sandbox.put(
        "c.toml",
        format!("[index.i]\nfiles = ['p.csv']\n{index}\n[[contract]]\nfactors.i = 1"),
    );
    sandbox
}

#[track_caller]
fn assert_read(prices: &str, index: &str) {
    let settled = with_prices(prices, index).run("settle in", 0);
    assert_eq!(settled.columns("amount_eur"), ["80.00"], "{prices}");
}

#[track_caller]
fn assert_refused(prices: &str, cause: &str) {
    let refused = with_prices(prices, "").run("settle in", 2);
    assert_eq!(refused.says(cause).out, "");
}

#[test]
fn a_unit_is_converted_exactly() {
    for (header, scale) in [
        ("Start;Price per kWh", 3),
        ("Start;PriceEurKwh", 3),
        ("Start;Prijs\n;€/kWh", 3),
        ("Eenheid;EUR/kWh\nStart;Prijs", 3),
        ("Prices in cents per kWh\nStart;Price", 1),
        ("Start;Prijs in eurocent per kWh", 1),
        ("Début;Prix (c€/kWh)", 1),
        ("Tarifs en centimes le kWh\n\nDébut;Prix", 1),
    ] {
        assert_read(&day(header, |hour| local_row(hour, scale)), "");
    }

    let per_row = day("Début;Prix;Unité", |hour| local_row(hour, 3) + ";EUR/kWh");
    assert_read(&per_row, "");

    let unnamed = day("Start;Spot", |hour| local_row(hour, 1));
    assert_read(&unnamed, "columns.price_ct_kwh = 'Spot'");
}

#[test]
fn another_unit_or_currency_or_vat_is_refused_by_name() {
    for (header, cause) in [
        ("Start;Prijs (€/GJ)", "GJ"),
        ("Start;Price (EUR/MW)", "per MW"),
        ("Start;Price ($/MWh)", "$"),
        ("Prijzen in GBP\nStart;Prijs", "GBP"),
        ("Début;Prix\n;CHF/MWh", "CHF"),
        ("Prijzen incl. btw\nStart;Prijs (€/MWh)", "incl. btw"),
        ("Début;Prix TVAC (€/MWh)", "TVAC"),
        ("Times in EST\nStart;Price", "EST"),
    ] {
        assert_refused(&day(header, |hour| local_row(hour, 0)), cause);
    }

    let in_dollars = day("Début;Prix;Devise", |hour| local_row(hour, 0) + ";USD");
    assert_refused(&in_dollars, "USD");

    let footnote = day("Start;Prijs", |hour| local_row(hour, 1)) + "Alle prijzen in ct/kWh";
    assert_refused(&footnote, "ct/kWh");
}

#[test]
fn a_mapping_does_not_overrule_the_unit_in_a_header() {
    let prices = day("Start;Spot (ct/kWh)", |hour| local_row(hour, 1));
    assert_read(&prices, "column = 'Spot (ct/kWh)'");

    let mapped = with_prices(&prices, "columns.price_eur_mwh = 'Spot (ct/kWh)'");
    mapped.run("settle in", 2).says("ct/kWh");
}

#[test]
fn small_prices_need_attention_unless_they_have_a_unit() {
    let sandbox = with_prices(&day("Start;Prijs", |hour| local_row(hour, 3)), "");
    sandbox.run("settle in", 1).says("look like EUR/kWh");
    sandbox.run("run in", 1);
    assert_eq!(sandbox.open("kind"), ["prices-like-per-kwh"]);

    let with_unit = day("Start;Prijs (EUR/MWh)", |hour| local_row(hour, 3));
    let sandbox = with_prices(&with_unit, "");
    sandbox.run("run in", 0).says(QUIET);
    assert_eq!(sandbox.accounts("we_receive_eur"), ["0.08"]);
}

#[test]
fn a_time_zone_is_read_wherever_it_stands() {
    for header in [
        "TimeUTC;Price",
        "Start;Price\nUTC;EUR/MWh",
        "Alle tijden in UTC\nStart;Prijs",
        "Tijdzone;UTC\nStart;Prijs",
        "Heure (GMT);Prix",
        "Heures en temps universel\nDébut;Prix",
    ] {
        assert_read(&day(header, utc_row), "");
    }
    assert_read(
        &day("MomentUtc;Price", utc_row),
        "columns.start = 'MomentUtc'",
    );

    for header in [
        "Start;Price;Timezone",
        "Start;Prijs;Tijdzone",
        "Début;Prix;Fuseau",
    ] {
        assert_read(&day(header, |hour| utc_row(hour) + ";UTC"), "");
        assert_read(
            &day(header, |hour| local_row(hour, 0) + ";Europe/Brussels"),
            "",
        );

        let in_london = day(header, |hour| local_row(hour, 0) + ";Europe/London");
        assert_refused(&in_london, "Europe/London");
    }

    let stamped = "Exported 03/11/2025 10:00 UTC\nStart;Price";
    assert_read(&day(stamped, |hour| local_row(hour, 0)), "");
}

#[test]
fn times_that_run_to_24_00_are_ends() {
    let row = |hour: i64| format!("02/10/2025;{:02}:00;{}", hour + 1, hour * 10);
    for header in ["Date;Time;Price", "Datum;Uur;Prijs", "Date;Heure;Prix"] {
        assert_read(&day(header, row), "");
    }
    assert_refused(&day("Date;Start;Price", row), "24:00");
}

#[test]
fn the_hour_beside_a_date_is_read() {
    for (header, form) in [
        ("Date;Hours;Price", "START - END"),
        ("Date;Product;Price", "START-END"),
        ("Date;Hour ending;Price", "END"),
        ("Date;Hour;Price", "HEND"),
        ("Datum;Uur;Prijs", "STARTu tot ENDu"),
        ("Datum;Uur;Prijs", "Uur END"),
        ("Date;Heure;Prix", "STARTh à ENDh"),
    ] {
        let row = |hour: i64| {
            let cell = form
                .replace("START", &format!("{hour:02}"))
                .replace("END", &format!("{:02}", hour + 1));
            format!("02/10/2025;{cell};{}", hour * 10)
        };
        assert_read(&day(header, row), "");
    }

    let unknown = |hour: i64| format!("02/10/2025;{};{}", hour + 1, hour * 10);
    assert_refused(&day("Date;HE;Price", unknown), "`HE` looks like a time");
}

#[test]
fn a_status_that_is_not_known_needs_attention_until_it_is_ignored() {
    let prices = day("Start;Price;Status", |hour| {
        local_row(hour, 0) + ";Tentative"
    });
    let sandbox = with_prices(&prices, "");
    sandbox.run("run in", 1).says("`Tentative`");
    assert_eq!(sandbox.open("kind"), ["column-unread"]);

    assert_read(&prices, "ignore = ['Status']");
}

#[test]
fn ordinary_columns_are_no_doubt() {
    let row = |hour| local_row(hour, 0) + ";1250,5;01/10/2025 13:00;ok";
    for header in [
        "Start;Price;Volume (MWh);Last update;Remark",
        "Start;Prijs;Volume (MWh);Bijgewerkt;Opmerking",
        "Début;Prix;Volume (MWh);Mise à jour;Remarque",
    ] {
        assert_read(&day(header, row), "");
    }
}

#[test]
fn a_pandas_frame_needs_its_column_named() {
    let row = |hour: i64| format!("2025-10-02 {hour:02}:00:00+02:00,7,{}", hour * 10);
    let frame = day(",Long,Short", row);

    assert_read(&frame, "column = 'Short'");
    assert_read(&frame, "columns.price_eur_mwh = 'Short'");
    assert_refused(&frame, "`Short`");
}

#[test]
fn epex_has_a_row_per_day_in_quarter_hours_too() {
    let mut header = String::from("# Prices, Belgium, EUR\nDelivery day");
    let mut row = String::from("02/10/2025");
    let later_hours = (4..=24).map(|hour| hour.to_string());
    for hour in ["1", "2", "3A", "3B"]
        .map(String::from)
        .into_iter()
        .chain(later_hours)
    {
        for quarter in 1..=4 {
            header += &format!(",Hour {hour} Q{quarter}");
            row += &match hour.as_str() {
                "3B" => ",".into(),
                // These are 65, 75, 85 and 95.
                "9" => format!(",{}", 55 + 10 * quarter),
                _ => ",1".into(),
            };
        }
    }
    let prices = format!("{header},Baseload\n{row},4.29\n");

    assert_read(&prices, "");
    assert_refused(&edit(&prices, "EUR", "GBP"), "GBP");
    assert_refused(&edit(&prices, ",,", ",2,"), "3B");
}

#[test]
fn inspect_says_where_each_thing_was_read() {
    let row = |hour: i64| format!("02/10/2025 {hour:02}:00;{hour};EUR");
    let prices = day("Prijzen in ct/kWh, tijden in UTC\nStart;Prijs;Munt", row);

    with_prices(&prices, "")
        .run("inspect p.csv --as prices", 0)
        .says("Unit: ct/kWh, from the text in row 1")
        .says("Time zone: UTC, from the text in row 1")
        .says("Column C `Munt`: currency");
}
