"""Find cycles and trends in dated columns, and rank each value against its own time."""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ptcc_lib._core.dates.calendar import elapsed
from ptcc_lib._core.inputs import Array
from ptcc_lib._core.notes import Note
from ptcc_lib._core.progress import progress_bar
from ptcc_lib.observations._cycles import shared_cycles
from ptcc_lib.observations._margins import frechet_margins

_YEAR = 365.2425
DAYS_FOR_SEASONS = 1.9 * _YEAR
_HARMONICS, _DEGREE, _BINS = 3, 3, 12
# A rank among fewer values than this says too little about the tail.
_FEWEST_IN_BIN = 50
_LEVEL = 0.01
# A pattern that explains less of a column's variance cannot fake an edge.
_LEAST_SHARE = 0.01
# The order among the rows that share a rarer value than this cannot fake an edge either.
_TIED_SHARE = 0.02


@dataclass(frozen=True)
class Pattern:
    """One way in which a distribution may move with time.

    ``basis`` holds smooth curves, ``bins`` groups the rows at a like point of the pattern, and
    ``cells`` groups consecutive rows, so that a test can allow for memory.
    """

    name: str
    basis: Array
    bins: np.ndarray
    cells: np.ndarray


def remove_patterns(
    margins: Array, dates: pd.DatetimeIndex, labels: pd.Index, *, always: bool
) -> tuple[list[Note], np.ndarray | None]:
    """Take seasons and trends out of Fréchet margins, in place. Return notes, and the strata.

    The notes include a doubt about any shared cycle that is left.
    """
    candidates = candidate_patterns(dates)
    found = [p for p in candidates if always or _any_column_shows(margins, p, candidates)]
    unchecked = ""
    if all(pattern.name != "seasons" for pattern in candidates):
        unchecked = " Seasons could not be checked: that takes two years, and several months."
    if not found:
        text = f"Found no {'trend' if unchecked else 'seasons or trend'}.{unchecked}"
        return [Note(text, "seasons"), *shared_cycles(margins, dates, labels)], None
    at_far_end = margins == np.fmin.reduce(margins)
    has_far_ties = _is_common(at_far_end.sum(axis=0), (~np.isnan(margins)).sum(axis=0))
    # All columns are treated alike, so that two that move together still do.
    for x in progress_bar(margins.T, "Seasons"):
        x[:] = frechet_margins(without_patterns(_uniform(x), found)[:, None])[:, 0]
    cycles = shared_cycles(margins, dates, labels)
    # A dry day is extreme in no season, so ties at the far end go back there, as one value.
    for column in np.flatnonzero(has_far_ties):
        tied_again = np.where(at_far_end[:, column], 0.0, margins[:, column])
        margins[:, column] = frechet_margins(tied_again[:, None])[:, 0]
    names = " and ".join(pattern.name for pattern in reversed(found))
    text = (
        f"Removed {names} from level and spread, so extreme means unusual for its time. "
        f'seasons="keep" turns this off.{unchecked}'
    )
    return [Note(text, "seasons"), *cycles], found[-1].bins


def _uniform(x: Array) -> Array:
    return np.exp(-(x**-2.0))


def _any_column_shows(margins: Array, pattern: Pattern, candidates: list[Pattern]) -> bool:
    others = [other for other in candidates if other is not pattern]
    return any(shows(_uniform(x), pattern, others, margins.shape[1]) for x in margins.T)


