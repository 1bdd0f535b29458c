//! The library's `Desk`, used as a program would use it.

use std::sync::{Arc, Mutex};

use flextoe::{
    CheckInvoicesOptions, CompareOptions, ConvertOptions, Desk, Error, ErrorKind, FileReport,
    Filter, Format, GenerateOptions, Notice, Output, Progress, Rows, RunOptions, Settings,
    SummaryOptions, ToeFiles, Value, Verdict,
};

use crate::support::*;

/// `SMALL` in `in/`, and a desk that prices it at 100 EUR/MWh into `out/`.
fn small_desk(sandbox: &Sandbox) -> Desk {
    sandbox.put(&format!("in/{SMALL_NAME}"), SMALL);
    sandbox.put("c.toml", "[[contract]]\nfixed = 100\n");
    sandbox.put(
        "flextoe.toml",
        "contracts = 'c.toml'\nout = 'out'\nhub.archive = 'in'",
    );
    Desk::new(Settings::from_path(sandbox.path("flextoe.toml")).unwrap())
}

/// The named column of each row, as text.
fn column(rows: &Rows, name: &str) -> Vec<String> {
    let mut values = Vec::new();
    rows.for_each(|row| {
        values.push(row.get(name).unwrap().to_string());
        Ok(())
    })
    .unwrap();
    values
}

