"""The report of ``joint_risk``."""

import warnings
from base64 import b64encode
from contextlib import suppress

import numpy as np
import pandas as pd

from ptcc_lib._core.display import printable
from ptcc_lib.network import Network, learn_network
from ptcc_lib.report._drawing import display_names, draw
from ptcc_lib.report._files import as_png
from ptcc_lib.report._templates import render
from ptcc_lib.risk import JointRisk
from ptcc_lib.risk._answers import Answers
from ptcc_lib.risk._levels import readable

_MOST_PAIRS, _MOST_COUNTS = 500, 20


def render_risk(answers: Answers, nodes: pd.DataFrame | None, command: str | None = None) -> str:
    """Return the page. ``nodes`` gives the variables' names and places, if they are known."""
    risk, chances = answers.risk, answers.conditional.to_numpy()
    network = _network(risk, nodes)
    names = {label: printable(label) for label in risk.variables}
    figure = None
    if network is not None:
        names = display_names(network)
        # The page's script sets the colours.
        figure = draw(network, colours=dict.fromkeys(names, "transparent")).figure
    companions = np.nansum(chances, axis=1) - 1
    ends = ("low", "high") if answers.has_limits else ()
    limits = [risk._as_matrix(answers.pairs, end).to_numpy() for end in ends]
    return render(
        "risk.html",
        notes=answers.notes,
        command=command,
        answers=answers,
        risk=risk,
        names=names,
        figure=figure,
        chances=_for_script(chances),
        limits=[_for_script(table) for table in limits],
        companions=companions.mean(),
        companion_limits=[np.nansum(table, axis=1).mean() - 1 for table in limits],
        opening=int(
            companions.argmax() if answers.given is None else risk._position(answers.given)
        ),
        pairs=answers.likeliest(_MOST_PAIRS),
        counts=None if answers.how_many is None else answers.some_counts(_MOST_COUNTS),
        plot=None if answers.backtest is None else b64encode(backtest_png(risk)).decode(),
        readable=readable,
    )


def backtest_png(risk: JointRisk) -> bytes:
    return as_png(risk.plot_backtest(), dpi=170, facecolor="white")


def _network(risk: JointRisk, nodes: pd.DataFrame | None) -> Network | None:
    """Learn the network that the chances are drawn on. No answer depends on it."""
    record = risk._record
    table = pd.DataFrame(record.values, record.dates, record.labels)
    with warnings.catch_warnings(action="ignore", category=UserWarning), suppress(ValueError):
        return learn_network(table, tail=risk.tail, nodes=nodes)
    return None


def _for_script(chances: np.ndarray) -> list[list[float]]:
    return np.where(np.isnan(chances), -1, chances.round(2)).tolist()
