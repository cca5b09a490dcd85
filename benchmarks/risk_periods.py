"""Daily records whose answers at return periods are counted in a very long run of the same law."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from benchmarks.risk_models import positive_stable

DAYS = 365.25
# Peaks at most this many days apart are one event, which is longer than any law here remembers.
RUN = 15

Draw = Callable[[int, np.random.Generator], np.ndarray]


def rivers(memories: tuple, delays: tuple, n_days: int, rng: np.random.Generator) -> np.ndarray:
    """Each river gets a shared storm after its delay, and 0.8 times one of its own, and recedes."""
    shape = (1 + len(memories), n_days)
    shared, *own = (rng.random(shape) < 0.1) * rng.pareto(5, shape)
    flows = [
        signal.lfilter([1], [1, -memory], np.roll(shared, delay) + 0.8 * rain)
        for memory, delay, rain in zip(memories, delays, own, strict=True)
    ]
    return np.column_stack(flows)


def two_kinds_of_rain(shared: str, n_days: int, rng: np.random.Generator) -> np.ndarray:
    """Ordinary rain falls on one day in ten. A rare storm, once a year, makes the largest floods.

    Three rivers have the ``shared`` kind in common, in amounts that vary, and the other apart.
    """
    shape = (n_days, 3)
    ordinary = (rng.random(shape) < 0.1) * rng.exponential(size=shape)
    rare = (rng.random(shape) < 1 / DAYS) * 4 * (1 + rng.pareto(3, shape))
    common, apart = (ordinary, rare) if shared == "ordinary" else (rare, ordinary)
    rain = common[:, :1] * rng.lognormal(0, 0.2, shape) + apart
    return signal.lfilter([1], [1, -0.5], rain, axis=0)


def gaussian(rho: float, memory: float, n_days: int, rng: np.random.Generator) -> np.ndarray:
    noise = rng.normal(size=(n_days, 4))
    mixed = np.sqrt(rho) * noise[:, :1] + np.sqrt(1 - rho) * noise[:, 1:]
    return signal.lfilter([1], [1, -memory], mixed, axis=0)


def student(rho: float, n_days: int, rng: np.random.Generator) -> np.ndarray:
    return gaussian(rho, 0, n_days, rng) / np.sqrt(rng.chisquare(4, (n_days, 1)) / 4)


def logistic(power: float, n_days: int, rng: np.random.Generator) -> np.ndarray:
    """Return a logistic law on Gumbel margins. Its lower tail is the inverted logistic law."""
    return power * np.log(positive_stable(power, n_days, rng) / rng.exponential(size=(n_days, 3)))


# Each law has three variables, a value of ``within`` and a tail. The pair is the first two.
# The first four shaped the design, and the local cloudbursts the intervals' lower limits.
DAILY_LAWS: dict[str, tuple[Draw, int, str]] = {
    "fast and slow rivers": (partial(rivers, (0.3, 0.85, 0.6), (0, 1, 2)), 2, "upper"),
    "like rivers": (partial(rivers, (0.7, 0.7, 0.7), (0, 0, 0)), 0, "upper"),
    "Student, ρ = 0.6": (partial(student, 0.6), 0, "upper"),
    "Gaussian, ρ = 0.8": (partial(gaussian, 0.8, 0), 0, "upper"),
    "logistic, 0.6": (partial(logistic, 0.6), 0, "upper"),
    "logistic, 0.4, lower tail": (partial(logistic, 0.4), 0, "lower"),
    "Gaussian with memory": (partial(gaussian, 0.8, 0.8), 1, "upper"),
    "independent": (partial(gaussian, 0, 0), 0, "upper"),
    "local cloudbursts": (partial(two_kinds_of_rain, "ordinary"), 0, "upper"),
    "shared cyclones": (partial(two_kinds_of_rain, "rare"), 0, "upper"),
}


def dated(values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(values, pd.date_range("1950", periods=len(values), unit="s"))


def count_truth(values: np.ndarray, years: float, within: int) -> dict[str, float]:
    """Count what ``joint_risk`` estimates in the upper tail, with none of its code."""
    n_years = len(values) / DAYS
    peaks = [x[signal.find_peaks(x, distance=RUN + 1)[0]] for x in values.T]
    levels = np.array([np.sort(heights)[-round(n_years / years)] for heights in peaks])
    passes = values >= levels
    near = ndimage.maximum_filter1d(passes[:, 1], 2 * within + 1)
    all_pass = ndimage.maximum_filter1d(passes, within + 1, axis=0).all(axis=1)
    n_events = np.sum(np.diff(np.flatnonzero(all_pass), prepend=-np.inf) > RUN)
    return {
        "level": levels[0],
        "pair": near[passes[:, 0]].mean(),
        "set": all_pass.mean(),
        "in a year": n_events / n_years,
    }
