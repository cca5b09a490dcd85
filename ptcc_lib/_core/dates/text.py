"""Recognise and parse dates and times that are written as text."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.column import Column
from ptcc_lib._core.dates.calendar import assemble, full_year, mostly, shift
from ptcc_lib._core.notes import Notes

ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2} | {
    f"{region}{season}T": hours + (season == "D")
    for region, hours in {"A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}.items()
    for season in "SD"
}
# English, German, French, Spanish, Portuguese, Italian and Dutch, in full or cut short.
_MONTH_WORDS = (
    "january januar jänner janvier enero janeiro gennaio januari",
    "february februar février fevrier febrero fevereiro febbraio februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
)
_MONTHS = {
    word[:length]: number
    for number, words in enumerate(_MONTH_WORDS, 1)
    for word in words.split()
    for length in (3, 4, None)
    if word[:length] != "jui"
}
_MONTH_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_BREAK = "[-/., ]"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d+)?))? *(?:(?P<half>[ap]m)|Uhr)?"
    rf" ?(?P<zone>{'|'.join(ZONES)})?"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?(?::\d\d)?)?",
    re.I,
)
_BEFORE_TIME = re.compile(rf"(?:[T_]|{_BREAK}+)(?=\d\d?:\d)", re.I)
# A whole day, then a time in any other way: 20240131/1330, 2024-01-31T13Z, 31JAN2024:13:30:00.
_COMPACT = re.compile(
    r"(?P<day>\d{8}|\d{4}[-/.]\d\d[-/.]\d\d|\d\d[-/.]\d\d[-/.]\d{4}|\d\d[a-z]{3}\d{4})"
    r"(?:[T_:-]|/(?!\d{4}-\d\d-)|(?=\d\d:)| )"
    r"(?P<hour>[01]\d|2[0-4])(?:[:.h-]?(?P<minute>[0-5]\d)"
    r"(?:[:.-]?(?P<second>[0-5]\d(?:\.\d+)?))?)? ?(?P<zone>Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.I,
)
_BRACKETED_ZONE = re.compile(r" ?[(\[][A-Z][A-Za-z_/+\d:-]*[)\]]")
_HOURS = re.compile(r"(\d\d)\s[-–]\s(\d\d)")
_UNTIL = re.compile(r"\s+(?:[-–—/]|to|bis)\s+|[–—~]|/(?=\d{4}-|\d{8})|(?<=^\d\d:\d\d)-(?=\d\d:)")
_FORMS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*{_BREAK}*)?{form}", re.I)
    for form in (
        rf"(?P<year>\d{{4}})(?:{_BREAK}+|年)(?P<month>\d\d?)(?:{_BREAK}+|月)(?P<day>\d\d?)[日Z.]?",
        rf"(?P<swaps>)(?P<day>\d\d?){_BREAK}+(?P<month>\d\d?){_BREAK}+{_YEAR}",
        rf"(?P<reverses>){_DAY}{_BREAK}*{_MONTH_NAME}{_BREAK}*{_YEAR}",
        rf"{_MONTH_NAME}{_BREAK}*{_DAY}{_BREAK}+{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH_NAME}(?:[-/ ]{_DAY})?",
        r"(?P<year>\d{4})(?:(?:[-/]|-?M)(?P<month>\d\d?)|[- ]?Q(?P<quarter>[1-4]))",
        r"(?P<year>\d\d)/(?P<month>\d\d?)/(?P<day>\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_MONTH_NAME}(?:{_BREAK}+|(?=\d{{4}})){_YEAR}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    )
]
_PLAIN_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?)?)?")
# One number, or two such as 1.5,20.
_NUMBERS = re.compile(r"-*\d*\.?\d*|\d+\.\d+, ?\d+|\d+, ?\d+\.\d+")


class AmbiguousDatesError(ValueError):
    """The day and the month could swap. ``likelier`` is the order with the shorter steps."""

    def __init__(self, place: str, likelier: str) -> None:
        super().__init__(
            f'{place} is ambiguous. Pass date_order="dmy" if the day comes first, or '
            'date_order="mdy" if the month does.'
        )
        self.likelier = likelier


class _Day(NamedTuple):
    """The numbers in a date, read with the day first where it could swap with the month."""

    year: float
    month: float
    day: float
    may_swap: bool = False
    has_short_year: bool = False
    may_reverse: bool = False  # The day and the year could swap.


_NO_DAY = _Day(np.nan, np.nan, np.nan)


@lru_cache(maxsize=2**16)
def _read_day(text: str) -> _Day:
    if not (match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)):
        return _NO_DAY
    fields = match.groupdict()
    year, day = int(fields["year"]), int(fields.get("day") or 1)
    if "name" in fields:
        month = month_number(fields["name"])
    else:
        month = 3 * int(fields["quarter"]) - 2 if fields.get("quarter") else int(fields["month"])
    may_swap, is_short = "swaps" in fields, len(fields["year"]) == 2
    return _Day(
        year, month, day, may_swap, is_short, may_swap or (is_short and "reverses" in fields)
    )


def _start(cell: str) -> str:
    """Cut an interval to its start. A zone in brackets goes too: it often ignores summer time."""
    if (hours := _HOURS.fullmatch(cell)) and int(hours[2]) % 24 == (int(hours[1]) + 1) % 24:
        return f"{hours[1]}:00"
    start, *end = _UNTIL.split(_BRACKETED_ZONE.sub("", cell), maxsplit=1)
    if end and ":" in start and _TIME.fullmatch(end[0]):
        return start
    return start if not end or (is_date(end[0]) and is_date(start)) else cell


def _day_and_time(cell: str) -> tuple[str, str]:
    if len(cell) <= len("2024-01-31") and ":" not in cell:
        return cell, ""
    if stamp := _COMPACT.fullmatch(cell) or _COMPACT.fullmatch(cell := _start(cell)):
        day, hour, minute, second, zone = stamp.groups("")
        return day, f"{hour}:{minute or 0}:{second or 0}{zone}"
    day, *rest = _BEFORE_TIME.split(cell, maxsplit=1)
    return day, rest[0] if rest else ""


def period_length(periods: Iterable[str]) -> float:
    """Return the usual seconds from start to end, if the cells are periods that pass midnight.

    Only the clocks count, so that a day is the most.
    """
    lengths = []
    for period in periods:
        bounds = _UNTIL.split(_BRACKETED_ZONE.sub("", period))
        if len(bounds) != 2 or bounds[0] == bounds[1] or not is_date(bounds[0]):
            return 0
        start, end = (clock(b if is_time(b) else _day_and_time(b)[1])[0] for b in bounds)
        lengths.append(86400 + end - start if end <= start else 0)
    return float(np.median(lengths or [0]))


def month_number(name: str) -> float:
    return _MONTHS.get(name.lower().removesuffix("."), np.nan)


@lru_cache(maxsize=2**12)
def is_date(cell: str) -> bool:
    """Recognise a date that cannot be taken for a number."""
    if not 6 <= len(cell) <= 100 or _NUMBERS.fullmatch(cell):
        return False
    day, time = _day_and_time(cell)
    return _read_day(day) is not _NO_DAY and (not time or _TIME.fullmatch(_start(time)) is not None)


def is_time(cell: str) -> bool:
    return bool(re.search(r":\d\d|\s", cell) and _TIME.fullmatch(_start(cell)))  # 2:1 is a ratio.


@lru_cache(maxsize=2**12)
def clock(text: str) -> tuple[float, float]:
    """Return the seconds since midnight, and the offset in minutes or NaN."""
    if not (time := _TIME.fullmatch(_start(text))):
        return np.nan if text.strip("-:") else 0, np.nan
    hour, minute, second = int(time["hour"]), int(time["minute"]), float(time["second"] or 0)
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].lower() == "pm")
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        return np.nan, np.nan
    offset = 60 * ZONES[time["zone"].upper()] if time["zone"] else np.nan
    if time["sign"]:
        offset = offset_in(time)
    return 3600 * hour + 60 * minute + second, offset


def offset_in(match: re.Match[str]) -> int:
    """Return the minutes of an offset that was matched as ``sign``, ``hours`` and ``minutes``."""
    minutes = 60 * int(match["hours"] or 0) + int(match["minutes"] or 0)
    return -minutes if match["sign"] == "-" else minutes


def parse_written(
    column: Column, date_order: str | None, notes: Notes
) -> tuple[pd.DatetimeIndex, np.ndarray | None]:
    """Return the dates, and each row's ``clock`` if the dates do not hold it already."""
    first = column.sample[0] if column.sample else ""
    if _PLAIN_ISO.fullmatch(first) and column.lengths <= {0, len(first)}:
        with suppress(ValueError):
            times = pd.to_datetime(column.cells, format="ISO8601", cache=False)
            return times.tz_localize(None).as_unit("us"), None
    # Days and times of day are few even in a long table, so each is parsed once.
    codes, cells = column.distinct
    halves = np.array(list(map(_day_and_time, cells)), dtype=object)
    (day_codes, days), (time_codes, hours) = map(pd.factorize, halves.T)
    clocks = np.array(list(map(clock, hours)))[time_codes[codes]]
    fields = zip(*map(_read_day, days), strict=True)
    *numbers, may_swap, is_short, may_reverse = np.array(list(fields), dtype=float)
    rows = day_codes[codes]
    is_day = ~np.isnan(numbers[0])[rows]

    def read(order: str) -> pd.DatetimeIndex:
        year, month, day = numbers
        if order == "mdy":
            month, day = np.where(may_swap, (day, month), (month, day))
        elif order == "ymd":
            year, day = np.where(may_reverse, (day, year), (year, day))
        year = np.where(is_short, full_year(year), year)
        return assemble({"year": year, "month": month, "day": day}, (1000, 2999))[rows]

    if date_order or not may_reverse.any():
        best = read(date_order or "dmy")
    elif is_short.any() and mostly(read("ymd").notna()[is_day]):
        best = _in_order([read("dmy"), read("mdy"), read("ymd")], is_day, column, notes)
    else:
        best = _likelier({"dmy": read("dmy"), "mdy": read("mdy")}, clocks[:, 0], column)
    if is_short.any():
        notes.add(
            "two-digit-years",
            f"column {column.name!r} has two-digit years, and was taken to run from "
            f"{best.min()!s:.10} to {best.max()!s:.10}.",
        )
    return best, clocks


