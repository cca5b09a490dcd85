"""The answer to a user's first question: do the extremes matter?"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Answer: TypeAlias = Literal["extremes", "ordinary", "too few"]


@dataclass(frozen=True)
class Verdict:
    """Whether the extremes have strongest links of their own, with the held-out evidence.

    In each trial, half of the record gives two trees: the strongest among its extremes, and the
    strongest over all its rows. A tree's score is the mean of −log(1 − r²) over its links, where r
    is their dependence among the extremes of the other half. The answer goes by the links in
    which the trees differ, so a link that merely closes a loop plays no part. Nor does the answer
    say whether the network's edges differ from those of ``method="ordinary"``.

    Attributes
    ----------
    answer : "extremes", "ordinary" or "too few"
        The extremes' tree is better, or that of ordinary rows does about as well or better, or the
        record cannot tell: it has too few extremes, or too few of the trials agree. If plenty of
        extremes show no link, it is "ordinary".
    sentence : str
        The same in plain words, and how it bears on the network. It is also what ``str`` gives.
    n_events : int
        The number of separate extreme events.
    trials, wins : int
        The number of trials, and of those in which the extremes' tree scored higher.
    extremes_score, ordinary_score : float
        The two trees' mean scores. They are NaN if there was no trial.
    error : float
        The standard deviation of their difference over the trials.
    ordinary_weight : float
        The weight, from 0 to 1, that the network's matrix puts on anything but ``Network.tpdm``.
    agreement : float
        The share of links that are in that matrix's strongest tree in both the earlier and the
        later half of the record.
    """

    answer: Answer
    sentence: str
    n_events: int
    trials: int
    wins: int
    extremes_score: float
    ordinary_score: float
    error: float
    ordinary_weight: float
    agreement: float
    # For the report: the trials whose two trees were the same, and the extremes' mean lead for each
    # link that differs. Older pickles lack these, and fall back on the defaults.
    _same: int = 0
    _gain: float | None = None

    def __str__(self) -> str:
        return self.sentence
