"""Questions about a whole set of variables.

A set passes *together* if every two members pass within w rows of each other, which is to say that
all pass in one window of w + 1 rows. With w = 0, a window is a row.

A window in which n members pass is seen by the fits of all n. So if member i passes with the chance
pᵢ, the number N that pass has P(N = n) = Σᵢ pᵢ P(N = n | i passes) / n.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ptcc_lib._core.inputs import Array
from ptcc_lib.risk._model import Given, fit_given
from ptcc_lib.risk._sample import Sample, laplace_level

_BATCH = 10_000
_MOST_FRUITLESS_BATCHES = 20
# Every subset is tried in a set of up to so many members.
_MOST_FOR_SUBSETS = 10


@dataclass(frozen=True, eq=False)
class SetModel:
    """Each member's column, the fit given it, its level, and its shares of rows and of windows."""

    members: np.ndarray
    fits: list[Given]
    levels: Array
    shares: Array
    window_shares: Array

    @classmethod
    def fit(
        cls, sample: Sample, members: np.ndarray, shares: Array, depth: float = 1.0
    ) -> "SetModel":
        """Fit the columns ``members``. Gaps are filled from all columns, so alike in any set."""
        fits, levels, window_shares = [], laplace_level(shares), shares.copy()
        for position, i in enumerate(members):
            given = fit_given(sample, i, shares[position], depth)
            if sample.windows is not None and len(given.scores):
                own, heights = sample.windows[:, i], given.heights
                rows = np.flatnonzero(own >= heights.min())
                given = given.on(sample.windows[rows], rows, max(sample.run_length, 1))
                # The highest rows show how many windows a passing row stands for.
                high = min(levels[position], np.sort(heights[:, 0])[-len(heights) // 4])
                window_shares[position] *= np.sum(own >= high) / np.sum(heights >= high)
            fits.append(given.without_gaps(members).columns(members))
        return cls(members, fits, levels, shares, window_shares)

    @property
    def rarest(self) -> int:
        """The member that passes in fewest windows."""
        return int(self.window_shares.argmin())

    def law(self) -> Array:
        """Return the chance that exactly 1, 2, … members pass in a window, or NaN if unknown."""
        size = len(self.fits)
        if not all(given.n_shared.all() for given in self.fits):
            return np.full(size, np.nan)
        includes = _includes(size)
        numbers, patterns = np.empty((size, size)), np.empty((size, len(includes)))
        for i, given in enumerate(self.fits):
            passed = given.passes(self.levels).reshape(-1, size)
            numbers[i] = np.bincount(passed.sum(axis=1), minlength=size + 1)[1:] / len(passed)
            patterns[i] = np.bincount(_patterns(passed), minlength=len(includes)) / len(passed)
        law = self.pooled(numbers)
        of_all = _least_of_subsets(patterns @ includes, self.window_shares)
        # What the whole set loses goes to one member fewer, so as to keep the mean number.
        lost = law[-1] - of_all
        law[-2] += lost * size / (size - 1)
        law[-1] = of_all
        # Among very many variables at a low level, the estimates can add up to over one.
        return law / max(law.sum(), 1.0)

    def pooled(self, numbers: Array) -> Array:
        """Return P(N = n) from the table of P(N = n | i passes), which has a row for each i."""
        return self.window_shares @ numbers / np.arange(1, len(self.fits) + 1)

    def joint_events(self, own_events: Array) -> float:
        """Return the yearly number of events in which all pass, from that of each member's own.

        Each event of the record is replayed whole, with its peak moved above the level.
        """
        includes, subset_chances = _includes(len(self.fits)).astype(bool), []
        for given in self.fits:
            peaks = np.maximum.reduceat(given.heights, given.starts)
            lengths = np.diff(given.starts, append=len(given.scores))
            below = peaks.repeat(lengths, axis=0) - given.heights
            passed = given.passes(self.levels, below)
            in_event = np.logical_or.reduceat(includes[_patterns(passed)], given.starts, axis=1)
            # Weighted so, each row counts as much as it does in the chances of a row.
            own = passed[..., given.variable]
            weights = np.add.reduceat(own * np.exp(below.T), given.starts, axis=1)
            weights /= np.add.reduceat(own, given.starts, axis=1)
            subset_chances.append(np.einsum("je,jes->s", weights, in_event) / weights.sum())
        return _least_of_subsets(np.array(subset_chances), own_events)

    def draw(self, n_events: int, rng: np.random.Generator) -> Array:
        """Draw the Laplace scores of windows in which at least one member passes its level.

        As in Keef, Tawn and Lamb (2013), a draw is kept only if the variable that it was
        conditioned on is the most extreme. Each kind of event then comes from one fit.
        """
        batches: list[Array] = []
        while (n_drawn := sum(map(len, batches))) < n_events:
            if not n_drawn and len(batches) == _MOST_FRUITLESS_BATCHES:
                raise ValueError("The model can draw no event at this level. Choose a lower one.")
            sizes = rng.multinomial(_BATCH, self.window_shares / self.window_shares.sum())
            draws = [self._led_by(given, n, rng) for given, n in zip(self.fits, sizes, strict=True)]
            batches.append(rng.permutation(np.concatenate(draws)))
        return np.concatenate(batches)[:n_events]

    def _led_by(self, given: Given, n_draws: int, rng: np.random.Generator) -> Array:
        y = self.levels[given.variable] + rng.exponential(size=(n_draws, 1))
        scores = given.at(y, rng.integers(len(given.residuals), size=n_draws))
        scores[:, [given.variable]] = y
        return scores[(scores - self.levels).argmax(axis=1) == given.variable]


def three_readings(law: Array) -> Array:
    """From P(N = n) for n = 1, 2, …, stack that, P(N ≥ n) and P(N ≥ n | N ≥ 1)."""
    at_least = law[::-1].cumsum()[::-1]
    return np.array([law, at_least, at_least / at_least[0]])


def _patterns(passed: np.ndarray) -> np.ndarray:
    """Number the subset that passes, by binary digits. A large set gets 1 if all pass, else 0."""
    size = passed.shape[-1]
    if size > _MOST_FOR_SUBSETS:
        return np.all(passed, axis=-1).astype(int)
    return passed @ 2 ** np.arange(size)


@cache
def _includes(size: int) -> Array:
    """Put 1 at (pattern, subset) if all of the subset pass. A large set is its own only subset."""
    if size > _MOST_FOR_SUBSETS:
        return np.array([[0.0], [1.0]])
    subsets = np.arange(2**size)
    return ((subsets[:, None] & subsets) == subsets).astype(float)


def _least_of_subsets(subset_chances: Array, own: Array) -> float:
    """Say how often all pass, so that no set comes out likelier than a subset of it.

    ``subset_chances`` has a row for each given member, and ``own`` says how often that passes. A
    subset's estimate is the mean over its members, and the set takes the least of them. A large
    set has too many subsets to try, and takes its two lowest members, which none can be below.
    """
    estimates = own[:, None] * subset_chances
    if len(own) > _MOST_FOR_SUBSETS:
        return float(min(np.sort(estimates[:, 0])[:2].mean(), own.min()))
    subsets = np.arange(1, 2 ** len(own))
    is_member = (subsets[:, None] >> np.arange(len(own))) & 1
    means = (is_member * estimates.T[subsets]).sum(axis=1) / is_member.sum(axis=1)
    return float(means.min())
