"""Read the data frames, matrices and time series in R's .rda and .rds files."""

import math
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import lie_among_years
from ptcc_lib.tables._cells import (
    Column,
    NoTableError,
    Notes,
    Request,
    Table,
    listed,
    reporting_damage,
)
from ptcc_lib.tables._formats.r_dates import DATE_CLASSES, RDates
from ptcc_lib.tables._formats.r_objects import RObject
from ptcc_lib.tables._joining.join import Reading
from ptcc_lib.tables._layout.across import dates_across
from ptcc_lib.tables._layout.roles import read_series
from ptcc_lib.tables._limits import CELLS_IN_AN_OBJECT, Budget, check_table
from ptcc_lib.tables._names import FLAG_NAME

_KIND = "R file"
_TIME_AXES = {"tsp", "index", "positions"}
_MENDED_DATE = re.compile(r"^X(?=\d{4}\.\d\d\.\d\d)")  # As R makes a name of a date.
_PLACE = re.compile(r"lon|long|longitude|lat|latitude|easting|northing", re.I)


def read_r(raw: bytes, request: Request, notes: Notes) -> Reading:
    try:
        from ptcc_lib.tables._formats.r_parser import SAVE_ALONE, parse
    except (ImportError, AttributeError, KeyError) as error:  # Another rdata may lack any part.
        raise ValueError(
            f"R's files are read with rdata, which could not be imported ({error}). Install the "
            "tested version with: pip install rdata==1.1.0"
        ) from error
    budget = Budget(f"{SAVE_ALONE} If it is alone, save fewer rows or columns.")
    content = parse(raw, budget)
    with reporting_damage(_KIND):
        found = list(_contents("", content, budget))
        tables = {name or "table": one for name, one in found if len(_shape(one)) > 1}
        likeliest = max(tables, key=lambda name: _rank(name, tables[name]), default="")
        loose_dates = {_length(one): one.code for _, one in found if one.inherits(*DATE_CLASSES)}
    name = _choose(tables, request.table, likeliest)
    _check_shape(name, tables[name])
    with reporting_damage(_KIND):
        table = _table(tables[name], RDates(budget, notes, request.timezone), notes)
    reading = read_series(table, request, notes)
    if not reading.is_dated:
        _check_undated(tables[name], loose_dates, request, notes)
    return reading


def _contents(name: str, found: RObject, budget: Budget) -> Iterator[tuple[str, RObject]]:
    """Yield the objects, also from lists within lists, under names such as ``danube$info``."""
    n_members = len(found.value) if found.type == "VEC" else 0
    budget.spend(CELLS_IN_AN_OBJECT * (3 * n_members + len(found.attributes)))  # Slow to search.
    yield name, found
    for key, attribute in found.attributes.items():
        if attribute.inherits(*DATE_CLASSES):
            attribute.code = f'attr({found.code}, "{key}")'
            yield attribute.code, attribute
    members = [] if found.inherits("data.frame", "POSIXlt") else found.members()
    for number, (key, member) in enumerate(members, 1):
        is_plain = re.fullmatch(r"[A-Za-z][\w.]*", key)
        if found.type == "VEC":
            member.code = f"{found.code}${key}" if is_plain else f"{found.code}[[{number}]]"
        else:  # A workspace.
            member.code = key if is_plain else f"`{key}`"
        yield from _contents(f"{name}${key}" if name else key, member, budget)


def _shape(table: RObject) -> tuple[int, ...]:
    """Return the rows and columns, and any further dimensions, or nothing if this is no table."""
    if table.inherits("data.frame") and table.value:
        names = table.attributes["row.names"].vector
        # Plain row numbers are stored as NA and their count.
        n_rows = abs(names[1]) if len(names) == 2 and pd.isna(names[0]) else len(names)
        return int(n_rows), len(table.value)
    if not table.is_numeric:
        return ()
    is_series = _TIME_AXES & table.attributes.keys()
    return tuple(map(int, table.words("dim"))) or ((len(table.value), 1) if is_series else ())


def _length(dates: RObject) -> int:
    return len(dates.value[0].value if dates.type == "VEC" else dates.value)


def _names(table: RObject) -> tuple[list, list[str]]:
    """Return the names of the rows and of the columns. Either may be empty."""
    if table.type == "VEC":
        rows, labels = table.words("row.names"), [name for name, _ in table.members()]
    else:
        axes = table.attributes["dimnames"].members() if "dimnames" in table.attributes else []
        rows, *others = [axis.vector.tolist() for _, axis in axes] or [[]]
        labels = next((names for names in others if len(names) == math.prod(_shape(table)[1:])), [])
    return rows, [_MENDED_DATE.sub("", label) for label in labels]


def _rank(name: str, table: RObject) -> tuple[bool, bool, int]:
    """Observations are the largest table that holds no flags, places or distances between them."""
    n_rows, *others = _shape(table)
    is_dated = any(column.inherits(*DATE_CLASSES) for _, column in table.members())
    is_about_sites = [n_rows] == others or any(map(_PLACE.fullmatch, _names(table)[1]))
    is_flags = FLAG_NAME.fullmatch(name.rpartition("$")[2])
    may_be_observed = not is_flags and (is_dated or not is_about_sites)
    return may_be_observed, len(others) == 1, n_rows * math.prod(others)


def _size(table: RObject) -> str:
    return " × ".join(f"{length:,}" for length in _shape(table))


