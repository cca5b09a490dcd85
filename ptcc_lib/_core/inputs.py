"""Turn arrays and DataFrames into checked float matrices that remember their labels."""

import numbers
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ptcc_lib._core.frames import is_foreign, to_pandas
from ptcc_lib._core.warnings import OptionError

Array: TypeAlias = NDArray[np.floating]
Table: TypeAlias = Any  # An array or a DataFrame. Results come back as the kind that went in.
Seed: TypeAlias = int | np.random.Generator | None
Edge: TypeAlias = tuple[Hashable, Hashable]

MAX_VARIABLES = 5_000
MAX_VALUES = 1_000_000_000
# Eigenvalues of a unit-diagonal matrix below this share of the largest are rounding error.
_ZERO_EIGENVALUE = 1e-13
_QUIET_BIT = 1 << 51


@dataclass(frozen=True)
class Labelled:
    """A float matrix with its column labels; ``index`` is None if it came from a bare array."""

    values: Array
    labels: pd.Index
    index: pd.Index | None

    def like_rows(self, values: Array) -> Table:
        if self.index is None:
            return values
        return pd.DataFrame(values, index=self.index, columns=self.labels, copy=False)

    def like_square(self, values: Array) -> Table:
        if self.index is None:
            return values
        return pd.DataFrame(values, index=self.labels, columns=self.labels)

    def name(self, columns: Any) -> str:
        """Name the columns at these positions, or under this mask, for a message."""
        return name_columns(self.labels[np.atleast_1d(columns)])

    def pairs(self, linked: NDArray[np.bool_]) -> list[Edge]:
        """List the label pairs of the true entries above the diagonal."""
        labels = self.labels.tolist()
        return [(labels[i], labels[k]) for i, k in np.argwhere(np.triu(linked, 1)).tolist()]


def name_columns(labels: Iterable[Hashable]) -> str:
    names = [repr(label) for label in labels]
    shown = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    return f"column {shown}" if len(names) == 1 else f"columns {shown}"


def has_labels(data: Table) -> bool:
    return isinstance(data, pd.Series | pd.DataFrame) or is_foreign(data)


def as_numbers(data: Table) -> Labelled:
    """Read a matrix of numbers. Observations go through ``observe``, which calls this."""
    is_frame = has_labels(data)
    if is_frame:
        data = to_pandas(data)
    else:
        data = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else data
        data = np.asarray(data)
        data = data[:, None] if data.ndim == 1 else data
    if data.ndim != 2:
        raise ValueError(
            f"Expected a table with one row per observation, but got {data.ndim} dimensions."
        )
    n_rows, n_columns = data.shape
    if n_columns > MAX_VARIABLES or n_rows * n_columns > MAX_VALUES:
        raise ValueError(
            f"The table has {n_rows:,} rows and {n_columns:,} columns; the limit is "
            f"{MAX_VARIABLES:,} columns and {MAX_VALUES:,} values. Rows must be observations: "
            "transpose the table if they are not, or choose fewer columns."
        )
    if not is_frame and data.dtype.kind in "fiub":
        values = _with_plain_gaps(data.astype(float, copy=False))
        return Labelled(values, pd.RangeIndex(n_columns), None)
    frame = pd.DataFrame(data)
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(f"The name of {name_columns(repeated)} is repeated. Rename the copies.")
    if any(dtype.kind not in "fiub" for dtype in frame.dtypes):
        frame = frame.apply(_numeric_column)
    values = _with_plain_gaps(frame.to_numpy(dtype=float))
    return Labelled(values, frame.columns, frame.index if is_frame else None)


def _with_plain_gaps(values: Array) -> Array:
    """Replace signalling NaNs, such as R's NA, which spoil ``np.fmin`` and raise warnings."""
    gaps = np.isnan(values)
    is_quiet = values[gaps].view(np.uint64) & _QUIET_BIT
    return values if is_quiet.all() else np.where(gaps, np.nan, values)


def _numeric_column(column: pd.Series) -> pd.Series:
    name = name_columns([column.name])
    if column.dtype.kind in "mMc":
        raise ValueError(
            f"Found {column.dtype} values in {name}. Leave it out, or make it the index."
        )
    converted = pd.to_numeric(column.astype(object), errors="coerce")
    text = column[converted.isna() & column.notna()]
    if len(text):
        raise ValueError(
            f"Found text in {name}: {text.iloc[0]!r} in row {text.index[0]}. "
            "Correct it, or leave the column out."
        )
    return converted


