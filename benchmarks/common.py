"""What the studies share: test graphs, parallel runs and the results folder."""

import warnings
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from ptcc_lib import DataWarning
from ptcc_lib.tails import Model, graph_model

RESULTS = Path(__file__).resolve().parents[1] / "data" / "results"
GRAPHS = ("tree", "cycle", "grid", "hubs")


def stream(*key: object) -> np.random.Generator:
    """Derive a generator from a run's description, so that no seed is ever chosen."""
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def random_model(graph: str, p: int, rng: np.random.Generator) -> Model:
    if graph == "tree":
        edges = list(nx.from_prufer_sequence(rng.integers(p, size=p - 2).tolist()).edges)
    elif graph == "cycle":
        edges = list(nx.cycle_graph(p).edges)
    elif graph == "grid":
        edges = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(p // 5, 5)).edges)
    else:  # A chain of hubs, each with nine leaves.
        edges = [(i - (i % 10 or 10), i) for i in range(1, p)]
    return graph_model(edges, seed=rng)


def _quietly(run: Callable[..., list[dict]], case: tuple) -> list[dict]:
    with warnings.catch_warnings():
        # The studies use too few exceedances on purpose.
        warnings.simplefilter("ignore", DataWarning)
        return run(*case)


def run_all(run: Callable[..., list[dict]], cases: Iterable[tuple]) -> pd.DataFrame:
    jobs = [delayed(_quietly)(run, case) for case in cases]
    batches = tqdm(Parallel(-1, return_as="generator")(jobs), run.__name__, len(jobs), disable=None)
    return pd.DataFrame([row for batch in batches for row in batch])


def summarise(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Average every other column, and give its Monte Carlo standard error."""
    groups = runs.groupby(by, sort=False)
    parts: list[Any] = [groups.size().rename("runs"), groups.mean(), groups.sem().add_suffix("_se")]
    return pd.concat(parts, axis=1).reset_index()


def save(table: pd.DataFrame, name: str, digits: int = 4) -> None:
    path = RESULTS / f"{name}.csv"
    table.to_csv(path, index=False, float_format=f"%.{digits}g", lineterminator="\n")
    print(f"Wrote data/results/{name}.csv")
