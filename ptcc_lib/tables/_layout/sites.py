"""Find the columns that say which series a row of a long table belongs to, and split it."""

import unicodedata

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import mostly, time_order
from ptcc_lib._core.dates.columns import holds_dates
from ptcc_lib._core.dates.zones import wall_clock
from ptcc_lib.tables import _names
from ptcc_lib.tables._cells import Column, Dates, Notes, Request, Table, Values, listed
from ptcc_lib.tables._joining.align import Piece, settle
from ptcc_lib.tables._limits import check_width
from ptcc_lib.tables._numbers import is_number, is_text


def find_keys(
    data: list[Column], dates: Dates | None, table: Table, request: Request
) -> list[Column]:
    if dates is None:
        _check_not_long(data, request)
        return []
    if request.site_column:
        return [column for name in request.site_column for column in data if column.name == name]
    sites = [column for column in data if _is_site(column, dates, table, request)]
    sites.sort(
        key=lambda c: (not _names.SURE_SITE_NAME.fullmatch(c.name), "name" in c.name.lower())
    )
    repeats = _Repeats(dates)
    keys = (sites if repeats.left_by([]) else list(filter(_comes_in_turns, sites)))[:1]
    if keys:
        keys += _parameters(data)[:1]
    while repeats.left_by(keys):
        key = _next_key(data, keys, sites, repeats, request)
        if key is None:
            _suggest_key(data, keys, repeats, request)
            # Words such as the cause of a claim part some of the repeats by chance.
            return [] if not sites and _are_events(dates) else keys
        keys.append(key)
    return keys


class _Repeats:
    """Counts the rows that repeat a time, but for the hour that local time repeats in autumn."""

    def __init__(self, dates: Dates) -> None:
        self._rows = ~dates.may_repeat if dates.local.has_duplicates else slice(0)
        self._times, self._distinct = pd.factorize(dates.instants.asi8[self._rows])

    def left_by(self, keys: list[Column]) -> int:
        groups, n_groups = self._times, len(self._distinct)
        for key in keys:
            groups = groups + n_groups * key.distinct[0][self._rows]
            n_groups *= key.n_distinct
            if n_groups > 4 * len(groups):  # Too sparse to count in an array.
                groups, distinct = pd.factorize(groups)
                n_groups = len(distinct)
        return len(groups) - int(np.count_nonzero(np.bincount(groups)))


def _parameters(data: list[Column]) -> list[Column]:
    """Flow must not pass for level, even if their dates never meet."""
    named = [column for column in data if _names.PARAMETER_NAME.fullmatch(column.name)]
    return [column for column in named if 1 < column.n_distinct <= 12 and _holds_names(column)]


def _next_key(
    data: list[Column], keys: list[Column], sites: list[Column], repeats: _Repeats, request: Request
) -> Column | None:
    """Return the column that leaves the fewest repeats, if any leaves fewer than the keys."""
    n_rows, n_left = len(data[0].cells) if data else 0, repeats.left_by(keys)
    named = [c for c in data if c in sites or _names.KIND_NAME.fullmatch(c.name)]
    # A few repeats are faults, which some column of remarks could explain by chance.
    wordy = [c for c in data if 10 * n_left > n_rows and is_text(c, request) and not holds_dates(c)]
    candidates = [c for c in data if (c in named or c in wordy) and _may_be_key(c)]
    left = {column: repeats.left_by([*keys, column]) for column in candidates}
    fewest = min(left.values(), default=n_left)
    if fewest == n_left:
        return None
    best = [column for column in candidates if left[column] == fewest]
    for column in best:
        if column in named:
            return column
    if fewest == 0:
        _check_alike(best)
    return best[0]


def _may_be_key(column: Column) -> bool:
    is_flag = _names.FLAG_NAME.fullmatch(column.name.removesuffix("_cd"))
    return not (is_flag or column.has_blanks) and 1 < column.n_distinct < len(column.cells)


def find_site_number(data: list[Column], keys: list[Column]) -> Column | None:
    """Find the number that goes with a site's name, since two sites may share a name."""
    if not keys or _names.SITE_NUMBER_NAME.fullmatch(keys[0].name):
        return None
    for column in data:
        if column in keys or not _names.SITE_NUMBER_NAME.fullmatch(column.name):
            continue
        is_sure = _names.SITE_NAME.fullmatch(column.name) and _holds_names(column)
        # More numbers than that would count the rows, or the visits.
        if is_sure and column.n_distinct <= min(2 * keys[0].n_distinct, len(column.cells) / 2):
            return column
    return None


