"""Give each column of a table its role, and each series its dates."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import mostly
from ptcc_lib._core.dates.columns import columns_of_dates
from ptcc_lib._core.dates.names import DATE_NAME
from ptcc_lib.tables import _names
from ptcc_lib.tables._cells import Column, Dates, Notes, Request, Table, Values, listed
from ptcc_lib.tables._joining.align import Piece, align, settle, side_by_side
from ptcc_lib.tables._joining.join import Reading
from ptcc_lib.tables._layout.across import from_days_across, upright
from ptcc_lib.tables._layout.dates import is_fractional_year, read_dates, read_parts
from ptcc_lib.tables._layout.sites import find_keys, find_site_number, label_of, split_by_site
from ptcc_lib.tables._layout.variables import may_be_rating, observations, parse_all, pop_row_labels
from ptcc_lib.tables._numbers import detect_decimal, is_text


class _Group(NamedTuple):
    """Columns that share their dates, which fill these rows of the table."""

    dates: Dates | None
    columns: list[Column]
    rows: np.ndarray | slice = slice(None)


def read_series(table: Table, request: Request, notes: Notes) -> Reading:
    """Find the dates, then the sites, then the observations, and give each site its rows."""
    _check_named_columns(table, request)
    if (turned := upright(table, request, notes)) is not table:
        table, request = turned, replace(request, site_column=[])
    columns, asked = _requested_columns(table, request)
    groups = _date_groups(columns, table, request, notes)
    dates = groups[0].dates

    data = [column for group in groups for column in group.columns]
    keys = find_keys(data, dates, table, request) if len(groups) == 1 else []
    others = [column for column in data if column not in keys]
    row_labels = pop_row_labels(others, request)

    wanted = [column for name in asked for column in others if column.name == name]
    kept = observations(wanted or others, columns, dates, request, notes)
    decimal = table.decimal or detect_decimal(kept, (c for c in others if c not in kept))
    values = parse_all(kept, decimal, request, notes)

    if dates is None:
        pieces = [Piece(table.site, pd.DataFrame(values, index=row_labels))]
    elif len(groups) > 1:
        pieces = [Piece(table.site, _join_groups(groups, kept, values, request, notes))]
    elif daily := from_days_across(dates, keys, values, notes):
        pieces = split_by_site(*daily, None, table, notes)
    else:
        pieces = split_by_site(dates, keys, values, find_site_number(others, keys), table, notes)
    if len(keys) > 1 and not request.columns:
        _note_kinds(keys, pieces[0], notes)
    return Reading(
        pieces,
        is_long=len(pieces) > 1 or any(key.n_distinct > 1 for key in keys),
        is_picked=bool(wanted),
        has_header=table.has_header,
        kind=_only_kind(others, keys),
        ratings=tuple(column.name for column in kept if may_be_rating(column)),
    )


def _check_named_columns(table: Table, request: Request) -> None:
    names = [column.name for column in table.columns]
    for name in (*request.site_column, request.date_column):
        if name is not None and name not in names:
            raise ValueError(f"there is no column {name!r}. The columns are {listed(names, 30)}.")


def _requested_columns(table: Table, request: Request) -> tuple[list[Column], list[str]]:
    """Return the columns that are not excluded, and the names of those that were asked for."""
    columns = [column for column in table.columns if column.name or column.sample]
    names = [column.name for column in columns]
    excluded, asked = request.match(request.exclude, names), request.match(request.columns, names)
    return [column for column in columns if column.name not in excluded], asked


def _note_kinds(keys: list[Column], first: Piece, notes: Notes) -> None:
    kind = (first.site or "").removeprefix(keys[0].text(0))
    notes.add(
        "several-kinds",
        f"a site has a series for each {keys[1].name!r}, and all were read. To keep one kind, "
        f"pass columns={['*' + kind]}.",
    )


def _only_kind(data: list[Column], keys: list[Column]) -> str | None:
    """Name what the table measures, if a column such as PARAM says so and never changes."""
    kinds = [c for c in data if _names.KIND_NAME.fullmatch(c.name) and c.n_distinct == 1]
    return label_of(kinds[0], kinds[0].distinct[1][0]) if kinds and len(keys) == 1 else None


def _date_groups(
    columns: list[Column], table: Table, request: Request, notes: Notes
) -> list[_Group]:
    """Return one group, or one for each column of dates if series have their own."""
    dated = _columns_of_dates(columns, request)
    if not dated and request.date_column is None:
        columns = _with_merged_parts(columns, table.has_header, request)
        dated = [column for column in columns if column not in table.columns]
    spans = _own_dates(columns, dated, request)
    if len(spans) > 1:
        _note_own_dates([date.name for date, _ in spans], notes)
        return [_own_group(date, others, request, notes) for date, others in spans]
    full = [column for column in dated if 2 * column.filled.sum() >= len(column.cells)]
    if not full:
        # Numbers that were asked for by name are data, even under a name such as "year".
        unclaimed = [column for column in columns if column.name not in request.columns]
        dates, used = read_parts(unclaimed, table.has_header, notes, request.timezone)
    else:
        dates, used = read_dates(_main_dates(full), columns, request, notes)
    if dates is None:
        _check_unknown_dates(columns, request, notes)
    return [_Group(dates, [column for column in columns if column not in used])]


def _columns_of_dates(columns: list[Column], request: Request) -> list[Column]:
    if request.date_column is not None:
        return [column for column in columns if column.name == request.date_column][:1]
    dated = columns_of_dates(columns)
    return [c for c in dated if not (c.is_parsed and c.name in request.columns)] or dated


def _note_own_dates(names: list[str], notes: Notes) -> None:
    text = f"joined {len(names)} sets of columns on their own dates."
    if names[0] and names[0] != names[1]:
        text += f" If one column dates them all, pass date_column={names[0]!r}."
    notes.add("own-dates", text)


def _check_unknown_dates(columns: list[Column], request: Request, notes: Notes) -> None:
    """Rows that have dates must not be read as if they had none."""
    for column in columns:
        digits = [len(re.findall(r"\d", cell)) for cell in column.sample]
        is_named = DATE_NAME.fullmatch(column.name) and any(digits)
        is_written = bool(digits) and is_text(column, request)
        if is_named and is_written and not request.columns:
            raise ValueError(
                f"{column.locate(0)} is not a date like 2024-01-31. Rewrite the dates, or do "
                f"without them with exclude={[*request.exclude, column.name]}."
            )
        is_stamp = is_written and min(digits) >= 6 and 2 * column.n_distinct > len(column.cells)
        is_stamp = is_stamp and bool(column.name or re.search(r"\d\D+\d", column.sample[0]))
        is_passed_over = is_named and request.columns and column.name not in request.columns
        if is_stamp or is_passed_over or is_fractional_year(column):
            notes.add(
                "unknown-dates",
                f"{column.locate(0)} may be a time, in a form that is not known. Without dates, "
                "seasons and cycles go unchecked. Write them as 2024-01-31 13:30.",
                [column.name],
                doubt=True,
            )


def _with_merged_parts(columns: list[Column], has_header: bool, request: Request) -> list[Column]:
    """If several sets of columns give a year, a month and a day, make one column of each."""
    merged: dict[Column, Column] = {}
    rest = [column for column in columns if column.name not in request.columns]
    while True:
        dates, used = read_parts(rest, has_header, Notes())
        if dates is None or len(used) < 3:
            break
        days = np.datetime_as_string(dates.local.to_numpy(), "s").astype(object)
        merged[used[0]] = Column("date", days, used[0].lines)
        rest = [column for column in rest if column not in used]
    if len(merged) < 2:
        return columns
    return [
        merged.get(c, c) for c in columns if c in merged or c in rest or c.name in request.columns
    ]


def _main_dates(columns: list[Column]) -> Column:
    """Prefer the dates of the observations to those of their publication or revision."""
    columns = [c for c in columns if not _names.EVENT_NAME.fullmatch(c.name)] or columns
    columns = [columns[0], *(c for c in columns[1:] if not _ends_intervals(c, columns[0]))]
    if len(columns) == 1 or columns[0].n_distinct == len(columns[0].cells):
        return columns[0]
    return max(columns, key=lambda c: (c.name.lower() == "date", c.n_distinct))


def _ends_intervals(column: Column, starts: Column) -> bool:
    """Recognise the times at which rows end: by name, or since each lies before the next start."""
    if _names.END_NAME.fullmatch(column.name) and not _names.END_NAME.fullmatch(starts.name):
        return True
    if not (column.is_parsed and starts.is_parsed):
        return False
    lengths = (column.cells - starts.cells)[:-1]
    return bool((lengths > 0).all()) and mostly(lengths < np.abs(np.diff(starts.cells)))


def _own_dates(
    columns: list[Column], dated: list[Column], request: Request
) -> list[tuple[Column, list[Column]]]:
    """Pair each column of dates with the numbers after it, or before it if it comes last."""
    if len(dated) < 2:
        return []
    # Dates that mostly repeat are those of a long table, or of some event.
    own = [c for c in dated if 4 * c.n_distinct >= 3 * c.filled.sum()]
    own = [c for c in own if not _names.EVENT_NAME.fullmatch(c.name)]
    own = own[:1] + [c for c in own[1:] if not _ends_intervals(c, own[0])]
    if len(own) < 2 or all(np.array_equal(own[0].cells, column.cells) for column in own):
        return []

    def has_numbers(span: list[Column]) -> bool:
        others = (c for c in span if c not in dated and not _names.SITE_NAME.fullmatch(c.name))
        return any(c.sample and not is_text(c, request) for c in others)

    starts = [columns.index(column) for column in own]
    if not has_numbers(columns[starts[-1] :]) and has_numbers(columns[: starts[0]]):
        spans = [columns[a + 1 : b] for a, b in pairwise([-1, *starts])]
    else:
        spans = [columns[a + 1 : b] for a, b in pairwise([*starts, len(columns)])]
        spans[0] = columns[: starts[0]] + spans[0]
    return [(date, span) for date, span in zip(own, spans, strict=True) if has_numbers(span)]


def _own_group(date: Column, others: list[Column], request: Request, notes: Notes) -> _Group:
    # A terminal puts the name of a series above its dates.
    if len(others) == 1 and not others[0].name and not DATE_NAME.fullmatch(date.name):
        others = [Column(date.name, others[0].cells, date.lines)]
    rows = np.flatnonzero(np.any([column.filled for column in (date, *others)], axis=0))
    taken = [column.take(rows) for column in others]
    dates, used = read_dates(date.take(rows), taken, request, notes)
    return _Group(
        dates, [c for c, part in zip(others, taken, strict=True) if part not in used], rows
    )


def _join_groups(
    groups: list[_Group], kept: list[Column], values: Values, request: Request, notes: Notes
) -> pd.DataFrame:
    pieces = [
        (name, settle(None, dates, {name: values[name][rows]}, "", notes))
        for dates, columns, rows in groups
        for name in (column.name for column in columns if column in kept)
        if dates
    ]
    series = {frame.columns[0]: frame.iloc[:, 0] for frame in align(pieces, request, notes)}
    return side_by_side({name: series[name] for name in values})