def as_tpdm(tpdm: Table, *, definite: bool = True) -> Labelled:
    """Read a TPDM, given as a matrix or as the result of ``estimate_tpdm``."""
    table = as_numbers(tpdm if isinstance(tpdm, pd.DataFrame) else getattr(tpdm, "matrix", tpdm))
    matrix = table.values
    if matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise ValueError(
            f"A TPDM is square and at least 2 × 2, but this has shape {matrix.shape}. "
            "Pass observations through estimate_tpdm first."
        )
    if (bad := ~np.isfinite(matrix).all(axis=0)).any():
        raise ValueError(f"The TPDM has missing or infinite values in {table.name(bad)}.")
    if (bad := np.diag(matrix) <= 0).any():
        raise ValueError(
            f"The TPDM's diagonal is not positive in {table.name(bad)}, so the matrix is not "
            "positive definite. A variable without extremes must be left out."
        )
    scaled = unit_diagonal(matrix)
    asymmetry = np.abs(scaled - scaled.T)
    if asymmetry.max() > 1e-8:
        worst = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
        raise ValueError(
            f"The TPDM is not symmetric: see {table.name(worst)}. Put its rows and columns in "
            "the same order, or average it with its transpose if the cause is rounding."
        )
    if definite and (smallest := _relative_smallest_eigenvalue(matrix)) < -1e-10:
        raise ValueError(
            f"The TPDM is indefinite, not positive semi-definite (smallest eigenvalue "
            f"{smallest:.2g} times the largest). Use estimate_tpdm, or mend it with "
            "ptcc_lib.tails.repair_tpdm."
        )
    return Labelled((matrix + matrix.T) / 2, table.labels, table.index)


def unit_diagonal(matrix: Table) -> Table:
    """Rescale a matrix to ones on the diagonal, as a covariance becomes a correlation.

    Examples
    --------
    >>> unit_diagonal(np.array([[4.0, 1.0], [1.0, 1.0]])).tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """
    scale = np.sqrt(np.diag(matrix))
    return matrix / np.outer(scale, scale)


def _relative_smallest_eigenvalue(matrix: Array) -> float:
    eigenvalues = np.linalg.eigvalsh(unit_diagonal(matrix))
    return float(eigenvalues[0] / eigenvalues[-1])


def is_singular(matrix: Array) -> bool:
    return _relative_smallest_eigenvalue(matrix) < _ZERO_EIGENVALUE


def check_invertible(matrix: Array, purpose: str) -> None:
    if is_singular(matrix):
        raise ValueError(
            f"The TPDM is singular, so {purpose} is undefined. This happens with duplicate "
            "columns, or with no more exceedances than variables. Lower the quantile, use fewer "
            "variables, or use a penalised fit (sgl, or graphical_lasso with a positive penalty)."
        )


def invert(matrix: Array, purpose: str) -> Array:
    """Invert a TPDM, or say why ``purpose`` cannot do without the inverse."""
    check_invertible(matrix, purpose)
    scale = np.sqrt(np.diag(matrix))
    inverse = np.linalg.inv(unit_diagonal(matrix)) / np.outer(scale, scale)
    return (inverse + inverse.T) / 2


def check_fraction(name: str, value: float) -> None:
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise OptionError(name, f"must lie strictly between 0 and 1, but got {value!r}.")


def check_count(name: str, value: int, low: int, high: float = np.inf) -> None:
    if not (isinstance(value, int | np.integer) and low <= value <= high):
        span = f"of at least {low}" if np.isinf(high) else f"from {low} to {high}"
        raise OptionError(name, f"must be a whole number {span}, but got {value!r}.")


def check_penalty(name: str, value: float) -> None:
    if not (isinstance(value, numbers.Real) and 0 <= float(value) < np.inf):
        raise OptionError(name, f"must be a finite number, zero or more, but got {value!r}.")


def check_choice(name: str, value: str, choices: Iterable[str]) -> None:
    if value not in (allowed := list(choices)):
        raise OptionError(name, f"must be one of {', '.join(allowed)}, but got {value!r}.")
