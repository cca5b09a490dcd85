"""How often each edge is learned again from resampled rows."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ptcc_lib._core.inputs import Array, Seed, check_count
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib._core.progress import progress_bar
from ptcc_lib._core.threads import threads_for
from ptcc_lib._core.warnings import ConvergenceWarning, DataWarning

_Refit = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Resamples:
    """The share of resamples that hold each entry, and how many entries each one held."""

    frequency: Array
    sizes: np.ndarray
    notes: list[Note]
    doubts: list[Note]


def check_resampling(n_boot: int, seed: Seed, n_jobs: int) -> None:
    check_count("n_boot", n_boot, 0)
    if isinstance(seed, int):
        check_count("seed", seed, 0)
    if n_jobs != -1:
        check_count("n_jobs", n_jobs, 1)


def resample_rows(n_rows: int, block_length: int, rng: np.random.Generator) -> np.ndarray:
    """Draw a circular block bootstrap; blocks of one give the ordinary bootstrap."""
    starts = rng.integers(n_rows, size=-(-n_rows // block_length))
    return (starts[:, None] + np.arange(block_length)).ravel()[:n_rows] % n_rows


def bootstrap(
    refit: _Refit,
    n_rows: int,
    *,
    n_boot: int,
    block_length: int,
    n_jobs: int,
    progress: bool | None,
    seed: Seed,
) -> Resamples:
    """Average ``refit``, which maps row numbers to an adjacency matrix, over resamples."""
    from joblib import Parallel, delayed

    # A stream for each resample makes the result the same for any number of workers.
    streams = np.random.default_rng(seed).spawn(n_boot)
    jobs = (delayed(_refit_once)(refit, n_rows, block_length, rng) for rng in streams)
    refits = Parallel(n_jobs, return_as="generator")(jobs)
    bar = progress_bar(refits, "Bootstrap", progress, total=n_boot)
    counts, sizes, unconverged = np.zeros(()), [], 0
    for linked, converged in filter(None, bar):
        counts = counts + linked
        sizes.append(linked.sum())
        unconverged += not converged
    if not sizes:
        raise ValueError(
            "No bootstrap resample could be fitted: they hold too few distinct exceedances. "
            'Lower the quantile or use method="sgl".'
        )
    blocks = f" in blocks of {block_length} rows" if block_length > 1 else ""
    text = f"Frequencies come from {len(sizes)} resamples{blocks}, each fitted anew."
    notes = [Note(text, "bootstrap")]
    doubts = []
    if failed := n_boot - len(sizes):
        text = f"{failed} of {n_boot} resamples had a degenerate TPDM and were left out."
        doubts.append(doubt(text, "bootstrap"))
    if unconverged:
        text = f"In {unconverged} of {n_boot} resamples a fit did not converge."
        doubts.append(doubt(text, "bootstrap"))
    return Resamples(counts / len(sizes), np.array(sizes), notes, doubts)


def _refit_once(
    refit: _Refit, n_rows: int, block_length: int, rng: np.random.Generator
) -> tuple[np.ndarray, bool] | None:
    """Return a resample's edges and whether its fit converged, or None if it has no fit."""
    with threads_for(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        warnings.simplefilter("ignore", DataWarning)
        try:
            linked = refit(resample_rows(n_rows, block_length, rng))
        except ValueError:
            return None
    return linked, not any(w.category is ConvergenceWarning for w in caught)
