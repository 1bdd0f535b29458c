"""Closing a month: from the run to the accepted change and the invoice."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from support import CONFIG, FLEX_ONE, FLEX_TWO, MARKET, NORTH, REGENERATED, column, kinds

import flextoe

JOB = {"out": "out", "config": CONFIG, "receiver": NORTH, "month": "2025-10"}
REVISED = [MARKET, REGENERATED]

# The filter on the receiver leaves the other parties' files unchecked, and the sample books have no TOE03.
pytestmark = pytest.mark.filterwarnings("ignore:.*(checks-left-out|file-without-rows)")


def open_notices(holder):
    return [notice for notice in holder.notices if notice.needs_attention]


def test_a_change_needs_attention_until_it_is_accepted():
    first = flextoe.run(MARKET, **JOB)
    assert not first.needs_attention
    assert column(first.accounts, "due_eur") == [Decimal("278.34"), Decimal("742.84")]
    assert first.pages == [Path("out/2025-10/report.html")]
    assert first.not_done["reconcile-books (no books were given)"] == ["2025-10"]
    assert repr(first).endswith("Nothing needs attention")

    second = flextoe.run(REVISED, **JOB)
    up, down = open_notices(second)
    assert second.needs_attention and "Nothing needs attention" not in repr(second)
    assert (up.kind, up.severity, up.month, up.place) == ("amount-changed", "attention", "2025-10", FLEX_ONE)
    assert (up.amount_eur, down.amount_eur) == (Decimal("23.93"), Decimal("-11.26"))
    assert up.ref.startswith(f"{up.id}-")
    assert column(first.accounts, "due_eur")[0] == Decimal("278.34")

    with pytest.warns(flextoe.NoticeWarning, match="amount-changed"):
        assert flextoe.accounts(out="out").needs_attention

    [accepted] = flextoe.accept([up.ref], out="out", reason="Agreed, by phone", by="Desk, Brussels")
    assert (accepted.id, accepted.reason, accepted.accepted_by) == (up.id, "Agreed, by phone", "Desk, Brussels")
    flextoe.accept(down, out="out", reason="Agreed")
    assert not flextoe.run(REVISED, **JOB).needs_attention

    flextoe.accept(up.id, out="out", undo=True)
    assert [notice.id for notice in flextoe.notices(out="out") if notice.needs_attention] == [up.id]


def test_a_notice_that_has_changed_since_cannot_be_accepted():
    books = Path("samples/books.csv")
    seen = open_notices(flextoe.run(MARKET, against=books, **JOB))
    books.write_text(books.read_text().replace("3218,232", "1,5"))
    flextoe.run(MARKET, against=books, **JOB)

    with pytest.raises(flextoe.InputError, match="changed"):
        flextoe.accept(seen, out="out", reason="Agreed")
    assert flextoe.notices("out").needs_attention


def test_accepting_needs_a_reason_but_no_notices():
    flextoe.run(MARKET, **JOB)
    with pytest.raises(TypeError, match="reason"):
        flextoe.accept("n123456789", out="out")
    assert len(flextoe.accept([], out="out", reason="Nothing is open")) == 0


def test_the_repr_does_not_say_that_all_is_well_if_that_holds_only_within_the_filters():
    flextoe.run(MARKET, **JOB)
    flextoe.run(REVISED, **JOB)

    result = flextoe.run(REVISED, **JOB | {"month": "2025-06"})

    assert result.open_outside_filter == 2
    assert "Nothing needs attention" not in repr(result)


def test_a_missing_contract_needs_attention_and_leaves_its_amount_empty():
    Path("some.toml").write_text('[[contract]]\nname = "Opt-out"\nregime = "Opt-Out"\nfixed = 78\n')

    result = flextoe.run(MARKET, contracts="some.toml", **JOB)

    assert result.needs_attention and "contract-missing" in kinds(result)
    assert column(result.accounts, "due_eur") == [None, Decimal("742.84")]


def test_a_step_that_fails_raises():
    Path("out/2025-10/workbook.xlsx").mkdir(parents=True)
    with pytest.raises(flextoe.DataError, match="step-failed"):
        flextoe.run(MARKET, skip_invalid=True, **JOB)


def test_billing_issues_once():
    due = flextoe.bill(MARKET, **JOB)
    assert (len(due), due.issued) == (2, 0)
    assert not Path("out/issued").exists()

    issued = flextoe.bill(MARKET, issue=True, today=date(2026, 1, 20), **JOB)
    assert issued.issued == 2
    assert column(issued, "buyer") == [FLEX_ONE, FLEX_TWO]
    assert column(issued, "total_eur") == [Decimal("336.79"), Decimal("898.84")]
    assert "<cbc:IssueDate>2026-01-20<" in Path(column(issued, "path")[0]).read_text()

    assert len(flextoe.bill(MARKET, issue=True, **JOB)) == 0


def test_an_account_that_is_held_back_warns():
    contracts = Path("samples/contracts.toml")
    contracts.write_text(contracts.read_text().replace("billed = true", ""))

    with pytest.warns(flextoe.NoticeWarning, match="billed-unstated"):
        due = flextoe.bill(MARKET, **JOB | {"receiver": None})

    assert due.needs_attention
    assert column(due, "buyer") == [FLEX_ONE]


def test_a_list_that_cannot_be_written_does_not_hide_that_documents_are_issued():
    with pytest.raises(flextoe.InputError, match="no rows as .pdf"):
        flextoe.bill(MARKET, issue=True, output="list.pdf", **JOB)
    assert not Path("out").exists()

    Path("list.csv").mkdir()
    with pytest.raises(flextoe.Error, match="the documents are issued all the same"):
        flextoe.bill(MARKET, issue=True, output="list.csv", **JOB)
