"""Notice a cycle of any period, such as the tide, that several columns share.

A cycle is a line in the spectrum: one frequency with far more power than those beside it. Memory,
however long, raises a whole band of frequencies instead.
"""

import numpy as np
import pandas as pd
from scipy import fft

from ptcc_lib._core.dates.calendar import elapsed
from ptcc_lib._core.inputs import Array, name_columns
from ptcc_lib._core.notes import Note, doubt

_FEWEST_TURNS = 10
# A tide has several constituents, and a sharp weekly peak has overtones.
_MOST_LINES = 8
# Noise passes this multiple of the median power beside it less than once in a million tries.
_CONTRAST = 40
# In simulation, false edges first appear when a cycle has about twice this share of the variance.
_LEAST_SHARE = 0.1
# A line spreads over this many frequencies on each side, under a Hann window.
_LINE_WIDTH = 2


def shared_cycles(margins: Array, dates: pd.DatetimeIndex, labels: pd.Index) -> list[Note]:
    """Return a doubt if two or more columns of Fréchet margins follow one cycle."""
    hours = elapsed(dates, "h")
    steps = np.diff(np.unique(hours))
    if len(steps) < 5 * _FEWEST_TURNS:
        return []
    step = np.median(steps)
    slots = np.round(hours / step).astype(np.int64)
    if slots[-1] > 10 * len(slots):
        return []  # Scattered events have no spectrum to speak of.
    n_slots = fft.next_fast_len(int(slots[-1]) + 1, real=True)
    window = np.hanning(slots[-1] + 3)[1 + slots]
    lines = [
        [turns for feature in _features(x) for turns in _lines(feature, slots, window, n_slots)]
        for x in margins.T
    ]
    has_line = np.zeros((len(lines), n_slots // 2 + 2), dtype=bool)
    for column, own in enumerate(lines):
        for turns in own:
            has_line[column, round(turns) - 1 : round(turns) + 2] = True
    n_columns = has_line.sum(axis=0)
    is_shared = has_line[:, n_columns > 1].any(axis=1)
    if not is_shared.any():
        return []
    first = lines[int(is_shared.argmax())]
    turns = max(first, key=lambda turns: n_columns[round(turns)])
    text = (
        f"A cycle of {_duration(n_slots * step / turns)} is left in "
        f"{name_columns(labels[is_shared])}. Series that share a cycle are extreme together even "
        "if they are independent, so their edges may be false. Subtract it, as with a predicted "
        "tide, or keep one maximum for each turn."
    )
    return [doubt(text, "cycle", labels[is_shared])]


def _features(x: Array) -> tuple[Array, Array]:
    """Measure how high each value is, and how far from the middle."""
    ranks = np.exp(-1 / (x * x))
    return np.square(ranks * ranks), np.square(ranks - 0.5)


def _lines(feature: Array, slots: np.ndarray, window: Array, n_slots: int) -> list[float]:
    """List the lines, each as its number of turns in ``n_slots``, if together they matter."""
    seen = ~np.isnan(feature)
    series = np.zeros(n_slots)
    series[slots[seen]] = (feature[seen] - feature[seen].mean()) * window[seen]
    power = np.abs(fft.rfft(series)) ** 2
    # Gaps scatter a line's power, and leave it the share of the slots that are filled.
    least = _LEAST_SHARE * power.sum() * seen.sum() / n_slots
    lines, total = [], 0.0
    unexamined = np.where(np.arange(len(power)) < _FEWEST_TURNS, 0, power)
    for _ in range(_MOST_LINES):
        peak = int(unexamined.argmax())
        if unexamined[peak] <= least / _MOST_LINES:
            break
        line = np.arange(peak - _LINE_WIDTH, min(peak + _LINE_WIDTH + 1, len(power)))
        unexamined[line] = 0
        if power[peak] > _CONTRAST * _background(power, peak):
            lines.append(float(np.average(line, weights=power[line])))
            total += power[line].sum()
    return lines if total > least else []


def _background(power: Array, peak: int) -> float:
    """Take the higher side, since memory makes the power fall steeply with frequency."""
    reach = min(peak - 1, 60)
    below = power[peak - reach : peak - _LINE_WIDTH]
    above = power[peak + _LINE_WIDTH + 1 : peak + reach]
    return float(max(np.median(side) for side in (below, above) if len(side)))


def _duration(hours: float) -> str:
    return f"{hours:.3g} hours" if hours < 48 else f"{round(hours / 24, 1):g} days"
