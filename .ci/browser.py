"""Plays an analyst's first month in Chromium, from an empty folder to a credit note.

Usage: browser.py BINARY [FOLDER]

Scripts are off, and every step is taken by the keyboard alone. Each page on the way is held to fit a
wide and a narrow window, in the three languages. With FOLDER, a picture of each is kept there.
The amounts are those that the README gives for the samples.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, ViewportSize, expect, sync_playwright

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
OCTOBER = SAMPLES / "market/2025-10/TOE02-02-0999000129-202510-A1.xml"
REVISION = SAMPLES / "regenerated/TOE02-02-0999000129-202510-A2.xml"

WIDE: ViewportSize = {"width": 1200, "height": 800}
NARROW: ViewportSize = {"width": 360, "height": 740}
MOST_TABS = 200
# A column that is left with no room sets its text one letter to a line.
SQUEEZED_CELLS = "cells => cells.filter(cell => cell.offsetWidth < 50 && cell.offsetHeight > 150).length"
TINY_LABELS = "labels => labels.filter(label => label.getBoundingClientRect().height < 9).length"

# The browser must call nobody by itself.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


class Analyst:
    """Someone who has only the keyboard, and goes by what the page says."""

    def __init__(self, page: Page, pictures: Path | None) -> None:
        self.page = page
        self.pictures = pictures
        self.pages_seen = 0

    def tab_to(self, target: Locator) -> None:
        expect(target).to_be_visible()
        for _ in range(MOST_TABS):
            if target.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard does not reach {target}")

    def press(self, target: Locator) -> None:
        self.tab_to(target)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def follow(self, name: str) -> None:
        self.press(self.page.get_by_role("link", name=name).first)

    def submit(self, name: str) -> None:
        self.press(self.page.get_by_role("button", name=name, exact=True).first)

    def type_in(self, label: str, text: str) -> None:
        """In a list, typing chooses the entry that starts with the text."""
        field = self.page.get_by_label(label, exact=True).first
        self.tab_to(field)
        if field.evaluate("element => element.tagName") == "INPUT":
            self.page.keyboard.press("Control+A")
        self.page.keyboard.type(text)

    def fill_in(self, values: dict[str, str]) -> None:
        for label, text in values.items():
            self.type_in(label, text)
        self.submit("Save")
        self.sees("Saved.")

    def upload(self, label: str, path: Path) -> None:
        field = self.page.get_by_label(label, exact=True)
        self.tab_to(field)
        field.set_input_files(path)
        self.press(field.locator("xpath=ancestor::form").locator("button"))

    def download(self, name: str) -> bytes:
        self.tab_to(self.page.get_by_role("link", name=name).first)
        with self.page.expect_download() as download:
            self.page.keyboard.press("Enter")
        return download.value.path().read_bytes()

    def sees(self, *texts: str) -> None:
        # A job that takes a while shows its progress first.
        for text in texts:
            expect(self.page.locator("body")).to_contain_text(text, timeout=60_000)

    def looks_at(self, name: str) -> None:
        """Checks the page as it stands."""
        self.pages_seen += 1
        language = self.page.locator("html").get_attribute("lang")
        assert self.page.locator("h1").count() == 1, name
        assert not re.search(r"[{}]", self.page.locator("body").inner_text()), f"{name} has a placeholder"
        unlabelled = "input:not([type=hidden]), select"
        assert self.page.eval_on_selector_all(unlabelled, "all => all.every(one => one.labels.length)"), name

        for width, size in [("narrow", NARROW), ("wide", WIDE)]:
            self.page.set_viewport_size(size)
            overflow = self.page.evaluate("document.documentElement.scrollWidth - innerWidth")
            assert overflow <= 0, f"{name} is {overflow} pixels too wide in {language}"
            assert not self.page.eval_on_selector_all("td, th", SQUEEZED_CELLS), f"{name} has a squeezed column"
            assert not self.page.eval_on_selector_all("svg text", TINY_LABELS), f"{name} has too small a chart"
            if self.pictures:
                self.page.screenshot(path=self.pictures / f"{name}-{language}-{width}.png", full_page=True)

    def reads_in_each_language(self, name: str) -> None:
        self.looks_at(name)
        for language in ["nl", "fr", "en"]:
            self.submit(language.upper())
            expect(self.page.locator("html")).to_have_attribute("lang", language)
            if language != "en":
                self.looks_at(name)


def add_files(analyst: Analyst, scratch: Path) -> None:
    analyst.follow("Add ToE files")
    analyst.upload("Add ToE files", OCTOBER)
    analyst.sees("1 file was added")

    analyst.type_in("Name of the index", "day_ahead")
    analyst.upload("Add prices", SAMPLES / "prices/day-ahead.csv")
    analyst.sees("Resolution: ", "EUR/MWh")
    analyst.reads_in_each_language("table")
    analyst.submit("Use this file")

    # The same prices as in the samples, under headers that flextoe cannot know.
    rows = (SAMPLES / "prices/forward.csv").read_text().splitlines()[1:]
    (scratch / "termijn.csv").write_text("\n".join(["Kolom A,Kolom B", *rows]))
    analyst.type_in("Name of the index", "forward")
    analyst.upload("Add prices", scratch / "termijn.csv")
    analyst.sees("cannot use this file")
    analyst.reads_in_each_language("refused-table")
    analyst.type_in("Kolom A", "Month")
    analyst.type_in("Kolom B", "Price in EUR/MWh")
    analyst.submit("Read it again")
    analyst.submit("Use this file")
    analyst.sees("termijn.csv is in use")
    analyst.reads_in_each_language("files")


def add_contracts(analyst: Analyst) -> None:
    analyst.follow("Say who we are")
    analyst.sees("addressed to 0999000129")
    analyst.reads_in_each_language("who-we-are")
    analyst.fill_in({"Our enterprise number": "BE 0999.000.129", "First month": "2025-10"})

    analyst.follow("Add a contract")
    analyst.reads_in_each_language("contract")
    analyst.type_in("Name", "Indexed CSM")
    analyst.type_in("Regime", "CSM")
    analyst.type_in("Fixed part (EUR/MWh)", "2,50 euro")
    analyst.submit("Save")
    fixed = analyst.page.get_by_label("Fixed part (EUR/MWh)")
    expect(fixed).to_have_value("2,50 euro")
    expect(fixed).to_have_accessible_description(re.compile("Write a number"))
    analyst.looks_at("contract-with-error")
    analyst.fill_in({"Fixed part (EUR/MWh)": "2,50", "Factor of day_ahead": "0.3", "Factor of forward": "0,7"})

    analyst.follow("Add a contract")
    analyst.fill_in(
        {"Name": "Fixed opt-out", "Regime": "Opt-Out", "Is it invoiced?": "Yes", "Fixed part (EUR/MWh)": "78"}
    )


def add_billing_details(analyst: Analyst) -> None:
    analyst.follow("Go to billing")
    analyst.reads_in_each_language("billing-not-ready")
    analyst.follow("Set the rate of VAT")
    analyst.reads_in_each_language("vat")
    analyst.fill_in({"Rate of VAT (%)": "21"})

    for number, name in [("0999000129", "Supplier North"), ("0999002109", "Flex One"), ("0999002208", "Flex Two")]:
        analyst.follow(number)
        details = {"Name": name, "Legal name": f"{name} NV", "Street and number": "Kaai 1"}
        details |= {"Postcode": "4000", "City": "Liège"}
        if number == "0999000129":
            analyst.reads_in_each_language("party")
            details["IBAN"] = "BE68 5390 0754 7034"
        analyst.fill_in(details)
    analyst.reads_in_each_language("settings")


def bill(analyst: Analyst, picture: str, amounts: list[str]) -> None:
    analyst.follow("Billing")
    analyst.submit("Make a preview")
    analyst.sees("Not yet issued", *amounts)
    analyst.reads_in_each_language(picture)
    analyst.submit("Issue 2 documents")
    analyst.sees("Issued: ")


def meet_the_revision(analyst: Analyst) -> None:
    analyst.follow("Files")
    analyst.upload("Add ToE files", REVISION)
    analyst.follow("Overview")
    analyst.sees("may be out of date")
    analyst.submit("Run the job")
    analyst.sees("Needs attention: 4", "Flex One", "+23.93 EUR", "-11.26 EUR")
    analyst.reads_in_each_language("overview")

    analyst.follow("from 278.34 EUR to 302.27 EUR")
    analyst.reads_in_each_language("notice")
    analyst.type_in("Reason", "<b>seen</b> by mistake")
    analyst.submit("Accept")
    analyst.sees("Needs attention: 3")
    analyst.follow("Notices")
    analyst.sees("<b>seen</b> by mistake")
    analyst.reads_in_each_language("notices")
    analyst.follow("from 278.34 EUR to 302.27 EUR")
    analyst.submit("Undo the acceptance")

    analyst.follow("See the account")
    analyst.sees("302.27", "the hub revised the volumes", "Power (kW)")
    analyst.reads_in_each_language("account")
    assert analyst.download("Dispute sheet for Flex One").startswith(b"PK")
    assert analyst.download("workbook").startswith(b"PK")
    analyst.follow("October 2025")
    analyst.reads_in_each_language("month")
    analyst.follow("report")
    analyst.sees("Energy per day")
    analyst.page.go_back()


def play(analyst: Analyst, scratch: Path) -> None:
    analyst.sees("Five steps")
    analyst.reads_in_each_language("welcome")
    analyst.submit("Try invented data")
    analyst.submit("Run the job")
    analyst.sees("Invented data.", "Nothing needs attention")
    analyst.reads_in_each_language("invented-data")
    analyst.follow("Back to my own data")

    add_files(analyst, scratch)
    add_contracts(analyst)
    analyst.submit("Run the job")
    analyst.sees("Nothing needs attention", "278.34", "742.84")

    add_billing_details(analyst)
    bill(analyst, "preview", ["278.34", "336.79", "742.84", "898.84"])
    assert b">336.79</cbc:PayableAmount>" in analyst.download("TOE-2026-0001, Peppol XML")

    meet_the_revision(analyst)
    bill(analyst, "preview-of-credit-note", ["23.93", "28.96", "Credit note", "11.26", "13.62"])
    credit_note = analyst.download("TOE-2026-0004, Peppol XML")
    assert b"<CreditNote" in credit_note and b"TOE-2026-0002" in credit_note
    analyst.reads_in_each_language("issued")

    analyst.follow("TOE-2026-0004, Page to print")
    analyst.sees("Flex Two NV", "13.62")
    analyst.page.go_back()
    analyst.follow("Files")
    analyst.follow(OCTOBER.name)
    analyst.reads_in_each_language("set-aside")
    analyst.follow("Overview")
    analyst.sees("Nothing needs attention", "Add the next month's files")


def play_at(address: str, scratch: Path, pictures: Path | None) -> int:
    """Returns how many pages were checked."""
    origin = address.split("/?")[0]
    complaints: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(java_script_enabled=False, locale="en-GB", viewport=WIDE)

        # A style sheet that the policy blocks shows only in the console.
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda request: None if request.url.startswith(origin) else complaints.append(request.url))

        page.goto(address)
        assert page.url == origin + "/", "the secret stays in the address bar"
        analyst = Analyst(page, pictures)
        play(analyst, scratch)
        browser.close()

    # The one form that was refused on purpose is logged with its status.
    unexpected = [complaint for complaint in complaints if "status of 422" not in complaint]
    assert not unexpected, unexpected
    return analyst.pages_seen


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    pictures = Path(sys.argv[2]) if len(sys.argv) > 2 else None

    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as desk:
        command = [str(binary), "serve", "--port", "0", "--today", "2026-01-20"]
        server = subprocess.Popen(command, cwd=desk, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        try:
            assert server.stdout
            pages_seen = play_at(server.stdout.readline().strip(), Path(scratch), pictures)
        finally:
            server.terminate()
            server.wait()

        # The commands go on from what the pages have written.
        subprocess.run([binary, "-q", "run", "--today", "2026-01-20"], cwd=desk, check=True)
    print(f"The story ran in Chromium, and {pages_seen} pages fit a wide and a narrow window")


main()