def _comes_in_turns(site: Column) -> bool:
    """Sites may follow one another in time, but numbers that keep changing are observations."""
    n_turns = 1 + np.count_nonzero(np.diff(site.distinct[0]))
    most = len(site.cells) if site.whole is None else max(1, len(site.cells) // 5)
    return bool(n_turns == site.n_distinct <= most)


def _suggest_key(
    data: list[Column], keys: list[Column], repeats: _Repeats, request: Request
) -> None:
    """Numbers under an unknown name may be sites or observations, so the user must say."""
    numeric = [column for column in data if column not in keys and not is_text(column, request)]
    for column in data:
        may_name = column not in numeric or (column.whole is not None and len(numeric) > 1)
        has_few = may_name and 3 * column.n_distinct <= len(column.cells)
        if has_few and not column.has_blanks and not repeats.left_by([*keys, column]):
            raise ValueError(
                f"the dates repeat. If {column.name!r} tells the series apart, pass "
                f"site_column={[key.name for key in (*keys, column)]}. Otherwise keep one row "
                "per date."
            )


def _are_events(dates: Dates) -> bool:
    """Events come at any time, and in any number. A series, or several, keeps its step."""
    if dates.local.is_unique:
        return False
    times, counts = np.unique(dates.instants.asi8, return_counts=True)
    steps = np.diff(times)
    return len(times) >= 20 and not (
        mostly(np.diff(counts) == 0) and mostly(steps <= 1.1 * np.median(steps))
    )


def _check_not_long(data: list[Column], request: Request) -> None:
    """Without dates, the rows of different sites cannot be matched."""
    for site in data:
        is_site = _names.SURE_SITE_NAME.fullmatch(site.name) and not request.columns
        is_stacked = is_site and any(
            1 < c.n_distinct < len(c.cells) == c.n_distinct * site.n_distinct
            for c in data
            if c is not site
        )
        if is_stacked or site.name in request.site_column:
            raise ValueError(
                f"the rows belong to the sites in {site.name!r}, but have no dates to join them "
                "on. Add the dates, or give each site a column of its own."
            )


def _check_alike(keys: list[Column]) -> None:
    """A name and a code split the rows alike. Anything else is for the user to decide."""
    if not all(np.array_equal(keys[0].distinct[0], key.distinct[0]) for key in keys):
        raise ValueError(
            f"the dates repeat, and each of {listed(key.name for key in keys)} could tell the "
            f"series apart. Name the right one, as in site_column={[keys[0].name]}."
        )


def _is_site(column: Column, dates: Dates, table: Table, request: Request) -> bool:
    if table.has_header:
        is_placed = bool(_names.SITE_NAME.fullmatch(column.name))
    else:
        is_placed = table.columns.index(column) < table.columns.index(dates.column)
    if not (is_placed and _holds_names(column)):
        return False
    if column.name in request.columns and column.whole is not None and dates.local.is_unique:
        return False
    return column.n_distinct < max(2, len(column.cells))


def _holds_names(column: Column) -> bool:
    fractions = sum(is_number(cell) and "." in cell.replace(",", ".") for cell in column.sample)
    return 2 * fractions < len(column.sample) and not column.has_blanks


def label_of(key: Column, cell: str) -> str:
    """A bare 2 says nothing as a label, unless it is the number of a site."""
    is_bare = _names.KIND_NAME.fullmatch(key.name) and cell.isdigit()
    return f"{key.name} {cell}" if is_bare else cell


def split_by_site(
    dates: Dates,
    keys: list[Column],
    values: Values,
    number: Column | None,
    table: Table,
    notes: Notes,
) -> list[Piece]:
    advice = "Rows of different sites need a column that says which; name it as site_column=[...]."
    advice = "Choose one of the tables, as in table=1." if table.is_stacked else advice
    if not keys and not table.is_stacked and _are_events(dates):
        return [Piece(table.site, _list_events(dates, values, notes))]
    if not keys:
        piece = settle(table.site, dates, values, advice, notes)
        return [piece._replace(number=table.site_number)]
    for key in keys:
        if key.has_blanks:
            place = key.locate(np.argmax(key.distinct[0] == key.distinct[1].index("")))
            raise ValueError(f"{place} names no series. Fill the cell, or delete the line.")
    splitters = [*keys, number] if number else keys
    codes = pd.DataFrame({position: key.distinct[0] for position, key in enumerate(splitters)})
    series = codes.groupby(list(codes), sort=False).ngroup()
    check_width(series.max() + 1, "the table, with a column for each series,")
    pieces = []
    for rows in series.groupby(series).indices.values():
        site = " ".join(label_of(key, key.text(rows[0])) for key in keys)
        own = {name: column[rows] for name, column in values.items()}
        piece = settle(site, dates.take(rows), own, advice, notes)
        pieces.append(piece._replace(number=number.text(rows[0]) if number else None))
    _note_spellings(pieces, notes)
    return pieces


def _list_events(dates: Dates, values: Values, notes: Notes) -> pd.DataFrame:
    times = wall_clock(dates, notes)
    notes.add("events", "the dates repeat at no regular step, so each row was read as an event.")
    return pd.DataFrame(values, times.rename("date")).iloc[time_order(times)]


def _note_spellings(pieces: list[Piece], notes: Notes) -> None:
    spellings: dict[str, str] = {}
    for site in (piece.site or "" for piece in pieces):
        plain = unicodedata.normalize("NFKC", site).casefold().rstrip(".")
        if (other := spellings.setdefault(plain, site)) != site:
            text = f"{other!r} and {site!r} differ, and were read as two series."
            notes.add("spelling", text, [other, site], doubt=True)
