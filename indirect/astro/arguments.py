"""Epochs, time spans and numbers as a Python caller gives them.

numpy would cast a `datetime64` or a `timedelta64` to a bare count of its own ticks. Every public
argument that holds a time goes through here instead. `what` names it for an error message.
"""

import reprlib
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indirect.astro import epochs
from indirect.errors import bad_field
from indirect.files.numbers import parse_number

JULIAN_DATES_FROM, _JULIAN_DATES_TO = 2e6, 3e6
"""The years 763 to 3501. As MJDs these would be past the year 7000."""

_MJD_ORIGIN = np.datetime64("1858-11-17", "us")
_DAY = np.timedelta64(1, "D")
_NOT_NUMBERS = (bool, np.bool_, np.datetime64, np.timedelta64, np.complexfloating)


def as_number(value: Any, what: str, remedy: str = "give a number") -> float:
    """Return a real number. An int stays an int."""
    if type(value) in (float, int):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not isinstance(value, _NOT_NUMBERS):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise bad_field(what, f"is {reprlib.repr(value)}", remedy)


def as_days(value: Any, what: str) -> float:
    """Return a number of days, a `timedelta` or a `timedelta64` as days."""
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, np.timedelta64):
        if np.isnat(value) or np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            raise bad_field(what, f"is {value!r}, which has no fixed length", "give days")
        return float(value / _DAY)
    return as_number(value, what, "give a number of days, a timedelta or a timedelta64")


def as_mjd(value: Any, what: str) -> float:
    """Return an MJD, a date as text, a `date`, a `datetime` or a `datetime64` as an MJD."""
    if isinstance(value, str):
        value = epochs.parse_date(value) if (number := parse_number(value)) is None else number
    elif isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = epochs.mjd_of(moment)
    elif isinstance(value, np.datetime64) and not np.isnat(value):
        # In nanoseconds, the time since the origin would overflow.
        value = (value.astype(_MJD_ORIGIN.dtype) - _MJD_ORIGIN) / _DAY
    mjd = as_number(value, what, "give an MJD such as 64458, or a date such as '2035-05-11'")
    if JULIAN_DATES_FROM <= mjd <= _JULIAN_DATES_TO:
        raise epochs.julian_date_error(mjd)
    return mjd


def plausible_mjd(value: Any, what: str) -> float:
    """Like `as_mjd`, for an epoch of a flight."""
    if isinstance(value, str):
        return epochs.parse_epoch(value)
    check = epochs.check_mjd if isinstance(value, date | np.datetime64) else epochs.check_number
    return check(float(as_mjd(value, what)))


def as_numbers(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_number` to one value or an array."""
    return _each(as_number, values, what)


def as_day_counts(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_days` to one value or an array."""
    return _each(as_days, values, what)


def as_mjds(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_mjd` to one value or an array."""
    mjds = _each(as_mjd, values, what)
    if (late := mjds >= JULIAN_DATES_FROM).any():
        as_mjd(mjds[late].min(), what)
    return mjds


def _each(convert: Callable[[Any, str], float], values: Any, what: str) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise bad_field(what, f"is {reprlib.repr(values)}", "give one or an array") from None
    if array.dtype.kind in "fiu":
        return array.astype(float, copy=False)
    # In a list, numpy gives a plain number the unit of a `timedelta64` beside it.
    items = values if isinstance(values, list | tuple) and array.ndim == 1 else array.flat
    return np.array([convert(item, what) for item in items], dtype=float).reshape(array.shape)
