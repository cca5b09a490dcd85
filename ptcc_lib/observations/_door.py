"""From any table to sorted, checked and ranked observations."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import time_order
from ptcc_lib._core.inputs import Array, Labelled, Table, as_numbers, check_choice, has_labels
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.observations import _quality
from ptcc_lib.observations._codes import missing_codes
from ptcc_lib.observations._dates import NO_DATES, Dated, find_dates
from ptcc_lib.observations._margins import frechet_margins
from ptcc_lib.observations._runs import block_length
from ptcc_lib.observations._seasons import remove_patterns

FEWEST_EXCEEDANCES = 5


@dataclass(frozen=True, eq=False, repr=False)
class Observations(Labelled):
    """A table as every method sees it. Its arrays are read-only.

    Attributes
    ----------
    values : array
        The numbers as they were given, oldest first. A gap is NaN.
    labels, index : Index
        The names of the columns and of the rows. A bare array has no ``index``.
    rows : array
        Each row's position in the table that was given.
    dates : DatetimeIndex or None
        Each row's date, without a time zone.
    undated : str or None
        The reason why there are no dates.
    tail : "upper" or "lower"
    strata : array or None
        Each row's season, by number, if seasons or a trend were removed.
    in_order : bool
        False if the rows cannot be in time order, so that they have no runs.
    notes : tuple of Note
        What was done, and the doubts.
    """

    rows: np.ndarray
    dates: pd.DatetimeIndex | None
    undated: str | None
    notes: tuple[Note, ...] = ()
    tail: str = "upper"
    strata: np.ndarray | None = None
    in_order: bool = True
    _margins: Array | None = None

    def __post_init__(self) -> None:
        for name in ("values", "rows", "strata", "_margins"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _read_only(getattr(self, name)))

    @property
    def sign(self) -> int:
        """The factor that turns the tail studied upwards."""
        return 1 if self.tail == "upper" else -1

    @cached_property
    def margins(self) -> Array:
        """The values on Fréchet(2) margins, with the tail upwards and any seasons removed."""
        if self._margins is not None:
            return self._margins
        return _read_only(frechet_margins(self.values, sign=self.sign))

    def margins_frame(self) -> pd.DataFrame:
        """Return the margins with their labels, by date if there are dates."""
        index = self.index if self.dates is None else self.dates
        return pd.DataFrame(self.margins, index, self.labels, copy=False)

    @property
    def run_length(self) -> int | None:
        """Zero if the rows have no runs. None leaves it to be estimated at each threshold."""
        return None if self.in_order else 0

    def block_length(self, extreme_rows: np.ndarray, *, for_test: bool = False) -> int:
        """Say how many consecutive rows must be resampled together to keep these runs whole."""
        if not self.in_order:
            return 1
        length = block_length(extreme_rows, len(self.values))
        # That length balances bias against variance, and a test must fear the bias more.
        return 2 * length if for_test else length

    def _keeping(self, rows: np.ndarray) -> "Observations":
        return replace(
            self,
            values=self.values[rows],
            index=None if self.index is None else self.index[rows],
            rows=self.rows[rows],
            dates=None if self.dates is None else self.dates[rows],
        )

    def _noting(self, *notes: Note) -> "Observations":
        return replace(self, notes=self.notes + notes)


def observe(
    data: Table,
    *,
    tail: str = "upper",
    missing: str = "keep",
    seasons: str = "auto",
    quantile: float | None = None,
    threshold: float | None = None,
    checks: Literal["dates", "values", "dependence"] = "dependence",
    sort: bool = True,
) -> Observations:
    """Read a table of any kind, put it in time order, check it and rank it.

    Unusable data raise ``ValueError``. Doubts go into the result's ``notes``, and the caller
    warns of them together with its own.

    Parameters
    ----------
    data : array, or a table of pandas, polars, Arrow or xarray
        The dates may be in the index or in a column. A result of ``checks="dates"`` will also do.
    tail, missing, seasons : str
        As in ``learn_network``.
    quantile : float, optional
        The lowest threshold that may come. A table with too few rows for it is refused.
    threshold : float, optional
        The quantile that the user chose, or else 0.9. Ties that reach it raise a doubt.
    checks : "dates", "values" or "dependence"
        How far to go. "dates" only reads and sorts. "values" also examines each column.
        "dependence" also looks for what can fake a link, and removes seasons.
    sort : bool
        False is for work that does not depend on time: every row stays where it is.

    Examples
    --------
    >>> prices = pd.DataFrame(
    ...     {"day": ["Jan 3, 2024", "Jan 2, 2024"], "a": [9, 7]}
    ... )
    >>> observe(prices, checks="values").values.tolist()
    [[7.0], [9.0]]
    """
    check_choice("tail", tail, ["upper", "lower"])
    check_choice("missing", missing, ["keep", "raise", "drop"])
    check_choice("seasons", seasons, ["auto", "remove", "keep"])
    record = data if isinstance(data, Observations) else _read(data, sort)
    record = _with_gaps_handled(replace(record, tail=tail), missing)
    if quantile is not None:
        record = _fit_for_quantile(record, quantile)
    if checks == "dates":
        return record
    _quality.refuse_unusable(record, min_columns=2 if checks == "dependence" else 1)
    record = record._noting(
        *missing_codes(record),
        *_quality.heavy_ties(record, record.sign, threshold or 0.9),
        *_quality.duplicate_columns(record),
    )
    return _ranked(record, seasons) if checks == "dependence" else record


def _read(data: Table, sort: bool) -> Observations:
    dated = find_dates(data) if has_labels(data) else Dated(data, None, NO_DATES)
    data, times, undated, doubts = dated
    table = as_numbers(data)
    rows = np.arange(len(table.values))
    if times is None or not sort:
        reason = undated if times is None else "the order of the rows plays no part"
        return Observations(table.values, table.labels, table.index, rows, None, reason)
    times = times.as_unit("us")  # In pandas 2's nanoseconds, a span of 292 years overflows.
    record = Observations(table.values, table.labels, table.index, rows, times, None, doubts)
    order = time_order(times)
    return record if np.array_equal(order, rows) else record._keeping(order)


def _with_gaps_handled(record: Observations, missing: str) -> Observations:
    if missing == "keep":
        return record
    gaps = np.isnan(record.values)
    if not gaps.any():
        return record
    gappy, incomplete = gaps.any(axis=0), gaps.any(axis=1)
    share = f"{incomplete.sum():,} of {incomplete.size:,} rows"
    if missing == "raise":
        raise ValueError(
            f"Found missing values in {record.name(gappy)} ({share}). Drop those rows, or leave "
            'the columns out. Where there is the option, missing="drop" drops them.'
        )
    report = f"Dropped {share} for missing values in {record.name(gappy)}."
    if incomplete.all():
        raise ValueError(f'{report} With missing="keep", every observed value is used.')
    dropped = doubt(report, "dropped", record.labels[gappy])
    return record._keeping(np.flatnonzero(~incomplete))._noting(dropped)


def fewest_rows(quantile: float) -> int:
    return round(FEWEST_EXCEEDANCES / (1 - quantile))


def _fit_for_quantile(record: Observations, quantile: float) -> Observations:
    if len(record.values) < fewest_rows(quantile):
        raise ValueError(
            f"Too few rows: got {len(record.values)}, and the {quantile:g} quantile needs at least "
            f"{fewest_rows(quantile)}. Lower the quantile, or add data."
        )
    if quantile >= 0.5:
        return record
    text = (
        f"The {quantile:g} quantile counts most rows as extreme. Give a high one, such as 0.9, "
        "for the lower tail too."
    )
    return record._noting(doubt(text, "threshold"))


def _ranked(record: Observations, seasons: str) -> Observations:
    margins = frechet_margins(record.values, sign=record.sign)
    # Only ranks matter, so a column in other units is a duplicate too.
    if duplicates := _quality.duplicate_columns(Labelled(margins, record.labels, None)):
        raise ValueError(duplicates[0])
    in_order = record.dates is not None or not _quality.is_sorted_by_a_column(record)
    notes = _quality.wandering_columns(record, record.dates) if in_order else []
    notes += _quality.gap_notes(record)
    strata = None
    if seasons != "keep" and record.dates is not None:
        always = seasons == "remove"
        found, strata = remove_patterns(margins, record.dates, record.labels, always=always)
        notes += found
    elif seasons == "remove":
        raise ValueError(f'seasons="remove" needs dates, but {record.undated}.')
    elif seasons == "auto":
        text = "Without dates, seasons and trends could not be checked. They can fake links."
        notes.append(Note(text, "undated"))
    return replace(record._noting(*notes), strata=strata, in_order=in_order, _margins=margins)


def _read_only(array: np.ndarray) -> np.ndarray:
    """Lock a view, so that the caller's own array stays as it was."""
    view = array.view()
    view.flags.writeable = False
    return view
