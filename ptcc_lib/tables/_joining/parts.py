"""Recognise files that hold parts of one record, by names that differ only in their dates."""

import calendar
import re
from itertools import pairwise

import pandas as pd

from ptcc_lib.tables._files import File

_MONTH = "|".join(name for name in (*calendar.month_name, *calendar.month_abbr) if name)
# A year, with what may say more closely which part of it.
_PERIOD = re.compile(
    rf"(?:(?:{_MONTH}|(?<![^\W_])[01]\d)[-_. ](?=\d{{4}}(?![-_./]?\d)))?"
    r"(?<!\d)(?P<year>(?:18|19|20)\d\d)"
    rf"(?:[-_./ ]?(?:[01]\d(?:[-_./]?[0-3]\d(?:[T_]?\d{{4,6}})?)?|[QH][1-4]|{_MONTH}))?(?!\d)",
    re.I,
)
# What exporters and browsers add to the names of further files.
_COUNT = re.compile(r"\(\d+\)|(?<![a-z])(part|teil|chunk|page)[-_ ]?\d+", re.I)


def as_records(times: dict[File, pd.DatetimeIndex]) -> dict[File, File]:
    """Map each file to its record: itself, or the name that it shares with the other parts.

    ``times`` holds at least the first and the last time of each file.
    """
    namesakes: dict[str, list[File]] = {}
    for file, own in times.items():
        namesakes.setdefault(_without_period(file.name, own), []).append(file)
    records = {file: file for file in times}
    for name, files in namesakes.items():
        if len(files) > 1 and _follow_each_other([times[file] for file in files]):
            sheet = files[0].sheet and _without_period(files[0].sheet, times[files[0]])
            records |= dict.fromkeys(files, File(name, b"", sheet=sheet))
    return records


def _without_period(name: str, times: pd.DatetimeIndex) -> str:
    """Cut from a name the dates that the file's own rows bear out. Other numbers may be sites."""
    # A period may be named after the day that follows it.
    years = {times.min().year, times.max().year, (times.max() + pd.DateOffset(days=1)).year}
    name = _PERIOD.sub(lambda match: "\0" if int(match["year"]) in years else match[0], name)
    name = _COUNT.sub("\0", name)
    name = re.sub(r"[-_ ]*\0([-_ ]|to|bis|\0)*\0|[-_ ]*\0", "", name)
    return re.sub(r"(^|/)[-_ ]+", r"\1", name)


def _follow_each_other(parts: list[pd.DatetimeIndex]) -> bool:
    """Tell parts that mostly cover different times from sites that cover the same."""
    spans = sorted((times.min(), times.max()) for times in parts)
    return all(
        end - next_start <= min(end - start, next_end - next_start) / 2
        for (start, end), (next_start, next_end) in pairwise(spans)
    )
