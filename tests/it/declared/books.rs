//! Books, against the hub's one hour of 1000 kW.

use super::one_hour_up;
use crate::month_end::QUIET;
use crate::support::*;

/// Returns a table with a row for each quarter of an hour. `MM` stands for its minutes.
fn hour(top: &str, row: &str) -> String {
    let rows = ["00", "15", "30", "45"].map(|minutes| row.replace("MM", minutes));
    format!("{top}\n{}\n", rows.join("\n"))
}

#[track_caller]
fn reconcile(books: &str, code: i32) -> Ran {
    let sandbox = one_hour_up();
    sandbox.put("b.csv", books);
    sandbox.run("reconcile in --against b.csv", code)
}

#[test]
fn a_mean_power_is_a_power() {
    for header in [
        "Start;Average power (kW)",
        "Start;Gemiddeld vermogen (kW)",
        "Début;Puissance moyenne (kW)",
    ] {
        reconcile(&hour(header, "02/10/2025 08:MM;1000"), 0);
    }
}

#[test]
fn times_in_words_and_with_offsets() {
    for time in [
        "02/10/2025 8:MM:00 AM",
        "October 2nd, 2025 8:MM a.m.",
        "2 Oct 2025 08:MM",
        "do 2 okt. 2025 8uMM",
        "2 octobre 2025 8hMM",
        "2025-10-02T02:MM-04:00",
        "2025-10-01T23:MM:00-0700",
    ] {
        reconcile(&hour("Start;kW", &format!("{time};1000")), 0);
    }

    let evening = reconcile(&hour("Start;kW", "02/10/2025 8:MM PM;1000"), 1);
    assert!(evening.out.contains("2025-10-02T20:00:00+02:00"));

    let midnight = reconcile(&hour("Start;kW", "02/10/2025 12:MM AM;1000"), 1);
    assert!(midnight.out.contains("2025-10-02T00:00:00+02:00"));
}

#[test]
fn zones_and_units_outside_the_header() {
    for (top, row) in [
        ("Export (UTC)\nStart;kW", "02/10/2025 06:MM;1000"),
        ("Start;kW;Tijdzone", "02/10/2025 07:MM;1000;+01:00"),
        ("Puissances en MW\nDébut;Valeur", "02/10/2025 08:MM;1"),
        ("Start;Volume;Einheit", "02/10/2025 08:MM;1;MW"),
    ] {
        reconcile(&hour(top, row), 0);
    }

    let overruled = hour("Volumes in MWh\nStart;Volume (kWh)", "02/10/2025 08:MM;250");
    reconcile(&overruled, 0).says("[title-overruled]");
}

#[test]
fn an_hour_beside_a_date_never_becomes_a_day() {
    for (header, right, wrong) in [
        ("Date;Block;kWh", "08-09", "14-15"),
        ("Datum;Uur;kWh", "8u - 9u", "14u - 15u"),
        ("Date;Tranche;kWh", "8h à 9h", "14h à 15h"),
    ] {
        reconcile(&format!("{header}\n02/10/2025;{right};1000"), 0);
        reconcile(&format!("{header}\n02/10/2025;{wrong};1000"), 1);
    }
}

#[test]
fn a_time_that_is_not_read_needs_attention_until_it_is_ignored() {
    for header in ["When", "Wanneer", "Quand"] {
        let sandbox = one_hour_up();
        sandbox.put("b.csv", format!("Date;{header};kWh\n02/10/2025;14:00;1000"));
        sandbox
            .run("reconcile in --against b.csv", 1)
            .says("looks like a time");
        sandbox.run("run in --against b.csv", 1);
        assert_eq!(sandbox.open("kind"), ["column-unread"]);

        sandbox.put_settings(&format!("books.ignore = ['{header}']"));
        sandbox.run("run in --against b.csv", 0).says(QUIET);
    }
}

#[test]
fn a_sign_is_read_or_doubted() {
    reconcile(&hour("Start;kW;Teken", "02/10/2025 08:MM;1000;+"), 0);

    let down = reconcile(&hour("Début;kW;Signe", "02/10/2025 08:MM;1000;-"), 1);
    assert!(down.out.contains("DeliveryDown"));

    reconcile(&hour("Start;kW;Side", "02/10/2025 08:MM;1000;Down"), 1)
        .says("`Side` looks like a sign");
}

#[test]
fn a_cancelled_activation_is_left_out_and_named() {
    for (header, done, cancelled) in [
        ("Status", "Executed", "Cancelled"),
        ("Status", "Uitgevoerd", "Geannuleerd"),
        ("Statut", "Exécutée", "Annulée"),
    ] {
        let mut books = hour(
            &format!("Start;kW;{header}"),
            &format!("02/10/2025 08:MM;1000;{done}"),
        );
        books += &format!("02/10/2025 10:00;5;{cancelled}");
        reconcile(&books, 0).says(cancelled).says("[rows-void]");
    }
}

#[test]
fn markup_saved_as_xls_is_named_with_the_way_out() {
    let excel_2003 = "<?xml version=\"1.0\"?>\n\
        <Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\"></Workbook>";
    let sandbox = one_hour_up();
    for (content, name) in [
        ("<html><body><table><tr><td>Start</td></tr></table>", "HTML"),
        (excel_2003, "Excel 2003"),
    ] {
        sandbox.put("export.xls", content);
        for command in [
            "reconcile in --against export.xls",
            "settle in --against export.xls",
            "inspect export.xls --as prices",
        ] {
            let refused = sandbox.run(command, 2);
            assert!(!refused.says(name).says("Save As").err.contains("ToE files"));
        }
    }
}
