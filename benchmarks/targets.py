"""Hold the default to its targets. Run this after records, recovery and real_records."""

import pandas as pd

from benchmarks.common import save, stream
from ptcc_lib import learn_network
from ptcc_lib.datasets import load_result
from ptcc_lib.graphs import score
from ptcc_lib.tails import paper_case

CASE_RUNS = 20
KNOWN_RIVERS = ["Danube events", "Danube days", "Delaware", "Colorado"]


def of_default(table: str) -> pd.DataFrame:
    return load_result(table).query("method == 'auto'")


def finds_negative_link(run: int) -> bool:
    model = paper_case(2)
    edges = learn_network(model.sample(100_000, seed=stream("cases", 2, run))).edges
    return score(edges, model.edges).exact and (edges["strength"] < 0).sum() == 1


if __name__ == "__main__":
    real = of_default("real_records").set_index("record")["score"]
    simulated = of_default("records").set_index("scenario")["F1"]
    false_edges = load_result("independent").query("setting == 'default'")["edges"]
    storms = simulated[simulated.index.str.startswith("storms")]
    negative = sum(finds_negative_link(run) for run in range(CASE_RUNS)) / CASE_RUNS
    # Independent tables have no target, since a statistical test must sometimes err. One with
    # several false edges counts several times, which can only understate the share.
    targets = [
        ("F1 on the Seine", real["Seine"], 0.65),
        ("Mean F1 on the Danube, Delaware and Colorado", real[KNOWN_RIVERS].mean(), 0.72),
        ("Mean on shares, gusts and flights", real[["shares", "gusts", "flights"]].mean(), 0.78),
        ("Mean F1 on the untidy simulations", simulated.mean(), 0.93),
        ("Mean F1 on the simulated graphs", of_default("recovery")["F1"].mean(), 0.98),
        ("Lowest F1 on storms", storms.min(), 0.9),
        ("Share of independent tables with no edge", 1 - false_edges.mean(), None),
        ("Share of runs of Case 2 that are exact, with the negative link", negative, 1),
    ]
    table = pd.DataFrame(targets, columns=["target", "value", "at_least"])
    table["met"] = (table["value"] >= table["at_least"]).where(table["at_least"].notna())
    print(table.to_string(index=False, float_format="{:.3f}".format))
    save(table, "targets", digits=3)
