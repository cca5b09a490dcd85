"""From raw observations to an extremal network."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, Seed, Table, check_choice, check_count, check_fraction
from ptcc_lib._core.notes import Note, as_notes, doubt, warn_of
from ptcc_lib.graphs.votes import pair_table
from ptcc_lib.network._constants import USUAL_QUANTILE
from ptcc_lib.network.default import choose, for_brief_record, may_borrow
from ptcc_lib.network.methods import METHODS
from ptcc_lib.network.resampling import bootstrap, check_resampling
from ptcc_lib.network.result import Network, Record
from ptcc_lib.network.sample import ESTIMATORS, Sample, Settings
from ptcc_lib.observations import observe
from ptcc_lib.observations._door import FEWEST_EXCEEDANCES
from ptcc_lib.observations._margins import frechet_margins
from ptcc_lib.observations._nodes import Nodes, node_table

# A short table is taken if it has a few rows above this quantile.
_LOWEST_QUANTILE = 0.5


@dataclass(frozen=True)
class _Fit:
    """A method's edges, with the method and the blend that "auto" settled on."""

    method: str
    sample: Sample
    strength: Array
    notes: list[Note]


def learn_network(
    data: Table,
    *,
    method: str = "auto",
    quantile: float | None = None,
    tail: str = "upper",
    n_edges: int | None = None,
    n_boot: int = 0,
    seed: Seed = 0,
    missing: str = "keep",
    seasons: str = "auto",
    estimator: str | None = None,
    beta: float = np.inf,
    run_length: int | None = None,
    block_length: int | None = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    nodes: Nodes = None,
) -> Network:
    """Find which variables are directly linked in their extremes.

    The columns are ranked, freed of seasons and trends, the TPDM is estimated, and a graph is
    learned from it. By default, cross-validation in blocks of time decides how far to blend the
    TPDM with what ordinary rows show, and the result's ``verdict`` says whether the extremes have
    strongest links of their own. Its ``notes`` say what was chosen and why.

    Parameters
    ----------
    data : array or DataFrame
        Raw observations, one per row, in any units.
    method : str
        "auto" takes "signed": a sparse fit of positive links, with the negative ones that are
        strong. (With ``n_edges`` or an uncentred estimator it takes "adaptive", or "sgl" under 3
        exceedances per variable.) "ordinary" gives the same fit to the correlation of normal scores
        over all rows. Also: "m-matrix", "lasso", "ptcc" (a threshold on the normalised PTCC),
        "test", the paper's "lasso-votes" and "sgl-votes", and the baselines "chi", "eglearn",
        "emtp2", "tpdm-tree", "variogram-tree" and "correlation-tree". Votes and most baselines
        force edges even on independent columns.
    quantile : float, optional
        The quantile of the radius above which a row is extreme. The default is 0.9, which takes 50
        rows; "auto" and "ordinary" make do with 10. If it is given, "auto" learns from those
        extremes alone, and gives no verdict.
    tail : "upper" or "lower"
        Study the large values or the small ones.
    n_edges : int, optional
        Tune for this many edges, whatever the evidence. A warning says if none gives the count.
    n_boot : int
        The number of bootstrap resamples. Each redoes the margins, the TPDM and the tuning, and
        keeps the record's weight on ordinary rows.
    seed : int, Generator or None
        Seeds the bootstrap. Nothing else is random.
    missing : "keep", "raise" or "drop"
        Use every observed value and fill none, refuse missing values, or drop their rows.
    seasons : "auto", "remove" or "keep"
        Remove seasons and trends from dated rows where they are found, always, or never.
    estimator : "centred", "paper" or "clipped", optional
        Learn from the centred TPDM scaled to unit diagonal, or from the paper's estimate as it
        stands, or from ``estimate_tpdm(center="clip")``. The default is "centred", except for the
        two voting methods. The last two look for no seasons or runs unless they are asked to.
    beta : float
        β for the method "sgl".
    run_length : int, optional
        Exceedances at most this many rows apart count as one event wherever the
        number of exceedances is used as a sample size. It is estimated by default; 0 says that the
        rows are independent.
    block_length : int, optional
        Resample blocks of this many consecutive rows. It is estimated by default.
    n_jobs : int
        Worker processes for the bootstrap; −1 takes every core. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. The default is to show one in a terminal or a notebook.
    nodes : DataFrame or path of a CSV file, optional
        A row for each variable, named by the index or the first column, with any of ``name``,
        ``group``, ``longitude`` and ``latitude`` (or ``x`` and ``y``). It affects only drawings.

    Examples
    --------
    >>> from ptcc_lib.tails import paper_case
    >>> network = learn_network(paper_case(1).sample(5000, seed=0))
    >>> network.method, sorted(network.to_networkx().edges)
    ('signed', [('X1', 'X2'), ('X1', 'X3'), ('X1', 'X4')])
    """
    check_choice("method", method, ["auto", *METHODS])
    check_resampling(n_boot, seed, n_jobs)
    estimator = estimator or ("paper" if method.endswith("votes") else "centred")
    settings = Settings(quantile, n_edges, estimator, beta, run_length)
    _check_settings(settings)
    # The paper's recipes take the rows as they are.
    as_given = estimator != "centred"
    if as_given and seasons == "auto":
        seasons = "keep"
    preparation: dict[str, Any] = {"tail": tail, "missing": missing, "seasons": seasons}
    uses_all_rows = method in ("auto", "ordinary") and may_borrow(settings)
    lowest = _LOWEST_QUANTILE if uses_all_rows else quantile or USUAL_QUANTILE
    record = observe(data, quantile=lowest, threshold=quantile, **preparation)
    described = node_table(nodes, record.labels, data)
    if as_given or not record.in_order:
        settings = replace(settings, run_length=run_length or 0)
    sample = Sample(
        record.margins, record.labels, settings, record.strata, in_order=record.in_order
    )
    _check_against(sample, block_length)

    fit = _fit(sample, method)
    verdict = fit.sample.verdict
    is_brief = any(note.kind == "short-record" for note in record.notes)
    if is_brief and verdict is not None:
        verdict = for_brief_record(verdict)
    notes = [*_describe(fit, tail, is_brief), *record.notes, *fit.notes]
    columns = {"strength": fit.strength}
    if n_boot:
        if block_length is None:
            block_length = 1 if as_given else record.block_length(sample.extremes.rows)
        resamples = bootstrap(
            # A fresh copy has no cached arrays to send to the workers.
            partial(_refit, replace(fit.sample), method),
            len(record.values),
            n_boot=n_boot,
            block_length=block_length,
            n_jobs=n_jobs,
            progress=progress,
            seed=seed,
        )
        notes += resamples.notes + _missed_counts(resamples.sizes, n_edges) + resamples.doubts
        columns["frequency"] = np.where(sample.unknown, np.nan, resamples.frequency)
    pairs = pair_table(record.labels, **columns)
    edges = _best_first(pairs[pairs["strength"] != 0], "strength")
    frequencies = _best_first(pairs.drop(columns="strength"), "frequency") if n_boot else None
    unknown, unknown_doubts = sample.unknown_pairs()
    notes += _count_doubts(fit, len(edges)) + unknown_doubts
    warn_of(notes)
    return Network(
        edges,
        record.labels.tolist(),
        fit.sample.estimate(record),
        fit.method,
        notes,
        frequencies,
        unknown,
        _record=Record(record.margins_frame(), fit.sample.quantile, _options(fit), preparation),
        verdict=verdict,
        node_table=described,
    )


