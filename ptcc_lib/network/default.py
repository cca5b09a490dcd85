"""The default: borrow from ordinary rows as far as held-out extremes say, and pick a learner."""

from dataclasses import replace

import numpy as np

from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.network._constants import (
    ENOUGH_TO_INVERT,
    FEWEST_EVENTS,
    LEAST_GAIN,
    LEAST_WINS,
    PLENTY_OF_EVENTS,
    SLIGHT_WEIGHT,
    WIDE_QUANTILE,
)
from ptcc_lib.network._holdout import Halves, Scores
from ptcc_lib.network._views import ORDINARY_ALONE, TAIL_ALONE, Blend
from ptcc_lib.network.sample import Sample, Settings
from ptcc_lib.network.selection import extreme_together
from ptcc_lib.network.verdict import Answer, Verdict

_TOO_FEW = "There are too few extremes to tell if they have links of their own"

# Nothing reads these. They were released with an older rule, and stay importable.
LOWER_QUANTILES, PLENTY_PER_VARIABLE = (0.8, 0.7, 0.6), 50
AGREEMENT, SLACK, LEAST_AGREEMENT = 0.9, 12, 0.3


def may_borrow(settings: Settings) -> bool:
    """Say whether the caller has left the choice of rows to the data."""
    return settings.quantile is None and settings.estimator == "centred"


def choose(sample: Sample) -> tuple[str, Sample, list[Note]]:
    """Return the default's method, the sample with its blend and verdict, and the reasons.

    A resample keeps the blend of its record. Its repeated rows would fall into both halves, and
    then nothing would be held out.
    """
    notes: list[Note] = []
    if may_borrow(sample.settings) and sample.verdict is None:
        blend, verdict = _cross_validate(sample)
        sample = replace(sample, blend=blend, verdict=verdict)
        notes = _evidence(verdict, sample)
    if sample.settings.estimator == "centred" and sample.settings.n_edges is None:
        return "signed", sample, notes
    # The signed fit cannot be tuned to a count, and is not made for an uncentred estimate.
    per_variable = sample.n_effective / sample.size
    method = "adaptive" if per_variable >= ENOUGH_TO_INVERT else "sgl"
    name = "the adaptive lasso" if method == "adaptive" else "SGL, whose strengths are not PTCCs,"
    rows = "effective rows" if sample.borrows else "exceedances"
    notes.append(Note(f"Chose {name} for {per_variable:.1f} {rows} per variable.", "method"))
    return method, sample, notes


def for_brief_record(verdict: Verdict) -> Verdict:
    """Withdraw the answer where noise has cut a few long events into many that seem separate."""
    return replace(verdict, answer="too few", sentence=f"{_TOO_FEW}: the record is too brief.")


def _cross_validate(sample: Sample) -> tuple[Blend, Verdict]:
    any_linked = bool(extreme_together(sample).any())
    halves = Halves(sample)
    scores = halves.scores()
    if scores is None:
        blend = ORDINARY_ALONE
        extremes = ordinary = error = np.nan
        trials = wins = same = 0
    else:
        scarce = sample.n_events < PLENTY_OF_EVENTS
        # Where plenty of extremes show no link, ordinary rows have none to help with.
        blend = scores.blend(scarce=scarce) if scarce or any_linked else TAIL_ALONE
        extremes, ordinary = float(scores.extremes.mean()), float(scores.ordinary.mean())
        error = float((scores.extremes - scores.ordinary).std())
        trials, wins, same = scores.gains.size, scores.wins, scores.same
    answer, sentence = _answer(scores, sample.n_events, any_linked)
    if any_linked:
        sentence += _about_the_network(answer, blend)
    return blend, Verdict(
        answer,
        sentence,
        n_events=sample.n_events,
        trials=trials,
        wins=wins,
        extremes_score=extremes,
        ordinary_score=ordinary,
        error=error,
        ordinary_weight=1 - blend.tail,
        agreement=halves.agreement(blend),
        _same=same,
        _gain=None if scores is None else float(scores.gains.mean()),
    )


def _answer(scores: Scores | None, n_events: int, any_linked: bool) -> tuple[Answer, str]:
    events = "one separate event" if n_events == 1 else f"{n_events:,} separate events"
    needed = FEWEST_EVENTS if any_linked else PLENTY_OF_EVENTS
    if scores is None or n_events < needed:
        return "too few", f"{_TOO_FEW}: the record holds {events}."
    if not any_linked:
        return "ordinary", (
            "The extremes have no network of their own: no two variables are seen to be extreme "
            "together more often than by chance."
        )
    trials, steady = scores.gains.size, LEAST_WINS * scores.gains.size
    if scores.same > steady:
        return "ordinary", (
            "The extremes and ordinary rows agree on the strongest links: these were the same in "
            f"{scores.same} of {trials} trials."
        )
    better, won = "predicted unseen extremes better", f"{scores.wins} of {trials} trials"
    by_much = scores.gains.mean() > LEAST_GAIN
    if by_much and scores.wins > steady:
        return "extremes", (
            "The extremes have strongest links of their own: where these differ from those of "
            f"ordinary rows, they {better} in {won}."
        )
    if by_much:
        return "too few", (
            f"The trials are split: the extremes' strongest links {better} than those of ordinary "
            f"rows on average, but in only {won}."
        )
    if scores.wins > steady:
        return "ordinary", (
            f"Ordinary rows do almost as well: the extremes' strongest links {better} in {won}, "
            "but only by a little."
        )
    return "ordinary", (
        "Ordinary rows do as well: their strongest links predicted unseen extremes about as well "
        "as the extremes' own, or better."
    )


def _about_the_network(answer: Answer, blend: Blend) -> str:
    """Keep the answer, which compares two trees, from being misread as one about the edges.

    The weight on all rows is the share of the halvings in which they beat every threshold.
    """
    rests, on_all_rows = "The network still rests mainly on", blend.ordinary > 0.5
    if answer == "extremes" and on_all_rows:
        return f" {rests} all rows, which usually did as well as the TPDM at any threshold."
    if answer == "extremes":
        return " Only those links were tested: the network's edges may still be those of all rows."
    if answer == "ordinary" and not on_all_rows:
        return f" {rests} the more extreme rows, since one of its thresholds usually did no worse."
    return ""


def _evidence(verdict: Verdict, sample: Sample) -> list[Note]:
    agreement = (
        f"The earlier and the later half of the record agree on {verdict.agreement:.0%} of their "
        "strongest links."
    )
    if not verdict.trials:
        text = (
            "There are too few extremes to learn from, so this is the network of ordinary rows. "
            "The extremes may be linked in another way."
        )
        return [doubt(text, "few-extremes"), Note(agreement, "verdict")]
    trials = (
        "A trial learns a tree of the strongest links on half of the record, and tries it on the "
        "unseen half."
    )
    return [Note(f"{trials} {agreement}", "verdict"), Note(_rows_used(sample), "borrowed")]


def _rows_used(sample: Sample) -> str:
    tops = [f"the most extreme {1 - q:.0%} of rows" for q in (sample.quantile, WIDE_QUANTILE)]
    weights = dict(zip([*tops, "all rows"], sample.blend, strict=True))
    *others, last = (rows for rows, weight in weights.items() if weight >= SLIGHT_WEIGHT)
    if others:
        return f"The network blends what is seen in {', '.join(others)} and {last}."
    return f"The network rests {'wholly' if weights[last] == 1 else 'chiefly'} on {last}."
