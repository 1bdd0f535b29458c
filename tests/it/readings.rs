//! Meter readings from any table.

use crate::support::*;

const EAN: &str = "541449900000000020";

#[track_caller]
fn import(sandbox: &Sandbox, table: &str, flags: &str, code: i32) -> Ran {
    sandbox.put("m.csv", table);
    sandbox.run(&format!("meter import m.csv {flags}"), code)
}

fn off_take_flags() -> String {
    format!("--ean {EAN} --direction Off-take")
}

#[test]
fn energy_and_power_in_three_languages() {
    for table in [
        "Time (UTC),Average power (kW)\n2025-10-02 06:00,6\n2025-10-02 06:15,0.5",
        "Datum;Einde;Verbruik (Wh)\n2/10/2025;08:15;1500\n2/10/2025;08:30;125",
        "Énergie en kWh\nDate;Heure;Valeur\n2 octobre 2025;8h00;1,5\n2 octobre 2025;8h15;0,125",
    ] {
        let sandbox = Sandbox::new();
        let flags = format!(
            "{} --decimal-mark {}",
            off_take_flags(),
            if table.contains(';') {
                "comma"
            } else {
                "point"
            }
        );
        import(&sandbox, table, &flags, 0).says("Stored 2 new");

        assert_eq!(
            sandbox
                .run("meter export", 0)
                .columns("source ean start_utc connection_kwh"),
            [
                format!("table {EAN} 2025-10-02T06:00:00Z 1.5"),
                format!("table {EAN} 2025-10-02T06:15:00Z 0.125"),
            ]
        );
        import(&sandbox, table, &flags, 0).says("Stored 0 new");
    }
}

#[test]
fn columns_stand_in_for_the_flags() {
    let sandbox = Sandbox::new();
    let table = format!(
        "Début;EAN;Prélèvement (kW);Injection (kW);Statut\n\
         26/10/2025 02:00;{EAN};4;0;Mesuré\n26/10/2025 02:00;{EAN};8;1;Estimé\n26/10/2025 03:00;{EAN};2;0;Mesuré"
    );
    import(&sandbox, &table, "", 0);

    let exported = sandbox.run("meter export --direction Off-take", 0);
    assert_eq!(
        exported.columns("start_utc end_utc connection_kwh quality"),
        [
            "2025-10-26T00:00:00Z 2025-10-26T01:00:00Z 4 measured",
            "2025-10-26T01:00:00Z 2025-10-26T02:00:00Z 8 estimated",
            "2025-10-26T02:00:00Z 2025-10-26T03:00:00Z 2 measured",
        ]
    );
}

#[test]
fn a_month_that_the_period_cuts_does_not_count_and_is_named() {
    let sandbox = Sandbox::new();
    import(
        &sandbox,
        "Maand;kWh\n2025-09;1000\n2025-10;2000",
        &off_take_flags(),
        0,
    );

    let exported = sandbox.run("meter export --from 2025-09-01 --to 2025-10-20", 0);

    assert_eq!(
        exported.says("[period-cut]").columns("connection_kwh"),
        ["1000", ""]
    );
}

#[test]
fn a_table_without_one_reading_stores_nothing() {
    let sandbox = Sandbox::new();
    let sound = "Start;kWh\n02/10/2025 08:00;1\n02/10/2025 08:15;2";
    let flags = off_take_flags();
    import(&sandbox, "Start;kWh\n01/10/2025 08:00;7", &flags, 0);

    for (table, flags, cause) in [
        (sound.to_owned(), "--direction Off-take", "--ean"),
        (sound.to_owned(), &format!("--ean {EAN}"), "--direction"),
        (
            edit(sound, "kWh", "Injection (kWh)"),
            &flags,
            "none is Off-take",
        ),
        (edit(sound, "kWh", "Meterstand (kWh)"), &flags, "Meterstand"),
        (edit(sound, ";2", ";-2"), &flags, "cannot be negative"),
        (edit(sound, "08:15", "08:00"), &flags, "row 2 too"),
        (
            "Start;kWh;Status\n02/10/2025 08:00;1;Suspect".into(),
            &flags,
            "`Suspect`",
        ),
    ] {
        import(&sandbox, &table, flags, 2).says(cause);
    }
    assert_eq!(
        sandbox.run("meter export", 0).columns("connection_kwh"),
        ["7"]
    );
}
