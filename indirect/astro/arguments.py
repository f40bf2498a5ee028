"""Epochs, time spans and numbers as a Python caller gives them.

numpy would cast a `datetime64` or a `timedelta64` to a bare count of its own ticks. Every public
argument that holds a time goes through here instead. `what` names it for an error message.
The types of astropy, pandas and pykep are known by their shapes, and those are never imported.
"""

import reprlib
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indirect.astro import epochs
from indirect.errors import InputError, bad_field
from indirect.files.numbers import parse_number

JULIAN_DATES_FROM, _JULIAN_DATES_TO = 2e6, 3e6
"""The years 763 to 3501. As MJDs these would be past the year 7000."""

_MJD_ORIGIN = np.datetime64("1858-11-17", "us")
_DAY = np.timedelta64(1, "D")
_STATE_UNITS = ("km", "km/s")
_UNITS = {"_km2_s2": "km2/s2", "_km_s": "km/s", "_km": "km", "_au": "AU", "_deg": "deg"}
_UNITS |= {"_kg": "kg", "_n": "N", "_kw": "kW", "_days": "d", "_s": "s"}
_NOT_NUMBERS = (bool, np.bool_, np.datetime64, np.timedelta64, np.complexfloating)


def in_own_unit(value: Any, what: str, unit: str | None = None) -> Any:
    """An astropy quantity as plain numbers, in `unit` or else in that which `what` ends with."""
    if not (hasattr(value, "to_value") and hasattr(value, "unit")):
        return value
    unit = unit or next((_UNITS[each] for each in _UNITS if what.endswith(each)), "")
    try:
        return value.to_value(unit)
    except (TypeError, ValueError):
        remedy = f"give a quantity that converts to {unit}" if unit else "give a plain number"
        raise bad_field(what, f"is in {value.unit}", remedy) from None


def _span_in_days(value: Any, what: str) -> Any:
    """An astropy quantity or `TimeDelta` as plain days."""
    is_span = hasattr(type(value), "to_value") and type(value).__name__ == "TimeDelta"
    return value.jd if is_span else in_own_unit(value, what, "d")


def _epoch_as_mjd(value: Any) -> Any:
    """An astropy `Time` as plain MJDs in TDB, and a pykep epoch likewise."""
    if type(value).__module__.startswith(("astropy.time", "pykep", "core")) and hasattr(
        value, "mjd"
    ):
        return getattr(value, "tdb", value).mjd
    return value


def as_state(value: Any, what: str) -> tuple[float, ...]:
    """Six numbers, or a position and a velocity, in km and km/s."""
    try:
        if len(value) == len(_STATE_UNITS):
            parts = zip(value, _STATE_UNITS, strict=True)
            value = [x for part, unit in parts for x in _triple(in_own_unit(part, what, unit))]
        elif any(hasattr(each, "unit") for each in value):
            value = [in_own_unit(x, what, _STATE_UNITS[n >= 3]) for n, x in enumerate(value)]
        x, y, z, vx, vy, vz = (float(as_number(each, what)) for each in value)
    except (TypeError, ValueError):
        remedy = "give a position (km), then a velocity (km/s)"
        raise InputError(f"the {what} is not six numbers", remedy) from None
    return x, y, z, vx, vy, vz


def _triple(values: Any) -> tuple[Any, Any, Any]:
    x, y, z = values
    return x, y, z


def as_number(value: Any, what: str, remedy: str = "give a number") -> float:
    """Return a real number. An int stays an int."""
    if type(value) in (float, int):
        return value
    value = in_own_unit(value, what)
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
    value = _span_in_days(value, what)
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, np.timedelta64):
        if np.isnat(value) or np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            raise bad_field(what, f"is {value!r}, which has no fixed length", "give days")
        return float(value / _DAY)
    return as_number(value, what, "give a number of days, a timedelta or a timedelta64")


def as_mjd(value: Any, what: str) -> float:
    """Return an MJD, a date as text, a `date`, a `datetime` or a `datetime64` as an MJD."""
    value = _epoch_as_mjd(value)
    if isinstance(value, str):
        value = epochs.parse_date(value) if (number := parse_number(value)) is None else number
    elif isinstance(value, date) and value == value:  # pandas has a date that is none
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
    is_dated = isinstance(value, date | np.datetime64) or _epoch_as_mjd(value) is not value
    check = epochs.check_mjd if is_dated else epochs.check_number
    return check(float(as_mjd(value, what)))


def as_numbers(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_number` to one value or an array."""
    return _each(as_number, in_own_unit(values, what), what)


def as_day_counts(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_days` to one value or an array."""
    return _each(as_days, _span_in_days(values, what), what)


def as_mjds(values: Any, what: str) -> NDArray[np.float64]:
    """Apply `as_mjd` to one value or an array."""
    mjds = _each(as_mjd, in_own_unit(_epoch_as_mjd(values), what), what)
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
