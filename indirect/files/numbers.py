"""Numbers as programs, spreadsheets and typesetters spell them."""

import re

_PLAIN = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-")
    | dict.fromkeys("dD", "e")
)
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<mark>[.,'\N{RIGHT SINGLE QUOTATION MARK}\s])\d{3}"
    r"(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<fraction>\d+))?"
)
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(text: str) -> float | None:
    """Return the value that `text` spells, or None. NaN and infinity count as values.

    Beyond Python's own forms this reads a decimal comma, a Fortran ``D`` exponent, a typographic
    minus and grouped thousands. A lone point or comma is a decimal mark; see `is_ambiguous`.
    """
    text = text.translate(_PLAIN)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        if grouped := _GROUPED.fullmatch(text):
            whole = grouped["whole"].replace(grouped["mark"], "")
            return float(f"{whole}.{grouped['fraction'] or 0}")
        return None


def is_number(text: str) -> bool:
    """Tell whether `parse_number` can read `text`."""
    return parse_number(text) is not None


def is_ambiguous(text: str) -> bool:
    """Tell whether the mark in `text` could be decimal or could group thousands, as in 1,500."""
    return _GROUPED_OR_DECIMAL.fullmatch(text.translate(_PLAIN)) is not None