fn csv(rows: &Rows) -> String {
    let mut bytes = Vec::new();
    let mut output = Output::new(&mut bytes, "the test");
    output.write_rows(rows, Format::Csv).unwrap();
    output.finish().unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn rows_have_exact_numbers_and_instants_with_their_zone() {
    let sandbox = Sandbox::new();
    let desk = small_desk(&sandbox);

    let result = desk.convert(&ToeFiles::default(), &ConvertOptions::default());
    let rows = result.unwrap().value;

    assert_eq!(column(&rows, "energy_kwh"), ["312.62500", "200.00025"]);
    assert_eq!(
        column(&rows, "start_local"),
        ["2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]
    );
    assert_eq!(
        column(&rows, "start_utc"),
        ["2025-10-26T00:00:00Z", "2025-10-26T01:00:00Z"]
    );

    let mut watts = Vec::new();
    rows.for_each(|row| {
        assert_eq!(row.values().count(), rows.columns().len());
        assert_eq!(row.get("receiver"), Some(Value::Text(SUPPLIER)));
        assert_eq!(row.get("access_point"), Some(Value::Empty));
        assert_eq!(row.get("no_such_column"), None);
        if let Some(Value::Number(power)) = row.get("power_kw") {
            assert_eq!(power.scale(), 3);
            watts.push(power.units());
        }
        Ok(())
    })
    .unwrap();
    assert_eq!(watts, [1_250_500, 800_001]);
}

#[test]
fn rows_outlive_their_desk_and_files_and_cross_threads() {
    let sandbox = Sandbox::new();
    let result = small_desk(&sandbox).settle(&ToeFiles::default()).unwrap();
    drop(sandbox);

    let rows = result.value.detail_rows;
    let amounts = std::thread::spawn(move || column(&rows, "amount_eur"));

    // 312.625 kWh and 200.00025 kWh, at 100 EUR/MWh.
    assert_eq!(amounts.join().unwrap(), ["31.2625", "20.000025"]);
}

#[test]
fn an_error_of_the_visitor_stops_the_rows_and_comes_back() {
    let sandbox = Sandbox::new();
    let result = small_desk(&sandbox).convert(&ToeFiles::default(), &ConvertOptions::default());

    let mut visited = 0;
    let outcome = result.unwrap().value.for_each(|_| {
        visited += 1;
        Err(Error::input("enough"))
    });

    assert_eq!(outcome.unwrap_err().to_string(), "enough");
    assert_eq!(visited, 1);
}

#[test]
fn a_desk_writes_the_rows_of_the_command() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples", "");
    let desk = Desk::new(Settings::from_path(sandbox.path("flextoe.toml")).unwrap());
    let files = ToeFiles::new([sandbox.path("market"), sandbox.path("regenerated")]);

    let totals = desk.summary(&files, &SummaryOptions::default()).unwrap();
    let differences = desk.reconcile(&files, &CompareOptions::default()).unwrap();
    let settled = desk.settle(&files).unwrap();

    let command = |name: &str, code| sandbox.run(&format!("{name} market regenerated"), code).out;
    assert_eq!(csv(&totals.value), command("summary", 0));
    assert_eq!(csv(&differences.value.rows()), command("reconcile", 1));
    assert_eq!(csv(&settled.value.rows), command("settle", 0));
    assert_eq!(differences.verdict, Verdict::Findings);
}

#[test]
fn a_desk_and_the_command_share_a_results_folder() {
    let sandbox = Sandbox::new();
    let desk = small_desk(&sandbox);
    let run = || desk.run(&ToeFiles::default(), &RunOptions::default());
    assert_eq!(run().unwrap().verdict, Verdict::Clean);

    // 1000 kW more for a quarter-hour, at 100 EUR/MWh, is 25 EUR.
    sandbox.put(&format!("in/{SMALL_NAME}"), edit(SMALL, "1250.5", "2250.5"));
    let changed = run().unwrap();
    assert_eq!(changed.verdict, Verdict::Findings);
    assert_eq!(changed.notices[0].amount_eur(), Some(25.into()));
    sandbox.run("notices", 1);

    desk.accept(&[changed.notices[0].id()], "rebilled").unwrap();
    sandbox.run("run", 0).says("Nothing needs attention");
    let history = desk.history(&Filter::default()).unwrap();
    assert_eq!(column(&history.value, "amount_eur"), ["51.26", "76.26"]);
}

#[derive(Default)]
struct Heard(Mutex<Vec<String>>);

impl Progress for Heard {
    fn file_validated(&self, report: &FileReport) {
        let line = format!("valid: {}", report.valid);
        self.0.lock().unwrap().push(line);
    }

    fn notices(&self, notices: &[Notice]) {
        let kinds = notices.iter().map(|notice| notice.kind().to_owned());
        self.0.lock().unwrap().extend(kinds);
    }

    fn part_failed(&self, _: &Error) {
        self.0.lock().unwrap().push("failed".into());
    }
}

#[test]
fn an_invalid_file_stops_a_job_or_shows_in_its_result() {
    let sandbox = Sandbox::new();
    let mut settings = small_desk(&sandbox).settings().clone();
    sandbox.put("in/TOE02-02-0999000129-202509-A1.xml", "<cut short");
    sandbox.put("in/readme.txt", "no ToE file");
    let convert = |desk: &Desk| desk.convert(&ToeFiles::default(), &ConvertOptions::default());

    let heard = Arc::new(Heard::default());
    let desk = Desk::new(settings.clone()).with_progress(heard.clone());
    assert_eq!(convert(&desk).unwrap_err().kind(), ErrorKind::Findings);
    assert_eq!(
        *heard.0.lock().unwrap(),
        ["valid: false", "valid: true", "files-passed-over"]
    );

    // Nobody follows this desk, so the result alone must say what is missing.
    settings.skip_invalid = true;
    let result = convert(&Desk::new(settings)).unwrap();
    assert_eq!(result.verdict, Verdict::Findings);
    assert!(result.failures[0].to_string().contains("202509"));
    assert_eq!(result.notices[0].kind(), "files-passed-over");
    assert!(result.closing_notices().is_empty());
}

#[test]
fn a_file_appears_only_when_finished_and_never_in_place_of_an_input() {
    let sandbox = Sandbox::new();
    let result = small_desk(&sandbox).settle(&ToeFiles::default()).unwrap();

    for input in ["c.toml", "flextoe.toml", &format!("in/{SMALL_NAME}")] {
        let error = result.create_file(sandbox.path(input)).unwrap_err();
        assert!(error.to_string().contains("is an input"), "{error}");
    }

    sandbox.put("to/rows.csv", "old");
    let mut file = result.create_file(sandbox.path("to/rows.csv")).unwrap();
    file.write_rows(&result.value.rows, Format::Csv).unwrap();
    drop(file);
    assert_eq!(sandbox.list("to"), ["rows.csv"]);
    assert_eq!(sandbox.read("to/rows.csv"), "old");
}

#[test]
fn a_job_names_the_setting_that_it_lacks() {
    let sandbox = Sandbox::new();
    let with_contracts = small_desk(&sandbox);
    let bare = Desk::new(Settings::default());
    let files = ToeFiles::new([sandbox.path("in")]);

    let says = |error: Error, words: &str| assert!(error.to_string().contains(words), "{error}");
    says(
        bare.validate(&ToeFiles::default()).unwrap_err(),
        "`archive`",
    );
    says(bare.settle(&files).unwrap_err(), "`contracts`");
    says(bare.notices(&[]).unwrap_err(), "`out`");
    says(bare.fetch(&Filter::default()).unwrap_err(), "`user`");

    let outcome = bare.reconcile_books(&files, &CompareOptions::default());
    says(outcome.unwrap_err(), "[books]");
    let outcome = with_contracts.check_invoices(&files, &CheckInvoicesOptions::default());
    says(outcome.unwrap_err(), "[invoices]");
}

#[test]
fn a_market_without_parties_is_refused() {
    let sandbox = Sandbox::new();
    let mut options = GenerateOptions::default();
    options.brps = 0;

    let desk = Desk::new(Settings::default());
    let outcome = desk.generate(sandbox.path("m"), &["2025-10".parse().unwrap()], &options);

    assert!(outcome.unwrap_err().to_string().starts_with("brps is 0"));
    assert!(!sandbox.path("m").exists());
}

#[test]
fn settings_show_no_secret() {
    let mut settings = Settings::default();
    settings.hub.set_password("hunter2");
    settings.hub.set_passphrase("hunter2");
    settings.fluvius.set_client_secret("hunter2");
    #[cfg(feature = "price-services")]
    settings.set_entsoe_token("hunter2");

    assert!(!format!("{:?}", Desk::new(settings)).contains("hunter2"));
}

#[test]
fn a_broken_variable_fails_only_the_jobs_that_need_it() {
    let mut sandbox = Sandbox::new();
    small_desk(&sandbox);
    sandbox.set("FLEXTOE_PORT", "none");
    sandbox.set("FLEXTOE_FLUVIUS_ENVIRONMENT", "none");

    sandbox.run("validate in", 0);
    sandbox
        .run("fluvius mandates", 2)
        .says("FLEXTOE_FLUVIUS_ENVIRONMENT");
}
