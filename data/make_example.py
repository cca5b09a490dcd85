"""Write example.csv: simulated discharges at eight invented gauges on a branching river."""

from pathlib import Path

import pandas as pd

from ptcc_lib.tails import graph_model

RIVER = [
    ("Alder", "Birch"),
    ("Birch", "Cedar"),
    ("Dogwood", "Cedar"),
    ("Cedar", "Elm"),
    ("Fir", "Hazel"),
    ("Hazel", "Elm"),
    ("Elm", "Juniper"),
]
SIZES = [20, 35, 80, 15, 150, 10, 30, 220]

flows = graph_model(RIVER, seed=0).sample(3000, seed=0) * SIZES
flows.index = pd.date_range("2015-01-01", periods=len(flows), name="date")
flows.to_csv(Path(__file__).with_name("example.csv"), float_format="%.2f", lineterminator="\n")
