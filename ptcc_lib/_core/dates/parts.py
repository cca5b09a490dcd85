"""Date the rows by columns of years, months and days, which may be those of a water year."""

import calendar
import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from ptcc_lib._core.column import Column
from ptcc_lib._core.dates.calendar import (
    YEARS,
    are_years,
    assemble,
    full_year,
    is_ordered,
    mostly,
    within,
)
from ptcc_lib._core.dates.names import PART_NAMES, WATER_NAME
from ptcc_lib._core.dates.text import month_number
from ptcc_lib._core.inputs import Array
from ptcc_lib._core.notes import Notes

Parts: TypeAlias = dict[str, Array]

_USUAL_STARTS = (9, 10, 11)  # Of a water year.


def from_parts(
    columns: Sequence[Column], has_header: bool, notes: Notes
) -> tuple[pd.DatetimeIndex | None, list[Column]]:
    """Return the dates, if there are such columns, and the columns used."""
    blank = np.broadcast_to(np.nan, len(columns[0].cells) if columns else 0)
    values = [blank if (part := _as_part(column)) is None else part for column in columns]
    names = [column.name.lstrip("#") if has_header else "" for column in columns]
    found = _find_parts(names, values) or _years_alone(names, values)
    if not found:
        return None, []
    sources = {part: columns[position] for part, position in found.items()}
    used = list(sources.values())
    parts = _values_of(found, values)
    if len(parts) > 1:
        others = [column for column in columns if column not in used]
        parts, months = _to_calendar(parts, sources, others, has_header, notes)
        used += months
    # An hour that never changes only says when the day's value was taken.
    if not any(np.ptp(parts[part]) for part in ("hour", "minute") if part in parts):
        parts = {part: parts[part] for part in parts if part not in ("hour", "minute")}
    return assemble(parts), used


def _as_part(column: Column) -> Array | None:
    is_month = not column.is_parsed and column.sample and month_number(column.sample[0]) > 0
    return column.map(month_number) if is_month else column.whole


def _years_alone(names: Sequence[str], columns: Sequence[Array]) -> dict[str, int]:
    """Find years by their name, or in a first column that counts them one by one."""
    for position, (name, years) in enumerate(zip(names, columns, strict=True)):
        if np.isnan(years[:100]).all() or not are_years(years):
            continue
        # "Mean year" may be a variable, so such a name needs years that follow each other too.
        is_hinted = len(name) > 1 and PART_NAMES["year"].fullmatch(name)
        follow = is_ordered(years) or mostly(np.diff(np.sort(years)) == 1)
        is_count = position == 0 and len(years) > 4 and set(np.diff(years)) in ({1}, {-1})
        if name.lower() == "year" or (is_hinted and follow) or is_count:
            return {"year": position}
    return {}


def _find_parts(names: Sequence[str], columns: Sequence[Array]) -> dict[str, int]:
    """Return the positions of the columns that hold a year, a month and so on, if any do."""
    found = _named_parts(names, columns) or _adjacent_parts(columns)
    last = max(found.values(), default=0) if found.keys() & {"day", "day of year"} else len(names)
    for position, part, high in ((last + 1, "hour", 24), (last + 2, "minute", 59)):
        if position >= len(names) or not within(columns[position], 0, high).all():
            break
        repeats = assemble(_values_of(found, columns)).has_duplicates
        # A lone "h" may be a water level, and "min" a minimum.
        named = PART_NAMES[part].fullmatch(names[position])
        if not (
            (repeats and (named or not names[position]))
            or (named and names[position].lower() not in ("h", "min", "mm"))
            or (named and np.ptp(columns[position]) == 0)
        ):
            break
        found[part] = position
    return found


def _values_of(found: Mapping[str, int], columns: Sequence[Array]) -> Parts:
    parts = {part: columns[position] for part, position in found.items()}
    return parts | {"year": full_year(parts["year"])}


def _named_parts(names: Sequence[str], columns: Sequence[Array]) -> dict[str, int]:
    found: dict[str, int] = {}
    # Plain names first: "year" before "water year".
    order = sorted(range(len(names)), key=lambda i: bool(re.search(r"\w[ _.]\w", names[i])))
    for part, high in (("year", YEARS[1]), ("month", 12), ("day", 31), ("day of year", 366)):
        for position in order:
            if (
                PART_NAMES[part].fullmatch(names[position])
                and mostly(within(columns[position], part != "year", high))
                and (part != "year" or _may_be_years(names[position], columns[position]))
                and (part == "year" or not _counts_days(names[position], names[found["year"]]))
            ):
                found[part] = position
                break
        if not found:
            return {}
    for wanted in (("year", "month", "day"), ("year", "day of year"), ("year", "month")):
        if all(part in found for part in wanted):
            return {part: found[part] for part in wanted}
    return {}