def _choose(tables: dict[str, RObject], wanted: int | str | None, likeliest: str) -> str:
    names = list(tables)
    if not names:
        raise NoTableError("the file holds no data frame or numeric matrix. Save one with saveRDS.")
    if wanted is None:
        fits = names
    elif isinstance(wanted, str):
        fits = [name for name in names if wanted in (name, name.rpartition("$")[2])]
    else:
        fits = names[wanted - 1 : wanted]
    if len(fits) == 1:
        return fits[0]
    entries = [f"{i}: {name!r}, {_size(tables[name])}" for i, name in enumerate(names[:30], 1)]
    problem = "" if wanted is None else f"there is no one table {wanted!r}. "
    raise ValueError(
        f"{problem}It holds {len(names)} table(s): {'; '.join(entries)}. Choose one, as in "
        f"table={names.index(likeliest) + 1}."
    )


def _check_shape(name: str, table: RObject) -> None:
    n_rows, *others = shape = _shape(table)
    if sum(length > 1 for length in others) > 1:
        raise ValueError(
            f"{name!r} is a grid of {_size(table)} values, not a table. Save a matrix with "
            "a row for each time and a column for each site, as in "
            f'saveRDS({table.code}[, {", 1" * (len(others) - 1)}], "x.rds").'
        )
    check_table(n_rows, math.prod(others), "the table")
    if not math.prod(shape):
        raise NoTableError("the table is empty. Save it again.")


def _table(table: RObject, dates: RDates, notes: Notes) -> Table:
    """Return the columns, after any dates or row names."""
    n_rows, (row_names, labels) = _shape(table)[0], _names(table)
    if table.type == "VEC":
        values = [_cells(table, name, member, dates, notes) for name, member in table.members()]
    else:
        values = list(table.vector.reshape(-1, n_rows))
    numbered = [f"column {number}" for number in range(1, len(values) + 1)]
    columns = list(zip(labels or numbered, values, strict=True))
    if (times := dates.of_series(table, n_rows)) is not None:
        columns.insert(0, ("date", times))
    elif len(set(row_names)) == n_rows and (words := _row_labels(row_names)):
        columns.insert(0, ("site" if dates_across(labels) else "", np.array(words, dtype=object)))
    lines = np.arange(1, n_rows + 1)
    return Table([Column(name, cells, lines) for name, cells in columns], has_header=bool(labels))


def _row_labels(names: list) -> list[str]:
    """Numbers only count the rows, unless they may be years or days such as 20240131."""
    if isinstance(names[0], str):
        return [_MENDED_DATE.sub("", name) for name in names]
    may_be_dates = lie_among_years(names) or min(names) > 16_000_000
    return [f"{name:.0f}" for name in names] if may_be_dates else []


def _cells(table: RObject, name: str, column: RObject, dates: RDates, notes: Notes) -> np.ndarray:
    n_rows = _shape(table)[0]
    if column.inherits(*DATE_CLASSES) and _length(column) == n_rows:
        return dates.of_vector(column, f'{table.code}[["{name}"]]')
    values = column.vector
    if len(values) != n_rows:
        return np.full(n_rows, "list", dtype=object)  # Left out as text, with a note.
    if column.inherits("factor"):
        levels = np.array(["", *column.words("levels")], dtype=object)
        return levels[np.nan_to_num(values).astype(int)]
    if column.type == "LGL":
        return np.array(["", "FALSE", "TRUE"], dtype=object)[np.nan_to_num(values + 1).astype(int)]
    if column.inherits("hms", "ITime"):  # Seconds since midnight.
        return np.array([time[11:] for time in dates.written(values.astype("M8[s]"))], dtype=object)
    if column.inherits("integer64"):
        whole = column.value.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    if name.lower() == "date" and column.is_numeric and _are_days(values):
        notes.add("serial-dates", f"column {name!r} was read as R's days since 1970-01-01.")
        return dates.of_days(values)
    return values


def _are_days(values: np.ndarray) -> bool:
    """Tell a date that has lost its class from years, row numbers and forms such as 20240131."""
    is_whole = (values == np.round(values)).all() and np.abs(values).max() < 40_000
    return bool(is_whole and not lie_among_years(values) and values.min() not in (0, 1))


def _check_undated(
    table: RObject, loose_dates: dict[int, str], request: Request, notes: Notes
) -> None:
    """Look for the dates of a table that was read without any: across it, beside it or on it."""
    (n_rows, n_columns, *_), (rows, labels) = _shape(table), _names(table)
    has_sites = any(isinstance(name, str) and not name.isdigit() for name in rows)
    is_unnamed = all(re.fullmatch(r"[VX]?\d+", label) for label in labels)
    is_wide = is_unnamed and (n_columns in loose_dates or (has_sites and n_columns > n_rows))
    if (is_wide or dates_across(labels)) and n_rows not in loose_dates and not request.columns:
        dated = f"date = {loose_dates[n_columns]}, " if n_columns in loose_dates else ""
        raise ValueError(
            f"the table of {n_rows:,} × {n_columns:,} seems to have a row for each site. Transpose "
            f"it in R, as in saveRDS(data.frame({dated}t({table.code}), check.names = FALSE), "
            '"x.rds"). If its columns are the variables, pass columns=["*"].'
        )
    dates = loose_dates.get(n_rows, "days")
    saving = f'saveRDS(data.frame(date = {dates}, {table.code}), "x.rds")'
    advice = f"To date the rows, save them as in {saving}."
    if n_rows in loose_dates:
        text = f"the dates in {dates} stand apart from the table, and were not used."
        notes.add("undated", f"{text} {advice}", doubt=True)
    elif axes := [table.attributes[key] for key in _TIME_AXES & table.attributes.keys()]:
        is_count = axes[0].is_numeric and axes[0].vector[:1].sum() in (0, 1)
        text = f"the series has a kind of time that is not read as dates. {advice}"
        notes.add("undated", text, doubt=not is_count)
    elif len(rows) == n_rows > len(set(rows)):
        text = f"left out the row names, such as {listed(rows, 2)}, since they repeat."
        notes.add("undated", text)