def _in_order(
    readings: list[pd.DatetimeIndex], is_day: np.ndarray, column: Column, notes: Notes
) -> pd.DatetimeIndex:
    """Choose among day, month and year first: the reading that puts the rows in order."""
    day_first, month_first, year_first = readings
    possible = [days for days in readings if mostly(days.notna()[is_day])]
    ordered = [days for days in possible if _runs_one_way(days.dropna().unique())]
    # Of several in order, the year is seldom first.
    choices = [days for days in ordered if days is not year_first] or ordered or possible
    best = min(choices, key=lambda days: np.diff(np.unique(days.dropna().asi8)).max(initial=0))
    rivals = [days for days in ordered or possible if days.isna().sum() <= best.isna().sum()]
    is_customary = best.equals(day_first) and best.equals(month_first)  # As 31-Jan-24 is.
    if not (is_customary or all(map(best.equals, rivals))):
        row = best.notna().argmax()
        text = f"the order of the rows does not tell how to read {column.text(row)!r}."
        notes.add("dates", f"{text} It was taken for {best[row].date()}.", doubt=True)
    return best


def _runs_one_way(days: pd.DatetimeIndex) -> bool:
    return bool(days.is_monotonic_increasing or days.is_monotonic_decreasing)


def _likelier(
    readings: dict[str, pd.DatetimeIndex], seconds: np.ndarray, column: Column
) -> pd.DatetimeIndex:
    """Choose between day first and month first: by the faults, or else by far steadier steps."""
    best, other = sorted(readings.values(), key=lambda days: days.isna().sum())
    if (best.isna() != other.isna()).any() or best.equals(other):
        return best
    steps = {
        order: np.diff(shift(days, seconds).dropna().unique().sort_values().asi8)
        for order, days in readings.items()
    }
    order, rival = sorted(steps, key=lambda order: steps[order].max(initial=0))
    unevenness = {order: own.max() / own.min() for order, own in steps.items() if len(own) > 4}
    if unevenness.get(rival, 0) > 10 * unevenness.get(order, np.inf):
        return readings[order]
    raise AmbiguousDatesError(column.locate((other != best).argmax()), order)