def _counts_days(name: str, year: str) -> bool:
    """Tell a count such as "frost day" from "obs day" beside "obs year"."""
    match = re.fullmatch(r"(?!julian)(.+[ _.])day", name, re.I)
    return match is not None and not year.startswith(match[1])


def _may_be_years(name: str, values: Array) -> bool:
    short = name.lower() in ("yy", "yr", "year") and mostly(within(values, 0, 99))
    return short or are_years(values)


def _adjacent_parts(columns: Sequence[Array]) -> dict[str, int]:
    """Find a year beside counts that step through it, under names that say nothing."""
    for year in (position for position, values in enumerate(columns) if are_years(values[:9])):
        for offsets, longest in (
            ({"month": 1, "day": 2}, 1),
            ({"month": -1, "day": -2}, 1),
            ({"month": -2, "day": -1}, 1),
            ({"month": 1}, 31),
            ({"day of year": 1}, 1),
        ):
            found = {"year": year} | {part: year + offset for part, offset in offsets.items()}
            counts = [year + offset for offset in offsets.values()]
            if all(0 <= i < len(columns) and 1 <= columns[i][0] <= 366 for i in counts):
                dates = assemble(_values_of(found, columns))
                days = np.abs(np.diff(dates.dropna().unique().to_numpy())) / np.timedelta64(1, "D")
                if mostly(dates.notna()) and len(days) > 1 and mostly(days <= longest):
                    return found
    return {}


def _to_calendar(
    parts: Parts, sources: dict[str, Column], others: list[Column], has_header: bool, notes: Notes
) -> tuple[Parts, list[Column]]:
    """Return the parts of calendar dates, and any other column that was needed to find them."""
    for twin in others if "month" in parts else []:
        if twin.whole is None or not within(twin.whole, 1, 12).all():
            continue
        # A twin counts the same months from another start.
        leads = np.unique((twin.whole - parts["month"]) % 12)
        if len(leads) != 1 or not leads[0] > 0:
            continue
        start = int(leads[0]) + 1
        moved = parts | {"year": parts["year"] - (twin.whole >= start), "month": twin.whole}
        # Within one month, any constant could be a twin. It needs a name, or else the last place.
        is_placed = PART_NAMES["month"].fullmatch(twin.name) or (
            not has_header and twin is others[-1]
        )
        if twin.n_distinct == 1 and not (is_placed and start in _USUAL_STARTS):
            continue
        if _is_calendar_month(twin, start, parts, moved):
            notes.add(
                "water-year",
                f"{sources['month'].name!r} counts the months of a water year from "
                f"{calendar.month_name[start]}, so the calendar month was taken from "
                f"{twin.name!r}. Each water year was taken to be named after the year in which "
                f"it ends, which puts the first row in {moved['year'][0]:.0f}.",
                doubt=True,
            )
            return moved, [twin]
    for column in sources.values():
        if WATER_NAME.fullmatch(column.name) or ("month" in parts and _turns_after_january(parts)):
            raise ValueError(
                f"{column.name!r} belongs to a year that does not start in January. Add the "
                "calendar year and month, or the date."
            )
    return parts, []


def _is_calendar_month(twin: Column, start: int, parts: Parts, moved: Parts) -> bool:
    """Of two counts of months, tell whether the twin is the calendar's, by the surest sign."""
    if WATER_NAME.fullmatch(twin.name):
        return False
    n_faults, n_moved_faults = (assemble(p).isna().sum() for p in (parts, moved))
    if n_faults != n_moved_faults:
        return bool(n_moved_faults < n_faults)
    return start in _USUAL_STARTS


def _turns_after_january(parts: Parts) -> bool:
    """Recognise a year that runs on from December into January, and turns in another month."""
    months, new_years = parts["month"], np.diff(parts["year"])
    new_months = np.diff(months)
    is_in_order = mostly(np.isin(new_months, (0, 1, -11)))
    if not (is_in_order and ((new_months == -11) & (new_years == 0)).any()):
        return False
    is_one_year = not new_years.any() and months[0] == months[-1] + 1
    return bool(is_one_year or ((new_months == 1) & (new_years == 1)).any())
