"""What a spreadsheet saves in place of a value that it cannot compute or show."""

import re

_CAPITAL = r"[^\W\d_a-z]"
_NOT_AVAILABLE = "N/[ABDV]|NV|I/T|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA|\u041d/\u0414"

NAMED_ERROR = (
    rf"#(?!TODO|NOTE|FIXME|NB|WARN|IMPORTANT)(?:[¡¿]?{_CAPITAL}(?:{_CAPITAL}|[/0_.])+[!?]"
    rf"|(?i:ref|value|name|num|null|div/0)[!?]|(?:{_NOT_AVAILABLE}|n/a)(?!\w))"
)
"""A pattern for #REF!, #N/A and their like, in any language."""

_ERROR_CELL = re.compile(rf"{NAMED_ERROR}|#{{2,}}|(?:Err|Error|Fehler): ?\d{{3}}")


def is_error_cell(field: str) -> bool:
    """Tell whether `field` is such an error, or the hashes of a column that is too narrow."""
    return _ERROR_CELL.fullmatch(field) is not None
