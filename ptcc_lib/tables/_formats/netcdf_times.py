"""Find the time axis of a NetCDF file, and write its times as the file's own clock shows them."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import assemble, shift
from ptcc_lib._core.dates.names import DATE_NAME
from ptcc_lib._core.dates.text import offset_in
from ptcc_lib.tables._cells import Column, Notes, Request
from ptcc_lib.tables._formats.netcdf_variables import SINCE, Variable
from ptcc_lib.tables._limits import CELLS_IN_A_STRING, CELLS_IN_AN_OBJECT, TooLargeError

# cftime misreads some of the spellings that the conventions allow, such as an offset of -6:00.
_ORIGIN = re.compile(
    r"(?!.*[AP]M)(?P<year>-?\d{1,4}+)-?(?P<month>\d\d?+)-?(?P<day>\d\d?)(?!\d)"
    r"(?:[T_ ]+(?P<hour>\d\d?)(?::?(?P<minute>\d\d?)(?::?(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?P<zone>.*)"
)
_OFFSET = re.compile(r"(?:Z|UTC|GMT)? *(?:(?P<sign>[+-]?)(?P<hours>\d\d??):?(?P<minutes>\d\d)?)?")


def find_clock(variables: list[Variable], request: Request) -> Variable | None:
    def rank(variable: Variable) -> tuple[bool, bool, bool, bool, int]:
        name = variable.name
        is_axis = name in variable.lengths or "time" in (name, variable.attribute("standard_name"))
        is_named = bool(DATE_NAME.fullmatch(name))
        return name == request.date_column, variable.is_time, is_axis, is_named, variable.size

    named = [v for v in variables if DATE_NAME.fullmatch(v.name) or v.name == request.date_column]
    counted = [variable for variable in variables if variable.is_time and variable.lengths]
    return max(counted + [v for v in named if len(v.lengths) == 1], key=rank, default=None)


def read_times(clock: Variable, bounds: list[Variable], notes: Notes) -> Column:
    """Return the local times, with their offset from UTC and the length of their periods."""
    clock.budget.spend(CELLS_IN_A_STRING * clock.size)
    lines = np.arange(1, clock.size + 1)
    if not clock.is_time:
        return Column("date", clock.values(), lines)
    times, offset = _decode(clock.values(), clock.attribute("units"), clock)
    starts, length = _periods(times, clock, bounds, notes)
    return Column("date", np.datetime_as_string(starts, "s").astype(object), lines, offset, length)


def _periods(
    times: pd.DatetimeIndex, clock: Variable, bounds: list[Variable], notes: Notes
) -> tuple[pd.DatetimeIndex, float]:
    """Return the starts of the bounds, since a mean is often stamped with their end.

    The usual seconds between the bounds come second, up to a day.
    """
    names = clock.attribute("bounds").split() or [f"{clock.name}_bnds", f"{clock.name}_bounds"]
    for pairs in (v for v in bounds if v.name in names and v.size == 2 * clock.size):
        values = pairs.values() if next(iter(pairs.lengths)) in clock.lengths else pairs.values().T
        first, last = values.min(axis=1), values.max(axis=1)
        if np.isfinite(values).all() and len(np.unique(first)) >= times.nunique():
            units = (pairs if pairs.is_time else clock).attribute("units")
            starts, ends = _decode(first, units, clock)[0], _decode(last[:30], units, clock)[0]
            if (starts != times).any():
                notes.add("time-bounds", f"dated each row by its bounds in {pairs.name!r}.")
            return starts, min(86400, (ends - starts[:30]).median().total_seconds())
    if clock.attribute("bounds") and (times == times.normalize()).all():
        notes.add(
            "no-time-bounds",
            f"the bounds {names[0]!r} are missing or unusable, so each time was taken to start "
            f"its period. If it is the end, date the rows anew: {_redating(clock)}",
            doubt=True,
        )
    return times, 0


def _decode(values: np.ndarray, units: str, clock: Variable) -> tuple[pd.DatetimeIndex, int | None]:
    """Return the times, and their minutes ahead of UTC if those are known."""
    import netCDF4

    def dates(counts: Any, units: str) -> Any:
        with warnings.catch_warnings(action="ignore"):  # They concern years before the first.
            return netCDF4.num2date(counts, units, calendar)

    calendar = clock.attribute("calendar").lower().strip() or "standard"
    subject = f"the times in {clock.name!r} ({units!r}, calendar {calendar!r})"
    if not np.isfinite(values).all():
        fix = f".dropna({next(iter(clock.lengths))!r}, subset=[{clock.name!r}])"
        raise ValueError(f"{subject} have gaps. Drop those rows: {_with_xarray(fix)}")
    try:
        unit, start = SINCE.split(units.strip(), maxsplit=1)
        origin = _ORIGIN.fullmatch(start).groupdict("0")  # type: ignore[union-attr]
        length = np.diff(dates([0, 1], f"{unit} since 2000-01-01"))[0].total_seconds()
        seconds = 3600 * int(origin["hour"]) + 60 * int(origin["minute"]) + float(origin["second"])
        days, seconds = np.divmod(np.round(length * values + seconds), 86400)
        codes, days = pd.factorize(days)
        clock.budget.spend(CELLS_IN_AN_OBJECT * len(days))
        midnights = dates(days, "days since {year}-{month}-{day}".format(**origin))
    except TooLargeError:
        raise
    except (ValueError, OverflowError, TypeError, KeyError, AttributeError):
        raise ValueError(f"{subject} are not read. Date the rows: {_redating(clock)}") from None
    year, month, day = np.array([(t.year, t.month, t.day) for t in midnights], dtype=float).T
    local = assemble({"year": year, "month": month, "day": day}, years=(1, 9999))
    if local.hasnans:
        fix = f".convert_calendar('standard', {clock.name!r}, align_on='date')"
        raise ValueError(f"{subject} are not all dates. Convert them: {_with_xarray(fix)}")
    zone = _OFFSET.fullmatch(origin["zone"].upper())
    # Units that name no zone are in UTC, but their midnights are plain dates.
    offset = offset_in(zone) if zone and (origin["zone"] or seconds.any()) else None
    return shift(local[codes], seconds), offset


def _with_xarray(steps: str, options: str = "") -> str:
    return f"xarray.open_dataset(path{options}){steps}.to_netcdf('new.nc')."


def _redating(clock: Variable) -> str:
    dates = f"pandas.date_range(first_day, periods={clock.size}, freq=step)"
    steps = f".assign_coords({{{clock.name!r}: ({next(iter(clock.lengths))!r}, {dates})}})"
    return f"{_with_xarray(steps, ', decode_times=False')} The step of months is 'MS'."