def candidate_patterns(dates: pd.DatetimeIndex) -> list[Pattern]:
    """List a trend, and the cycles that these sorted dates cover at least twice."""
    days = elapsed(dates.insert(0, dates[0].normalize()), "D")[1:]  # From the first midnight.
    if (span := np.ptp(days)) == 0:
        return []
    share = (days - days[0]) / span
    curves = np.polynomial.legendre.legvander(2 * share - 1, _DEGREE)[:, 1:]
    slices = np.minimum(share * 4 * _BINS, 4 * _BINS - 1).astype(int)
    patterns = [Pattern("a trend", curves, slices // 4, slices)]
    if span > DAYS_FOR_SEASONS and dates.month.nunique() > 1:
        months = np.asarray(12 * dates.year + dates.month - 1)
        patterns.append(_cycle("seasons", days / _YEAR, months))
    if span > 2 and np.median(np.diff(days)) < 0.5 and dates.hour.nunique() > 1:
        patterns.append(_cycle("a daily cycle", days, (days * _BINS + 1e-6).astype(int)))
    return patterns


def _cycle(name: str, turns: Array, cells: np.ndarray) -> Pattern:
    bins = cells % _BINS
    # A record of summers alone has room for fewer waves.
    n_waves = max(1, round(_HARMONICS * len(np.unique(bins)) / _BINS))
    angles = 2 * np.pi * np.outer(turns, np.arange(1, n_waves + 1))
    return Pattern(name, np.c_[np.sin(angles), np.cos(angles)], bins, cells)


def shows(uniform: Array, pattern: Pattern, others: list[Pattern], n_tests: int) -> bool:
    """Test whether a column of ranks in (0, 1) follows ``pattern`` in level, spread or tail.

    This is an F test on the means of the cells, beyond the ``others``, scaled down by the memory
    left in its residuals.
    """
    seen = ~np.isnan(uniform)
    ranks, cells = uniform[seen], pattern.cells[seen]
    starts = np.flatnonzero(np.diff(cells, prepend=cells[0] - 1))
    root = np.sqrt(np.diff(starts, append=len(cells)))[:, None]
    features = np.c_[ranks, np.abs(ranks - 0.5), ranks > 0.9]
    curves = np.column_stack([np.ones(len(seen)), *(p.basis for p in [*others, pattern])])[seen]
    means, design = (np.add.reduceat(part, starts) / root for part in (features, curves))
    n_curves, freedom = pattern.basis.shape[1], len(starts) - design.shape[1]
    if freedom < 4:
        return False
    without, left = (
        means - part @ np.linalg.lstsq(part, means, rcond=1e-6)[0]
        for part in (design[:, :-n_curves], design)
    )
    noise = (left**2).sum(axis=0) + 1e-12
    explained = (without**2).sum(axis=0) - noise
    memory = ((left[1:] * left[:-1]).sum(axis=0) / noise).clip(0, 0.9)
    ratio = explained.clip(0) / n_curves / (noise / freedom) * (1 - memory) / (1 + memory)
    is_clear = special.fdtrc(n_curves, freedom, ratio) < _LEVEL / (3 * n_tests)
    return bool((is_clear & (explained > _LEAST_SHARE * len(ranks) * features.var(axis=0))).any())


def without_patterns(uniform: Array, patterns: list[Pattern]) -> Array:
    """Return a column's ranks in (0, 1), each taken against its own season and time.

    Smooth curves take out the level and the spread. Ranks within bins then take out the shape.
    Both would sort tied values by their dates, and alike in every column. So ties are first broken
    at random.
    """
    seen = ~np.isnan(uniform)
    ranks = _untied(uniform[seen])
    curves = np.column_stack([np.ones(len(seen)), *(p.basis for p in patterns)])[seen]
    solve = np.linalg.pinv(curves.T @ curves, rcond=1e-10, hermitian=True)
    scores = special.ndtri(ranks)
    if len(ranks) > 5 * curves.shape[1]:
        scores = scores - curves @ (solve @ (scores @ curves))
        size = np.log(np.abs(scores) + 0.1 * np.abs(scores).mean() + 1e-12)
        scores /= np.exp(curves @ (solve @ (size @ curves)))
    for pattern in patterns:
        scores = _ranks_within(scores, _merged(pattern.bins[seen]))
    result = np.full(len(seen), np.nan)
    result[seen] = scores
    return result


def _untied(ranks: Array) -> Array:
    """Scatter the rows that share a common value over the ranks that it stands for."""
    levels, counts = np.unique(ranks, return_counts=True)
    widths = np.where(_is_common(counts, len(ranks)), counts / (len(ranks) + 1), 0.0)
    if not widths.any():
        return ranks
    which = np.searchsorted(levels, ranks)
    # The seed is the column's own: no two share their draws, and the table's order plays no part.
    rng = np.random.default_rng(zlib.crc32(which.astype("<i8").tobytes()))
    return ranks + widths[which] * rng.uniform(-0.5, 0.5, len(ranks))


def _is_common(counts: np.ndarray, n_seen: int | np.ndarray) -> np.ndarray:
    return counts > np.maximum(_TIED_SHARE * n_seen, 2)


def _merged(bins: np.ndarray) -> np.ndarray:
    """Join neighbouring bins until each holds enough values."""
    counts = np.bincount(bins)
    groups, group, size = np.zeros(len(counts), dtype=int), 0, 0
    for position, count in enumerate(counts):
        if size >= _FEWEST_IN_BIN and counts[position:].sum() >= _FEWEST_IN_BIN:
            group, size = group + 1, 0
        groups[position], size = group, size + count
    return groups[bins]


def _ranks_within(values: Array, groups: np.ndarray) -> Array:
    ranks = np.empty(len(values))
    for group in range(groups.max() + 1):
        members = np.flatnonzero(groups == group)
        _, which, counts = np.unique(values[members], return_inverse=True, return_counts=True)
        # Halves keep groups of different sizes on one scale.
        ranks[members] = ((counts.cumsum() - counts / 2) / len(members))[which]
    return ranks
