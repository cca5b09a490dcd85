"""Write a network's files, and any table as CSV or figure as PNG."""

import csv
import json
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ptcc_lib._core.display import printable
from ptcc_lib.graphs.scores import as_pairs
from ptcc_lib.network.result import Network

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_network(network: Network, folder: Path, command: str | None = None) -> list[Path]:
    """Write the files into ``folder`` and return their paths. The report quotes ``command``."""
    names = ("edges.csv", "network.graphml", "network.png", "report.html")
    table, graph, figure, report = written = [folder / name for name in names]
    write_pairs(network.edges, table)
    _write_graph(network, graph)
    network.plot()
    figure.write_bytes(as_png(plt.gcf(), dpi=150, bbox_inches="tight"))
    network.to_html(report, command=command)
    unknown = folder / "unknown.csv"
    # A list left by an earlier run must not be taken for this network's.
    if network._n_unknown or unknown.exists():
        none = pd.DataFrame(columns=["source", "target", "rows"])
        write_pairs(none if network.unknown is None else network.unknown, unknown)
        written.append(unknown)
    return written


def _write_graph(network: Network, path: Path) -> None:
    """Write GraphML, in which most control characters are illegal."""
    import networkx as nx

    graph = nx.relabel_nodes(network.to_networkx(), printable)
    for facts in graph.nodes.values():
        facts.update({key: printable(fact) for key, fact in facts.items() if isinstance(fact, str)})
    if network.unknown is not None and network._n_unknown:
        pairs = [[printable(end) for end in pair] for pair in as_pairs(network.unknown)]
        graph.graph["unknown"] = json.dumps(pairs, ensure_ascii=False)
    nx.write_graphml(graph, path)


def write_pairs(pairs: pd.DataFrame, path: Path) -> None:
    path.write_bytes(as_csv(pairs.set_index(["source", "target"])))


def as_csv(table: pd.DataFrame) -> bytes:
    headings = [name or "variable" for name in table.index.names]
    if not isinstance(table.index, pd.RangeIndex):
        table = table.rename(index=_inert)
    text = table.rename(columns=_inert).to_csv(index_label=headings, quoting=csv.QUOTE_NONNUMERIC)
    # The byte-order mark tells spreadsheets that the text is UTF-8.
    return text.encode("utf-8-sig", errors="replace")


def as_png(figure: Figure, **options: Any) -> bytes:
    """Return the image, and close the figure."""
    image = BytesIO()
    figure.savefig(image, format="png", **options)
    plt.close(figure)
    return image.getvalue()


def _inert(label: object) -> str:
    """Keep a spreadsheet from running a label as a formula, which it does even inside quotes."""
    text = printable(label)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
