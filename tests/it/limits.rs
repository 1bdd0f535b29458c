//! Sheets that are mostly gaps, input beyond the limits, and dates beyond the years that are known.

use std::io::{Cursor, Read, Write};

use flextoe::FileType::Toe02;
use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::month_end::{FIXED, e_invoice};
use crate::support::*;

const MIB: usize = 1 << 20;
const START: &str = "2025-10-02 06:00";

/// 1234.5 kW up on 2 October at 06:00.
fn hub() -> Sandbox {
    let sandbox = Sandbox::new();
    let up = series("2025-10", "CSM", "Up", &[(121, "1234.5")]);
    sandbox.put_view(Toe02, "2025-10", &[up]);
    sandbox
}

#[track_caller]
fn against(books: impl AsRef<[u8]>, code: i32) -> Ran {
    let sandbox = hub();
    sandbox.put("books", books);
    sandbox.run("reconcile in --against books", code)
}

fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn ods(styles: &str, sheets: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content>{styles}<office:body><office:spreadsheet>{sheets}\
         </office:spreadsheet></office:body></office:document-content>"
    );
    zipped(&[("content.xml".into(), content)])
}

fn text_cell(text: &str, attributes: &str) -> String {
    format!(
        "<table:table-cell office:value-type='string' {attributes}><text:p>{text}</text:p>\
         </table:table-cell>"
    )
}

fn row(cells: &str, attributes: &str) -> String {
    format!("<table:table-row {attributes}>{cells}</table:table-row>")
}

/// Returns a sheet with the header of the books, and these rows under it.
fn sheet(attributes: &str, rows: &str) -> String {
    let header = row(&(text_cell("start", "") + &text_cell("power_kw", "")), "");
    format!("<table:table {attributes}>{header}{rows}</table:table>")
}

fn volume_row(kw: &str, attributes: &str) -> String {
    let cells = format!(
        "<table:table-cell office:value-type='date' office:date-value='2025-10-02T06:00:00'/>\
         <table:table-cell office:value-type='float' office:value='{kw}'><text:p>1</text:p>\
         </table:table-cell><table:table-cell table:number-columns-repeated='16382'/>"
    );
    row(&cells, attributes)
}

/// Returns an ODS file with books that agree, and these rows under them.
fn ods_ending_with(rows: &str) -> Vec<u8> {
    let rows = volume_row("1234.5", "") + rows;
    ods("", &sheet("table:name='Books'", &rows))
}

/// Returns books that agree, with the remark `REMARK` in C2.
fn workbook() -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["start", "power_kw"]).unwrap();
    sheet.write_row(1, 0, [START, "1234.5", "REMARK"]).unwrap();
    workbook
}

/// Returns the [`workbook`] with one piece of its XML replaced.
fn edited_xlsx(part: &str, from: &str, to: &str) -> Vec<u8> {
    let bytes = workbook().save_to_buffer().unwrap();
    let mut zip = ZipArchive::new(Cursor::new(bytes)).unwrap();

    let mut parts = Vec::new();
    for index in 0..zip.len() {
        let mut file = zip.by_index(index).unwrap();
        let name = file.name().unwrap().into_owned();
        let mut content = String::new();
        file.read_to_string(&mut content).unwrap();
        if name.ends_with(part) {
            content = edit(&content, from, to);
        }
        parts.push((name, content));
    }
    zipped(&parts)
}

#[test]
fn a_stray_cell_in_the_far_corner_of_an_ods_is_a_note() {
    let empty = "<table:table-cell table:number-columns-repeated='16383'/>";
    let gap = row(empty, "table:number-rows-repeated='1048573'");
    let corner = row(&format!("{empty}{}", text_cell("x", "")), "");

    against(ods_ending_with(&(gap + &corner)), 0)
        .says("No differences")
        .says("1048576");
}

#[test]
fn an_ods_has_repeated_rows_hidden_rows_and_hidden_sheets() {
    let hiding = "<style:style style:name='ta2'><style:table-properties table:display='false'/>\
                  </style:style>";
    let thrice = volume_row(
        "411.5",
        "table:number-rows-repeated='3' table:visibility='filter'",
    );
    let sheets = sheet(
        "table:name='Old' table:style-name='ta2'",
        &volume_row("9", ""),
    ) + &sheet("table:name='Books'", &thrice);

    against(ods(hiding, &sheets), 0)
        .says("No differences")
        .says("3 hidden rows")
        .says("[sheets-left-out]");
}

