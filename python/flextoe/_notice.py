"""What flextoe has to tell."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Notice:
    """Something that flextoe left out, assumed or doubted.

    Attributes:
        kind: A name that never changes, such as `books-differ`. `flextoe explain` explains it.
        severity: `note`, `warning`, or `attention` if a person must act.
        month: The month that it is about, such as `2025-10`.
        amount_eur: The euros at stake, if they are known.
        place: A file with its line, row or cell, or a counterparty's enterprise number.
        message: What it says, in English.
        help: What to do about it.
        id: The name of the matter, which is the same in every run.
        ref: The name of the matter as it stands now. Accepting it fails once the matter has changed.
        needs_attention: Whether a person must act, and nobody has accepted it yet.
        accepted_by: Who has accepted it.
        reason: Why it was accepted.
    """

    kind: str
    severity: Literal["note", "warning", "attention"]
    month: str | None
    amount_eur: Decimal | None
    place: str | None
    message: str
    help: str = field(repr=False)
    id: str = field(repr=False)
    ref: str
    needs_attention: bool = field(repr=False)
    accepted_by: str | None = field(repr=False)
    reason: str | None = field(repr=False)

    def __str__(self) -> str:
        amount = None if self.amount_eur is None else f"{self.amount_eur} EUR"
        parts = [self.month, self.place, self.message, amount]
        return ": ".join(part for part in parts if part) + f" [{self.kind}]"
