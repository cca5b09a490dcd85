"""Which pairs' PTCCs differ between two records."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from ptcc_lib._core.inputs import name_columns
from ptcc_lib._core.notes import Note
from ptcc_lib.change._inputs import SIDES
from ptcc_lib.graphs.votes import pair_table
from ptcc_lib.tails._blocks import Jackknife, fisher, jackknife
from ptcc_lib.tails.testing import adjust_pvalues
from ptcc_lib.tails.tpdm import Extremes

_SET_ASIDE = "Gaps leave the PTCC undefined with {}. Only the overall test uses them."


def fit_both(
    extremes: list[Extremes], length: int, labels: pd.Index
) -> tuple[list[Jackknife], list[Note]]:
    """Estimate each record's PTCCs. The overall test needs no inverse, so a failure is a note.

    While gaps leave either TPDM without an inverse, the gappiest columns are set aside in both.
    """
    size = len(labels)
    gaps = np.max([np.isnan(found.angles).mean(axis=0) for found in extremes], axis=0)
    worst_first = np.argsort(-gaps, kind="stable")
    for n_aside in range(0, min(int((gaps > 0).sum()), (size - 1) // 2) + 1, 1 + size // 40):
        kept = np.sort(worst_first[n_aside:])
        fits = [_fit(found, kept, length, labels) for found in extremes]
        notes = [
            note.reworded(f"{side}: {note}")
            for side, fit in zip(SIDES, fits, strict=True)
            for note in fit.notes
        ]
        if n_aside:
            aside = labels[worst_first[:n_aside]]
            notes.append(Note(_SET_ASIDE.format(name_columns(aside)), "gaps", aside))
        else:
            with_all = fits, notes
        if all(np.isfinite(fit.error).any() for fit in fits):
            return fits, notes
    return with_all


def _fit(found: Extremes, kept: np.ndarray, length: int, labels: pd.Index) -> Jackknife:
    """Fit the ``kept`` columns. The others' entries are NaN."""
    ptcc, error = np.full((2, len(labels), len(labels)), np.nan)
    try:
        fit = jackknife(found._replace(angles=found.angles[:, kept]), length, labels[kept])
    except ValueError as failure:
        reason = Note(str(failure), "singular")
        fit = Jackknife(np.array(np.nan), np.array(np.nan), 1, len(found.rows), [reason])
    ptcc[np.ix_(kept, kept)], error[np.ix_(kept, kept)] = fit.ptcc, fit.error
    return replace(fit, ptcc=ptcc, error=error)


def compare_pairs(
    fits: list[Jackknife], labels: pd.Index, overall: float, correction: str, level: float
) -> tuple[pd.DataFrame, float]:
    """Apply Welch's t test to each pair, and find the change that a typical one can show."""
    before, after = fits
    variances = [np.where(np.isinf(fit.error), np.nan, fit.error**2) for fit in fits]
    error = np.sqrt(variances[0] + variances[1])
    freedom = error**4 / (variances[0] ** 2 / before.freedom + variances[1] ** 2 / after.freedom)
    start, end = fisher(before.ptcc), fisher(after.ptcc)
    pvalue = 2 * special.stdtr(freedom, -np.abs(end - start) / error)
    adjusted = np.maximum(adjust_pvalues(np.nan_to_num(pvalue, nan=1.0), correction), overall)
    # The interval is for the gap on Fisher's scale, and is mapped back around the midpoint.
    middle, reach = (start + end) / 2, special.stdtrit(freedom, 1 - level / 2) * error
    low, high = (
        np.tanh(middle + gap / 2) - np.tanh(middle - gap / 2)
        for gap in (end - start - reach, end - start + reach)
    )
    pairs = pair_table(
        labels,
        first=before.ptcc,
        second=after.ptcc,
        difference=after.ptcc - before.ptcc,
        low=low,
        high=high,
        pvalue=pvalue,
        adjusted_pvalue=np.where(np.isnan(pvalue), np.nan, adjusted),
    ).sort_values("pvalue", kind="stable", ignore_index=True)
    pairs["changed"] = pairs["adjusted_pvalue"] <= level
    each = level / (1 if correction == "none" else len(pairs))
    needed = error * (special.stdtrit(freedom, 1 - each / 2) + special.stdtrit(freedom, 0.8))
    needed = needed[np.triu(np.isfinite(needed), 1)]
    return pairs, float(np.tanh(np.median(needed))) if len(needed) else 1.0