#[test]
fn an_ods_cell_is_its_text_without_its_comment() {
    let cells = "<table:table-cell><office:annotation><text:p>7</text:p></office:annotation>\
                 <text:p>2025-10-02<text:s/><text:span>06&#58;00</text:span></text:p>\
                 </table:table-cell>"
        .to_owned()
        + &text_cell("1234.5", "");
    against(ods("", &sheet("table:name='Books'", &row(&cells, ""))), 0).says("No differences");
}

#[test]
fn a_failed_formula_in_an_ods_is_no_zero() {
    let failed = "<table:table-cell office:value-type='float' office:value='0' \
                  calcext:value-type='error'><text:p>#DIV/0!</text:p></table:table-cell>";
    against(
        ods_ending_with(&row(&(text_cell(START, "") + failed), "")),
        2,
    )
    .says("#DIV/0!");
}

#[test]
fn an_ods_that_is_cut_short_is_refused() {
    let content = format!(
        "<office:spreadsheet><table:table table:name='S'>{}",
        volume_row("1", "")
    );
    against(zipped(&[("content.xml".into(), content)]), 2).says("it is cut short");
}

#[test]
fn what_an_ods_repeats_counts_towards_the_limits() {
    let across = "table:number-columns-repeated='16384'";
    let down = "table:number-rows-repeated='1000000'";
    let long_text = "x".repeat(100);

    for (rows, limit) in [
        (row(&text_cell("x", across), down), "expands over 500 times"),
        (
            row(&text_cell(&long_text, across), ""),
            "row is longer than the limit of 1 MiB",
        ),
        (
            row(&text_cell("x<text:s text:c='2000000000'/>", ""), ""),
            "cell is larger than the limit of 1 MiB",
        ),
        (
            row(
                &text_cell("x", ""),
                "table:number-rows-repeated='99999999999'",
            ),
            "1,048,576 rows",
        ),
        (
            row(&text_cell("x", "table:number-columns-repeated='16385'"), ""),
            "16,384 columns",
        ),
    ] {
        against(ods_ending_with(&rows), 2).says(limit);
    }
}

#[test]
fn a_large_cell_is_refused_however_it_is_stored() {
    let plain = "x".repeat(MIB);
    let in_runs = "x</t></r><r><t>".repeat(MIB / 10);
    let with_markup = format!("<![CDATA[{}]]>", "<".repeat(MIB));
    let limit = "a cell is larger than the limit of 1 MiB";

    for text in [plain, in_runs, with_markup] {
        let runs = format!("<r><t>{text}</t></r>");
        against(edited_xlsx("sharedStrings.xml", "<t>REMARK</t>", &runs), 2).says(limit);

        let row =
            format!("<row r='3'><c r='C3' t='inlineStr'><is>{runs}</is></c></row></sheetData>");
        against(edited_xlsx("sheet1.xml", "</sheetData>", &row), 2).says(limit);
    }
}

#[test]
fn a_cell_below_the_limit_is_read() {
    let remark = "x".repeat(MIB - 1000);
    against(edited_xlsx("sharedStrings.xml", "REMARK", &remark), 0).says("No differences");
}

#[test]
fn a_shared_text_counts_wherever_it_is_shown() {
    let mut workbook = workbook();
    let longest = "x".repeat(32_767);
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet.write_row(2, 3, vec![longest; 40]).unwrap();

    against(workbook.save_to_buffer().unwrap(), 2)
        .says("row 3: the row is longer than the limit of 1 MiB");
}

#[test]
fn cells_far_to_the_right_change_nothing() {
    let mut workbook = workbook();
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet
        .write_blank(0, 16_383, &Format::new().set_bold())
        .unwrap();
    sheet.write(1, 16_383, "checked").unwrap();

    against(workbook.save_to_buffer().unwrap(), 0).says("No differences");
}

