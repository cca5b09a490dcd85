"""The fitted model of joint extremes, and the questions that it answers."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ptcc_lib._core.display import Summarised
from ptcc_lib._core.inputs import Array, Seed, check_count, check_fraction, name_columns
from ptcc_lib._core.notes import Note, warn_of
from ptcc_lib.observations import Observations
from ptcc_lib.observations._nodes import Nodes, node_table
from ptcc_lib.risk._backtest import Backtest, run_backtest
from ptcc_lib.risk._chances import chances_of, check_overlap, pair_chances
from ptcc_lib.risk._clock import Clock, EventRates
from ptcc_lib.risk._counts import count_joint, disagreements
from ptcc_lib.risk._intervals import FEWEST_RESAMPLES, USUAL_RESAMPLES, Bootstrap, generator
from ptcc_lib.risk._levels import beyond_the_record, check_level, passing_shares
from ptcc_lib.risk._model import fit_given
from ptcc_lib.risk._prepare import prepare
from ptcc_lib.risk._sample import USUAL_LEVEL, Sample, laplace_level
from ptcc_lib.risk._sets import SetModel, three_readings
from ptcc_lib.risk._units import Margin

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class JointRisk(Summarised):
    """The result of ``joint_risk``.

    Each method takes a ``level`` or ``years``. A level is a quantile of each variable's own
    record, 0.99 by default. ``years`` is a return period: each variable then gets the level that
    one *event* passes in so many years, however many rows the event lasts. A level beyond the
    record, or one that ties rule out, gives a ``DataWarning``. So does a chance that differs
    clearly from the record's own count. Chances are those of a row, such as a day.

    Attributes
    ----------
    variables : list
        The labels of the columns.
    tail : "upper" or "lower"
        In the lower tail, to pass a level is to fall below it.
    within : int
        How many rows apart two extremes may be, and still count as together.
    notes : list of str
        What was done, the verdict of the backtest, and any doubts.
    """

    variables: list[Hashable]
    tail: str
    within: int
    notes: list[Note]
    _record: Observations
    _sample: Sample
    _clock: Clock
    _block_length: int
    _backtest: Backtest | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Lay out anew a model that was pickled before it had a calendar."""
        if "calendar" not in vars(state["_clock"]):
            lengths = state["_clock"].run_length, state["_block_length"]
            sample, clock, _ = prepare(state["_record"], state["within"], *lengths)
            state.update(_sample=sample, _clock=clock, _backtest=run_backtest(sample, clock.dates))
        vars(self).update(state)

    def levels(self, level: float | None = None, *, years: float | None = None) -> pd.Series:
        """Return each variable's level in its own units."""
        scores = laplace_level(self._shares(level, years))
        return pd.Series(self._in_units(scores[None])[0], self._record.labels, name="level")

    def level_intervals(
        self,
        level: float | None = None,
        *,
        years: float | None = None,
        n_boot: int = USUAL_RESAMPLES,
        confidence: float = 0.9,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """Return each variable's ``level`` with the limits ``low`` and ``high``, by a bootstrap."""
        scores, values = laplace_level(self._shares(level, years))[None], self._record.values
        levels, usual = self._in_units(np.r_[scores, np.minimum(scores - 1, 0)])
        distance = levels - usual

        # A level's error grows with its distance from ordinary values, so the scale is a log.
        def log_ratio(rows: np.ndarray, depth: float) -> Array:
            margins = [Margin.fit(column, self.tail, depth) for column in values[rows].T]
            found = np.array([law.values(scores[:, k])[0] for k, law in enumerate(margins)])
            return np.log(((found - usual) / np.where(distance, distance, np.inf)).clip(min=1e-3))

        bootstrap = Bootstrap(self._block_length, n_boot, confidence, seed)
        half_width = bootstrap.half_width(bootstrap.repeat(log_ratio, len(values)))
        low, high = np.sort(usual + distance * np.exp([-half_width, half_width]), axis=0)
        low = np.where(np.nanmin(values, axis=0) >= 0, low.clip(min=0), low)
        return pd.DataFrame({"level": levels, "low": low, "high": high}, self._record.labels)

    def conditional(
        self, level: float | None = None, *, years: float | None = None
    ) -> pd.DataFrame:
        """Return a table whose entry (i, k) is the chance that k passes its level when i does.

        A pair that is observed together too seldom gets NaN. ``pairs`` adds the record's counts.
        """
        return self._as_matrix(self.pairs(level, years=years))

    def pairs(
        self,
        level: float | None = None,
        *,
        years: float | None = None,
        n_boot: int = 0,
        confidence: float = 0.9,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """List each ``chance`` of ``conditional`` beside the record's own count.

        The index is (``given``, ``variable``). ``counted`` is the same chance as the record shows
        it at the level ``counted_at``, a quantile or a number of years as in the question. That
        is the level asked for or, if under 20 events of the given variable pass it, the highest
        that 20 do. Like the chance, it goes by rows: it is ``joint_rows`` over ``rows``. Those rows
        make up ``events`` events, and the other variable joined ``joint_events`` of them.

        ``n_boot`` adds the limits ``low`` and ``high``, from a bootstrap in blocks. They allow for
        the record's length and the choice of threshold, but not for the error in how many rows an
        event lasts. They also take in the plain fit, whose dependence fades, and above
        ``counted_at`` the count and its upper limit.
        """
        sample, shares = self._sample, self._shares(level, years)
        fits = [fit_given(sample, i, share) for i, share in enumerate(shares)]
        chances = chances_of(fits, shares, sample.nearby is None).ravel()
        rates = [] if years is None else self._rates
        counts = [count_joint(given, laplace_level(shares), rates) for given in fits]
        table = pd.DataFrame({key: np.concatenate([c[key] for c in counts]) for key in counts[0]})
        table.insert(0, "chance", chances)
        if n_boot:
            bootstrap = Bootstrap(self._block_length, n_boot, confidence, seed)
            low, high = bootstrap.pair_limits(sample, shares, fits, table)
            table.insert(1, "low", low)
            table.insert(2, "high", high)
        labels = self._record.labels.to_flat_index()
        table.index = pd.MultiIndex.from_product([labels, labels], names=["given", "variable"])
        table = table[~np.eye(len(labels), dtype=bool).ravel()]
        warn_of(disagreements(table, lambda pair: "{1!r} given {0!r}".format(*pair)))
        return table.drop(columns="lowered")

    def intervals(
        self,
        level: float | None = None,
        *,
        years: float | None = None,
        n_boot: int = USUAL_RESAMPLES,
        confidence: float = 0.9,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """Return the columns ``chance``, ``low`` and ``high`` of ``pairs``."""
        check_count("n_boot", n_boot, FEWEST_RESAMPLES)
        table = self.pairs(level, years=years, n_boot=n_boot, confidence=confidence, seed=seed)
        return table[["chance", "low", "high"]]

    def together(
        self,
        variables: Iterable[Hashable],
        level: float | None = None,
        *,
        years: float | None = None,
        n_boot: int = 0,
        confidence: float = 0.9,
        seed: Seed = 0,
    ) -> pd.Series:
        """Return the ``chance`` that all these variables pass their levels in a given row.

        With ``within``, it is that of all passing in a given window of ``within + 1`` rows. With
        dates, ``years`` in the result is the mean time between such events. ``n_boot`` adds the
        limits ``low`` and ``high`` of the chance, as in the last row of ``how_many``, and
        ``years_low`` and ``years_high``. A chance of zero means that it is too small for the
        record to show, and ``high`` then says how large it could be.

        The record's count follows as in ``pairs``, given the member that passes in fewest rows.
        ``counted`` is what the chance would be if the dependence held from ``counted_at`` on.
        """
        model = self._set_model(self._positions(variables), level, years)
        chance, rarest_share = model.law()[-1], model.window_shares[model.rarest]
        count = self._set_counts(model, years)[model.rarest].tail(1)
        given = self.variables[model.members[model.rarest]]
        if_given = count.assign(chance=chance / rarest_share)
        warn_of(disagreements(if_given, lambda _: f"the rest of the set, once {given!r} passes"))

        answer, waits = {"chance": chance}, {}
        if n_boot:
            bootstrap = Bootstrap(self._block_length, n_boot, confidence, seed)
            of_all = self._set_limits(model, years, bootstrap)[:, 0, -1]
            answer["low"], answer["high"] = of_all
        if self._clock.calendar is not None:
            own = [self._rates[k].in_year(model.shares[i]) for i, k in enumerate(model.members)]
            in_year = model.joint_events(np.array(own))
            answer["years"] = _years_between(in_year)
            if n_boot:
                # Events are taken to be in proportion to the chance, and no more than a member's.
                per_chance = in_year / chance if in_year and chance else min(own) / rarest_share
                fewest, most = np.minimum(per_chance * of_all, min(own))
                waits = {"years_low": _years_between(most), "years_high": _years_between(fewest)}
        answer |= count.drop(columns="lowered").iloc[0].to_dict() | waits
        answer["counted"] *= rarest_share
        return pd.Series(answer, name="together")

    def how_many(
        self,
        level: float | None = None,
        *,
        years: float | None = None,
        among: Iterable[Hashable] | None = None,
        n_boot: int = 0,
        confidence: float = 0.9,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """Return the law of the number of variables that pass their levels in any one row.

        For each number from 0, ``chance`` is that of exactly so many, and ``at_least`` that of so
        many or more. ``given_any`` is the chance of at least so many once any has passed.
        ``among`` counts only those variables. With ``within``, a window of ``within + 1`` rows
        takes the place of a row. ``n_boot`` adds limits as in ``pairs``: ``low`` and ``high`` for
        ``chance``, and ``at_least_low`` and so on for the other two.
        """
        members = self._positions(self.variables if among is None else among)
        model = self._set_model(members, level, years)
        table = _with_none_passing(three_readings(model.law()))
        if n_boot:
            bootstrap = Bootstrap(self._block_length, n_boot, confidence, seed)
            limits = self._set_limits(model, years, bootstrap)
            low, high = map(_with_none_passing, limits)
            # None pass least often when any passes most often.
            low.loc[0, "chance"], high.loc[0, "chance"] = high["chance"][0], low["chance"][0]
            table.insert(1, "low", low["chance"])
            table.insert(2, "high", high["chance"])
            for name in ("at_least", "given_any"):
                table[f"{name}_low"], table[f"{name}_high"] = low[name], high[name]
        return table

    def stress(
        self,
        variable: Hashable,
        level: float | None = None,
        *,
        years: float | None = None,
        coverage: float = 0.9,
    ) -> pd.DataFrame:
        """Put one variable exactly at its level, and return the range of each, in its own units.

        A variable lies between ``low`` and ``high`` with the chance ``coverage``, and has the
        given ``median``. Its own ``level`` is there for comparison.
        """
        check_fraction("coverage", coverage)
        position = self._position(variable)
        shares = self._shares(level, years)
        levels = laplace_level(shares)
        scores = fit_given(self._sample, position, shares[position]).at(levels[position])
        ranges = pd.DataFrame(scores).quantile([(1 - coverage) / 2, 0.5, (1 + coverage) / 2])
        ranges[position] = levels[position]
        values = np.sort(self._in_units(ranges.to_numpy()), axis=0)
        table = pd.DataFrame(values.T, self._record.labels, ["low", "median", "high"])
        return table.assign(level=self._in_units(levels[None])[0])

    def events(
        self,
        n_events: int = 1000,
        level: float | None = None,
        *,
        years: float | None = None,
        seed: Seed = 0,
    ) -> pd.DataFrame:
        """Draw synthetic rows in which at least one variable passes its level, in its own units.

        The rows are independent and equally likely. Each variable's tail is generalised Pareto,
        so they can go beyond the record. With ``within``, a row holds the most extreme value that
        each variable takes in a window of ``within + 1`` rows.
        """
        check_count("n_events", n_events, 1)
        model = self._set_model(np.arange(len(self.variables)), level, years)
        scores = model.draw(n_events, generator(seed))
        table = pd.DataFrame(self._in_units(scores), columns=self._record.labels)
        return table.rename_axis("event")

    def backtest(self, level: float | None = None) -> pd.DataFrame:
        """Fit on one year in four, and score the predictions for the other years, four times over.

        The rows are this model, plain counts and a Gaussian copula. ``predicted`` and
        ``observed`` are the mean number of variables that pass when a given one does, itself
        included, and ``extent`` is their ratio. ``error`` is the root mean square difference
        between predicted and observed entries of ``conditional``. All this holds for the ``level``
        in the table, and says nothing of higher ones.

        Without eight years of dates, twenty blocks of rows stand in for the years. The default
        level is the highest of 0.99, 0.98, 0.95, 0.9 and 0.85 that the held-out rows pass 20 times.
        """
        return self._backtest_at(level).table()

    def plot_backtest(self, level: float | None = None) -> "Figure":
        """Draw each pair's observed chance in ``backtest`` against each model's prediction."""
        from ptcc_lib.plots._backtest import plot_backtest

        backtest = self._backtest_at(level)
        return plot_backtest(backtest.pairs, backtest.table()["error"], backtest.level)

    def to_html(
        self,
        path: str | PathLike[str] | None = None,
        level: float | None = None,
        *,
        years: float | None = None,
        nodes: Nodes = None,
        n_boot: int = 0,
    ) -> str:
        """Return a report as one page that works offline, and write it to ``path`` if given.

        Choosing a variable in it colours the network by each other variable's chance. ``nodes``
        gives names and places, as in ``learn_network``. ``n_boot`` adds 90% intervals.
        """
        from ptcc_lib.report._risk import render_risk
        from ptcc_lib.risk._answers import gather_answers

        table = node_table(nodes, self._record.labels)
        html = render_risk(gather_answers(self, level, years, n_boot=n_boot), table)
        if path is not None:
            Path(path).write_text(html, encoding="utf-8", errors="replace")
        return html

    def _shares(
        self, level: float | None, years: float | None, members: np.ndarray | None = None
    ) -> Array:
        undated = self._record.undated or "all rows have the same one"
        check_level(level, years, undated if self._clock.calendar is None else None)
        members = np.arange(len(self.variables)) if members is None else members
        sample, labels = self._sample.columns(members), self._record.labels[members]
        rates = [] if years is None else [self._rates[k] for k in members]
        shares, ties = passing_shares(sample, rates, labels, level, years)
        warn_of(beyond_the_record(sample, self._clock, level, years) + ties, stacklevel=4)
        return shares

    @cached_property
    def _rates(self) -> list[EventRates]:
        return [self._clock.event_rates(column) for column in self._sample.scores.T]

    def _as_matrix(self, pairs: pd.DataFrame, column: str = "chance") -> pd.DataFrame:
        table, labels = np.eye(len(self.variables)), self._record.labels
        table[table == 0] = pairs[column]
        return pd.DataFrame(table, labels, labels)

    @cached_property
    def _windowed(self) -> Sample:
        if not self.within:
            return self._sample
        windows = self._clock.highest_near(self._sample.scores, self.within, ahead=False)
        return replace(self._sample, windows=windows)

    def _set_model(self, members: np.ndarray, level: float | None, years: float | None) -> SetModel:
        shares = self._shares(level, years, members)
        check_overlap(self._sample.columns(members), shares, self._record.labels[members])
        return SetModel.fit(self._windowed, members, shares)

    def _set_counts(self, model: SetModel, years: float | None) -> list[pd.DataFrame]:
        rates = [] if years is None else [self._rates[k] for k in model.members]
        return [pd.DataFrame(count_joint(g, model.levels, rates, as_set=True)) for g in model.fits]

    def _set_limits(self, model: SetModel, years: float | None, bootstrap: Bootstrap) -> Array:
        counts = self._set_counts(model, years)
        limits = bootstrap.set_limits(self._windowed.columns(model.members), model, counts)
        if years is not None:
            # A chance in a row scales with the rows that pass, which a return period leaves open.
            factor = 1 + self._rates[model.members[model.rarest]].error
            # The third reading is a ratio of two such chances, in which the factor cancels.
            limits[0, :2] /= factor
            limits[1, :2] *= factor
        return limits.clip(max=1)

    def _position(self, variable: Hashable) -> int:
        if variable not in self.variables:
            raise ValueError(
                f"The data have no {name_columns([variable])}. They have "
                f"{name_columns(self.variables)}."
            )
        return self.variables.index(variable)

    def _positions(self, variables: Iterable[Hashable]) -> np.ndarray:
        is_list = isinstance(variables, Iterable) and not isinstance(variables, str)
        positions = np.unique([self._position(name) for name in variables] if is_list else [])
        if len(positions) < 2:
            raise ValueError(f"Name at least two different variables, but got {variables!r}.")
        return positions

    @cached_property
    def _margins(self) -> list[Margin]:
        if self._record.strata is not None:
            raise ValueError(
                "With seasons or a trend removed, a level has no one value in the variables' own "
                'units. Use seasons="keep".'
            )
        return [Margin.fit(column, self.tail) for column in self._record.values.T]

    def _in_units(self, scores: Array) -> Array:
        return np.column_stack([law.values(scores[:, k]) for k, law in enumerate(self._margins)])

    def _backtest_at(self, level: float | None) -> Backtest:
        check_level(level, None, None)
        backtest = self._backtest
        if level is not None:
            backtest = run_backtest(self._sample, self._clock.dates, level)
        if backtest is None:
            raise ValueError(
                "The record has too few extremes at this level for a backtest. Give a lower level, "
                "or add data."
            )
        return backtest

    def _summary(self) -> tuple[str, list[str], pd.DataFrame]:
        headline = (
            f"Joint risk of {len(self.variables)} variables in the {self.tail} tail: the chance "
            f"that a column passes its {USUAL_LEVEL} level when a row's variable does"
        )
        chances = pair_chances(self._sample, self._sample.shares(1 - USUAL_LEVEL))
        labels = self._record.labels
        return headline, list(self.notes), pd.DataFrame(chances.round(2), labels, labels)


def _years_between(events_in_year: float) -> float:
    return 1 / events_in_year if events_in_year else np.inf


def _with_none_passing(readings: Array) -> pd.DataFrame:
    """Make ``three_readings`` a table, with a first row for the number 0."""
    none = [max(1 - readings[1, 0], 0.0), 1.0, 1.0]
    table = pd.DataFrame([none, *readings.T], columns=["chance", "at_least", "given_any"])
    return table.rename_axis("number")
