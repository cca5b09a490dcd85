"""Every answer at one level, as the command prints them and the report shows them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Seed
from ptcc_lib._core.notes import Note, doubt, warnings_as_notes
from ptcc_lib.risk._intervals import USUAL_RESAMPLES
from ptcc_lib.risk._levels import how_often, name_level
from ptcc_lib.risk._result import JointRisk


@dataclass(frozen=True, eq=False)
class Answers:
    """The results of the methods of ``JointRisk``. One that the record cannot give is None.

    After a bootstrap, ``pairs``, ``levels``, ``how_many`` and ``together`` have limits.
    """

    risk: JointRisk
    level_name: str
    by_years: bool
    has_limits: bool
    row_name: str
    conditional: pd.DataFrame
    pairs: pd.DataFrame
    levels: pd.DataFrame | None
    how_many: pd.DataFrame | None
    members: Sequence[Hashable]
    together: pd.Series | None
    given: Hashable | None
    stress: pd.DataFrame | None
    events: pd.DataFrame | None
    backtest: pd.DataFrame | None
    notes: list[Note]

    @property
    def window_name(self) -> str:
        """What the chance of a set is a chance in."""
        return "window" if self.risk.within else self.row_name

    @property
    def any_window(self) -> str:
        length = f"{self.risk.within + 1}-{self.row_name}" if self.risk.within else "one"
        return f"any {length} {self.window_name}"

    def likeliest(self, most: int) -> pd.DataFrame:
        """List the likeliest pairs, each in its likelier direction."""
        known = self.pairs.dropna(subset="chance")
        # Rounding keeps the two directions of a pair in order when they are equally likely.
        pairs = known.iloc[np.argsort(-known["chance"].to_numpy().round(9), kind="stable")]
        return pairs[~pd.Index(map(frozenset, pairs.index)).duplicated()].head(most)

    def some_counts(self, most: int) -> pd.DataFrame:
        """Pick rows of ``how_many`` from one variable to all, more thinly as the number grows."""
        assert self.how_many is not None
        size = len(self.risk.variables)
        numbers = np.arange(1, size + 1) if size <= most else np.geomspace(1, size, most).round()
        return self.how_many.loc[np.unique(numbers).astype(int)]

    def count_level(self, at: float) -> str:
        """Name a level ``counted_at`` in the terms of the question."""
        return how_often(at) if self.by_years else f"{1 - float(f'{1 - at:.2g}'):.12g}"

    def together_in_words(self) -> str:
        assert self.together is not None
        answer, names = self.together, ", ".join(map(str, self.members))
        chance = f"{answer['chance']:.3g}" if answer["chance"] else "too small to estimate"
        text = f"In {self.any_window}, the chance that all of {names} pass is {chance}"
        if self.has_limits:
            text += f" (90% interval {answer['low']:.2g} to {answer['high']:.2g})"
        if "years" in answer:
            text += f". Such an event comes {how_often(answer['years'])}"
        if "years_low" in answer:
            most, least = how_often(answer["years_low"]), how_often(answer["years_high"])
            span = f"{most} to {least}" if np.isfinite(answer["years_high"]) else f"at most {most}"
            text += f" (90% interval: {span})"
        at = self.count_level(answer["counted_at"])
        level = f"level passed {at}" if self.by_years else f"{at} level"
        return (
            f"{text}. In the record, at the {level}, all passed in {answer['joint_events']:.0f} of "
            f"one member's {answer['events']:.0f} events, and in {answer['joint_rows']:.0f} of its "
            f"{answer['rows']:.0f} {self.window_name}s. If that second ratio held at the level "
            f"asked for, the chance would be {answer['counted']:.2g}."
        )


def gather_answers(
    risk: JointRisk,
    level: float | None,
    years: float | None,
    *,
    members: Sequence[Hashable] = (),
    given: Hashable | None = None,
    n_events: int = 0,
    n_boot: int = 0,
    seed: Seed = 0,
    after_bootstrap: Callable[[], object] = lambda: None,
) -> Answers:
    """Ask every question. What was asked for by name must succeed, and the rest may give a note."""
    notes = list(risk.notes)
    if not n_boot:
        text = f"The chances have no intervals here. To add them, give n_boot={USUAL_RESAMPLES}."
        notes.append(Note(text, "bootstrap"))
    levels = how_many = events = together = stress = None
    with warnings_as_notes() as caught:
        # A misspelt name fails before the slow steps.
        if given is not None:
            stress = risk.stress(given, level, years=years)
        if members:
            together = risk.together(members, level, years=years, n_boot=n_boot, seed=seed)
            after_bootstrap()
        pairs = risk.pairs(level, years=years, n_boot=n_boot, seed=seed)
        after_bootstrap()
        try:
            levels = risk.levels(level, years=years).to_frame()
            if n_boot:
                levels = risk.level_intervals(level, years=years, n_boot=n_boot, seed=seed)
        except ValueError as error:
            notes.append(Note(f"There are no levels or events. {error}", "units"))
        after_bootstrap()
        try:
            how_many = risk.how_many(level, years=years, n_boot=n_boot, seed=seed)
            if n_events and levels is not None:
                events = risk.events(n_events, level, years=years, seed=seed)
        except ValueError as error:
            text = f"Answers for all variables at once are missing. {error}"
            notes.append(doubt(text, "unknown"))
    notes += dict.fromkeys(caught)
    return Answers(
        risk=risk,
        level_name=name_level(level, years),
        by_years=years is not None,
        has_limits=bool(n_boot),
        row_name="row" if risk._clock.calendar is None else risk._clock.calendar.row_name,
        conditional=risk._as_matrix(pairs),
        pairs=pairs,
        levels=levels,
        how_many=how_many,
        members=members,
        together=together,
        given=given,
        stress=stress,
        events=events,
        backtest=None if risk._backtest is None else risk.backtest(),
        notes=notes,
    )