#[test]
fn a_filter_hides_just_the_rows_that_it_names() {
    let mut workbook = workbook();
    let sheet = workbook.worksheet_from_index(0).unwrap();
    for row in 2..9 {
        sheet.write_row(row, 0, [START, "0"]).unwrap();
    }
    for row in [3, 5, 6] {
        sheet.set_row_hidden(row).unwrap();
    }

    against(workbook.save_to_buffer().unwrap(), 0)
        .says("3 hidden rows")
        .says("4, 6, 7");
}

#[test]
fn an_xls_that_is_mostly_gaps_is_refused() {
    let books = std::fs::read(project("tests/fixtures/workbooks/stray-cell.xls")).unwrap();
    against(books, 2).says("the limit of 4 million empty ones");
}

#[test]
fn a_long_row_of_text_and_a_large_toml_file_are_refused() {
    let books = format!(
        "start,power_kw,remark\n{START},1234.5,{}\n",
        "x".repeat(2 * MIB)
    );
    against(books, 2).says("row 2: the row is longer than the limit of 1 MiB");

    let books = format!("start,power_kw\n{START},1234.5{}\n", ",".repeat(100_000));
    against(books, 2).says("row 2: the row has more cells than the limit of 100,000");

    let sandbox = hub();
    sandbox.put("c.toml", FIXED.to_owned() + &"#".repeat(32 * MIB));
    sandbox
        .run("settle in --contracts c.toml", 2)
        .says("the limit of 32 MiB");
}

#[test]
fn a_header_is_not_looked_for_under_megabytes_of_titles() {
    let title = "x".repeat(MIB * 9 / 10) + "\n";
    let books = format!("start,power_kw\n{START},1234.5\n");
    let under = |titles: usize| format!("sep=,\n{}{books}", title.repeat(titles));

    against(under(1), 0).says("No differences");
    against(under(5), 2).says("there is no column for");
}

#[test]
fn a_contract_until_9999_has_no_end() {
    let sandbox = hub();
    for until in ["9999-12-31", "'31/12/9999'", "'9999-12'"] {
        sandbox.put(
            "c.toml",
            format!("{FIXED}from = '2025-01'\nuntil = {until}\n"),
        );
        let statement = sandbox.run("settle in --contracts c.toml", 0);
        // 1234.5 kW for a quarter-hour is 0.308625 MWh.
        assert_eq!(statement.columns("amount_eur"), ["30.86"]);
    }
}

#[test]
fn any_other_far_date_is_refused_with_the_years_that_are_known() {
    let sandbox = hub();
    sandbox.put("c.toml", FIXED);
    sandbox.put("slip.toml", format!("{FIXED}until = 2205-12-31\n"));
    sandbox.put("early.toml", format!("{FIXED}from = 1900-01-01\n"));
    sandbox.put(
        "books.csv",
        format!("start,end,power_kw\n{START},9999-12-31,1\n"),
    );
    sandbox.put(
        "bills.csv",
        "start,end,amount_eur\n2025-10-01,31/12/9999,1\n",
    );
    sandbox.put(
        "prices.csv",
        "start,end,price_eur_mwh\n2025-10-01,9999-12-31,80\n",
    );
    let invoice = e_invoice("1", SUPPLIER, FSP, "30.86");
    sandbox.put("bill.xml", edit(&invoice, "2025-10-31", "9999-12-31"));

    for arguments in [
        "settle in --contracts slip.toml",
        "settle in --contracts early.toml",
        "reconcile in --against books.csv",
        "settle in --contracts c.toml --against bills.csv",
        "settle in --contracts c.toml --against bill.xml",
        "inspect prices.csv --as prices",
        "status in --today 9999-12-31",
        "summary in --month 2025-10..9999-12",
    ] {
        sandbox.run(arguments, 2).says("the years 2000 to 2099");
    }
}

#[test]
fn a_date_cell_in_9999_is_named_as_a_date() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["start", "power_kw", "end"]).unwrap();
    sheet.write_row(1, 0, [START, "1"]).unwrap();
    let date = Format::new().set_num_format("dd/mm/yyyy");
    sheet.write_with_format(1, 2, 2_958_465, &date).unwrap();

    against(workbook.save_to_buffer().unwrap(), 2)
        .says("9999-12-31")
        .says("the years 2000 to 2099");
}