def _check_settings(settings: Settings) -> None:
    check_choice("estimator", settings.estimator, ESTIMATORS)
    if settings.quantile is not None:
        check_fraction("quantile", settings.quantile)
    if settings.run_length is not None:
        check_count("run_length", settings.run_length, 0)


def _check_against(sample: Sample, block_length: int | None) -> None:
    """Check the options whose range depends on the data."""
    settings = sample.settings
    if block_length is not None:
        check_count("block_length", block_length, 1, len(sample.x) // 2)
    if settings.n_edges is not None:
        check_count("n_edges", settings.n_edges, 0, sample.size * (sample.size - 1) // 2)
    if settings.run_length and sample.n_events < FEWEST_EXCEEDANCES:
        raise ValueError(
            f"With run_length={settings.run_length}, the exceedances merge into {sample.n_events} "
            f"runs, and {FEWEST_EXCEEDANCES} are needed. Shorten it, or raise the quantile."
        )


def _fit(sample: Sample, method: str) -> _Fit:
    reasons: list[Note] = []
    if method == "auto":
        method, sample, reasons = choose(sample)
    choice = METHODS[method](sample)
    notes = as_notes([*reasons, *choice.notes], "method")
    notes += as_notes(choice.doubts, "method", doubt=True)
    return _Fit(method, sample, np.where(sample.unknown, 0.0, choice.strength), notes)


def _refit(sample: Sample, method: str, rows: np.ndarray) -> np.ndarray:
    strata = None if sample.strata is None else sample.strata[rows]
    resample = replace(sample, x=frechet_margins(sample.x[rows]), strata=strata)
    return np.triu(_fit(resample, method).strength != 0, 1)


def _options(fit: _Fit) -> dict[str, Any]:
    """Return the arguments that repeat this fit, on its margins, at another quantile."""
    options = asdict(fit.sample.settings)
    del options["quantile"]
    return {"method": fit.method, **options, "seasons": "keep"}


def _count_doubts(fit: _Fit, n_found: int) -> list[Note]:
    n_edges = fit.sample.settings.n_edges
    if n_edges is None or n_found == n_edges:
        return []
    text = f"{n_edges} edges could not be reached; the nearest count is {n_found}."
    if fit.method == "sgl" and n_edges < fit.sample.size - 1:
        text += ' SGL favours a connected graph; method="lasso" does not.'
    return [doubt(text, "edge-count")]


def _missed_counts(sizes: np.ndarray, n_edges: int | None) -> list[Note]:
    if n_edges is None or (sizes == n_edges).all():
        return []
    text = (
        f"{(sizes != n_edges).sum()} resamples could not reach {n_edges} edges and used the "
        f"nearest count ({sizes.min()} to {sizes.max()})."
    )
    return [Note(text, "edge-count")]


def _best_first(pairs: pd.DataFrame, column: str) -> pd.DataFrame:
    return pairs.sort_values(column, key=abs, ascending=False, kind="stable", ignore_index=True)


def _describe(fit: _Fit, tail: str, is_brief: bool) -> list[Note]:
    sample = fit.sample
    text = (
        f"{tail.capitalize()} tail of {len(sample.x):,} rows: {len(sample.extremes.rows):,} exceed "
        f"the {sample.quantile:g} quantile of the radius ({sample.settings.estimator} estimator)."
    )
    notes = [Note(text, "threshold")]
    if sample.run_length and not is_brief:
        text = (
            f"Exceedances come in runs (run_length={sample.run_length}), so they count as "
            f"{sample.n_events:,} separate events."
        )
        notes.append(Note(text, "runs"))
    if sample.n_effective <= sample.size and fit.method != "ordinary":
        text = (
            f"The rows used are worth {sample.n_effective} independent ones, for {sample.size} "
            "variables, so every edge is uncertain."
        )
        notes.append(Note(text, "few-extremes"))
    return notes
