"""The learned network."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ptcc_lib._core.display import Summarised
from ptcc_lib._core.notes import Note
from ptcc_lib.graphs.scores import Edges, as_pairs
from ptcc_lib.network.verdict import Verdict
from ptcc_lib.tails.tpdm import TPDM

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Record:
    """What a network was learned from, kept for its diagnostics.

    ``ranks`` has the input's dates and gaps, and its upper tail is the tail studied.
    ``learn_network(ranks, quantile=q, **options)`` repeats the fit at another threshold. A
    method that has no such refit has no options. ``preparation`` holds the ``tail``, ``missing``
    and ``seasons`` that lead from the data to the ranks, in any function that takes those.
    """

    ranks: pd.DataFrame
    quantile: float
    options: dict[str, Any] | None
    preparation: dict[str, str] | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Network(Summarised):
    """A learned extremal network.

    Attributes
    ----------
    edges : DataFrame
        ``source``, ``target`` and ``strength``, strongest first, and ``frequency`` after a
        bootstrap. Strength is the fit's normalised PTCC, unless the notes say otherwise. Where the
        default borrows from ordinary rows, it is partly an ordinary partial correlation. For SGL
        it is the same formula on the Laplacian, and only compares the edges of one network.
    nodes : list
        Every variable, linked or not.
    tpdm : TPDM
        The estimate from the extreme rows alone, whatever else the edges draw on.
    method : str
        The method used.
    notes : list of str
        What was done and why, with any doubts about the data. Each also has a ``kind``, the
        ``columns`` that it concerns, and whether it is a ``doubt``.
    frequencies : DataFrame or None
        After a bootstrap, the ``frequency`` of every pair, highest first.
    unknown : DataFrame or None
        The pairs that are observed together too seldom to be judged, with the number of ``rows``
        that they share. They are neither linked nor unlinked.
    directed : bool
        Whether each edge runs from ``source`` to ``target``.
    verdict : Verdict or None
        Whether the extremes have links of their own. Only the default, left to choose its
        rows, gives one.
    node_table : DataFrame or None
        What was given as ``nodes``, with a row for each variable: any of ``name``, ``group``,
        ``area``, ``longitude`` and ``latitude``, or ``x`` and ``y``.
    """

    edges: pd.DataFrame
    nodes: list[Hashable]
    tpdm: TPDM
    method: str
    notes: list[Note]
    frequencies: pd.DataFrame | None
    # Older pickles lack the fields below, and fall back on these defaults.
    unknown: pd.DataFrame | None = None
    directed: bool = False
    _record: Record | None = None
    node_table: pd.DataFrame | None = None
    verdict: Verdict | None = None

    def to_networkx(self) -> "nx.Graph":
        """Return a graph with every node, and the columns of ``edges`` as edge attributes.

        It is a ``DiGraph`` if the network is directed. Unknown pairs are not edges: the graph's
        attribute ``unknown`` lists them, as JSON so that any file format can hold it. The columns
        of ``node_table`` are node attributes.
        """
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        if self._n_unknown:
            pairs = [[str(end) for end in pair] for pair in as_pairs(self.unknown)]
            graph.graph["unknown"] = json.dumps(pairs, ensure_ascii=False)
        graph.add_nodes_from(self.nodes)
        if self.node_table is not None:
            for node, facts in zip(self.nodes, self.node_table.to_dict("records"), strict=True):
                known = {key: fact for key, fact in facts.items() if pd.notna(fact)}
                graph.nodes[node].update(known)
        for edge in self.edges.to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), **edge)
        return graph

    def plot(
        self,
        *,
        layout: Mapping[Hashable, tuple[float, float]] | None = None,
        truth: Edges | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the network with edge width by strength, and against ``truth`` if it is given.

        Coordinates in ``node_table`` make a map, and its groups give colours.
        """
        from ptcc_lib.plots import draw_network

        return draw_network(
            self.edges,
            nodes=self.nodes if self.node_table is None else self.node_table,
            layout=layout,
            truth=truth,
            unknown=self.unknown,
            width="strength",
            directed=self.directed,
            ax=ax,
        )

    def to_html(
        self, path: str | PathLike[str] | None = None, *, command: str | None = None
    ) -> str:
        """Return a report as one page that works offline, and write it to ``path`` if given.

        It opens with the verdict, the doubts and the drawing. Then come the held-out evidence, the
        edges with their intervals and stability, when each variable is observed, threshold and χ
        plots, and the version and ``command`` that made it. The threshold plot repeats the fit up
        to five times.
        """
        from ptcc_lib.report._page import render

        html = render(self, command)
        if path is not None:
            # A file name in the command can hold bytes that are not text.
            Path(path).write_text(html, encoding="utf-8", errors="replace")
        return html

    @property
    def _n_unknown(self) -> int:
        return 0 if self.unknown is None else len(self.unknown)

    def __repr__(self) -> str:
        opening = "" if self.verdict is None else f"{self.verdict}\n"
        return opening + super().__repr__()

    def _repr_html_(self) -> str:
        opening = "" if self.verdict is None else f"<p>{escape(self.verdict.sentence)}</p>"
        return opening + super()._repr_html_()

    def _summary(self) -> tuple[str, list[Note], pd.DataFrame]:
        kind = "directed edge" if self.directed else "edge"
        headline = (
            f"Extremal network: {counted(len(self.edges), kind)} among {len(self.nodes)} variables"
        )
        if self._n_unknown:
            headline += f", and {counted(self._n_unknown, 'pair')} that could not be judged"
        table, negative = self.edges, self.edges["strength"] < 0
        if negative.any():
            table = table.assign(sign=np.where(negative, "negative", "positive"))
        return headline, self.notes, table


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
