"""Repeat the Danube's networks under each setting that the paper leaves open, and over summers."""

import json
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import ptcc_lib as ptcc
from benchmarks.common import run_all, save, stream
from ptcc_lib import graphs
from ptcc_lib.tails.tpdm import Centring

CENTRINGS: dict[str, Centring] = {"as printed": False, "clipped": "clip"}
TOLERANCES = (0, 0.01, 0.1, 1)
RESAMPLES = 100
CHAPTER = Path(__file__).resolve().parents[1] / "notebooks" / "danube.ipynb"


def lasso_grids(tpdm: ptcc.TPDM) -> dict[str, list[ptcc.GraphFit]]:
    top = graphs.penalty_grid(tpdm)[0]
    grids = {"even": np.linspace(top / 300, top, 300)}
    for powers in (2, 3, 4, 5):
        grids[f"{powers} powers"] = graphs.penalty_grid(tpdm, 300, ratio=10.0**-powers)
    return {name: ptcc.graphical_lasso_path(tpdm, grid) for name, grid in grids.items()}


def sgl_grids(tpdm: ptcc.TPDM) -> dict[str, list[ptcc.GraphFit]]:
    fits = graphs.sgl_grid(tpdm)
    grids, half = {"whole": fits}, len(fits) // 2
    for dial in ("alpha", "beta"):
        ordered = sorted(fits, key=lambda fit: fit.tuning[dial])
        grids |= {f"small {dial}": ordered[:half], f"large {dial}": ordered[half:]}
    return grids


def one_estimate(method: str, estimate: str) -> list[dict]:
    danube = ptcc.load_danube()
    x = ptcc.to_frechet(danube.events)
    tpdm = ptcc.estimate_tpdm(x, quantile=0.9, center=CENTRINGS[estimate])
    grids = lasso_grids(tpdm) if method == "lasso" else sgl_grids(tpdm)
    rows = []
    for (grid, fits), tolerance in product(grids.items(), TOLERANCES):
        votes = graphs.vote(graphs.with_tolerance(fit, tolerance) for fit in fits)
        edges = graphs.until_none_alone(votes)
        score = graphs.score(edges, danube.flow_edges)
        setting = {"method": method, "estimate": estimate, "grid": grid, "tolerance": tolerance}
        rows.append(setting | {"edges": len(edges), "found": len(score.found), "F1": score.f1})
    return rows


def chapter_names() -> dict[str, Any]:
    """Run the chapter as far as its rivals, so that the study fits and scores them by its code."""
    names: dict[str, Any] = {}
    for cell in json.loads(CHAPTER.read_text("utf-8"))["cells"]:
        is_needed = not {"install", "hide-input"} & set(cell["metadata"].get("tags", []))
        if cell["cell_type"] == "code" and is_needed:
            exec("".join(cell["source"]), names)
        if "both_scores" in names:
            break
    return names


def one_resample(resample: int, fit_rivals: Callable, both_scores: Callable) -> list[dict]:
    danube = ptcc.load_danube()
    summers = danube.events.index.unique()
    drawn = stream("danube", resample).choice(summers, len(summers))
    events = danube.events.loc[drawn].reset_index(drop=True)
    networks = {}
    for name, center in {"SGL": False, "SGL, clipped": "clip"}.items():
        tpdm = ptcc.estimate_tpdm(ptcc.to_frechet(events), quantile=0.9, center=center)
        networks[name] = graphs.until_none_alone(graphs.vote(graphs.sgl_grid(tpdm)))
    networks |= fit_rivals(events)
    scores = both_scores(networks, danube.flow_edges)
    return [
        {"resample": resample, "method": name, "strict": row["F1"], "forgiven": row["F1, forgiven"]}
        for name, row in scores.iterrows()
    ]


if __name__ == "__main__":
    save(run_all(one_estimate, product(("lasso", "SGL"), CENTRINGS)), "danube_settings", digits=3)
    names = chapter_names()
    resamples = [(number, names["fit_rivals"], names["both_scores"]) for number in range(RESAMPLES)]
    save(run_all(one_resample, resamples), "danube_summers", digits=3)
