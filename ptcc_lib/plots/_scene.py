"""Where each node stands and how it looks, in matplotlib and in SVG alike."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ptcc_lib._core.display import printable
from ptcc_lib._core.inputs import Array, Edge
from ptcc_lib.plots._geometry import Layout, Router, check_layout, label_sizes, least_scale
from ptcc_lib.plots._labels import Spot, place_labels
from ptcc_lib.plots._layouts import automatic_layout, community_layout, fits_in_boxes
from ptcc_lib.plots._places import map_layout
from ptcc_lib.plots._strokes import Stroke
from ptcc_lib.plots.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

# Okabe and Ito's colours. Seven and four share no factor, so 28 groups differ in colour or shape.
_COLOURS = (ORANGE, SKY, GREEN, "#F0E442", BLUE, RED, PINK)
_SHAPES = ("o", "s", "^", "D")
_MOST_LABELS = 120
_LABELS_IN_A_CROWD = 30
_SHORT_NAME = 18


class Mark(NamedTuple):
    """A colour, and a shape by matplotlib's letter for it."""

    colour: str
    shape: str = "o"


@dataclass(frozen=True, eq=False)
class Scene:
    """The nodes of a drawing.

    A name stands in a box, or beside a dot if ``dots`` is set. ``key`` explains the ``marks``.
    On a map, nodes below the height ``divide`` have no coordinates.
    """

    layout: Layout
    names: Mapping[Hashable, str]
    marks: Mapping[Hashable, Mark] = field(default_factory=dict)
    key: Mapping[str, Mark] = field(default_factory=dict)
    dots: bool = False
    is_map: bool = False
    divide: float | None = None

    @cached_property
    def points(self) -> Array:
        return np.array(list(self.layout.values()), dtype=float)

    @cached_property
    def labels(self) -> list[str]:
        """What is written at each node. Beside dots, long names lose endings that many share."""
        names = [self.names[node] for node in self.layout]
        return _without_common_endings(names) if self.dots else names

    @cached_property
    def sizes(self) -> Array:
        """The size of each node's box, in units of the font size."""
        return label_sizes(self.labels)

    @property
    def is_crowded(self) -> bool:
        return self.dots and (len(self.layout) > _MOST_LABELS or not self.is_map)

    def room_needed(self, slack: float) -> Array:
        """The width and height in font sizes. At a ``slack`` of 1, the closest boxes just clear."""
        scale = least_scale(self.points, self.sizes + 0.3)
        return slack * np.ptp(self.points, axis=0) * scale + self.sizes.max(axis=0)

    def drawn(self, line: Stroke) -> Stroke:
        """Return a stroke at the width that it is drawn with, which is narrower among dots."""
        return line._replace(width=0.65 * line.width) if self.dots else line

    def curves(self, lines: Iterable[Stroke]) -> dict[Stroke, Array]:
        """Return points along each stroke. In a crowd there is no way around the other nodes."""
        if self.is_crowded:
            ends = {line: [self.layout[end] for end in line.pair] for line in lines}
            return {line: np.linspace(start, end, 9) for line, (start, end) in ends.items()}
        if not self.dots:
            router = Router(self.layout, self.sizes)
            return {line: router.route(*line.pair) for line in lines}
        # On a map, an edge need only miss the dots, and a wide detour would mislead.
        router = Router(self.layout, np.ones_like(self.sizes))
        router.clearance = np.ptp(self.points, axis=0).max() / 110
        return {line: router.route(*line.pair, most_bend=0.16) for line in lines}

    def dot_radius(self, scale: float) -> float:
        """In font sizes, of which ``scale`` make one unit of the layout."""
        spacing = np.quantile(KDTree(self.points).query(self.points, k=2)[0][:, 1], 0.1)
        return float(np.clip(0.36 * scale * spacing, 0.25, 0.5))

    def spots(self, curves: Mapping[Stroke, Array], scale: float, frame: Array) -> dict[int, Spot]:
        """Find room inside ``frame`` for the names of dots, the most strongly linked first."""
        weight = dict.fromkeys(self.layout, 0.0)
        for line in curves:
            for end in line.pair:
                weight[end] += line.width
        order = np.argsort(-np.array(list(weight.values())), kind="stable")
        spots = place_labels(
            scale * self.points,
            self.sizes - [0.3, 0.4],
            order[:_MOST_LABELS].tolist(),
            radius=1.15 * self.dot_radius(scale),
            frame=scale * frame,
            curves=[] if self.is_crowded else [scale * curve for curve in curves.values()],
        )
        if len(order) > _MOST_LABELS:
            return dict(list(spots.items())[:_LABELS_IN_A_CROWD])
        return spots


def arrange(
    nodes: Sequence[Hashable] | pd.DataFrame,
    links: Mapping[Edge, float],
    *,
    layout: Layout | None = None,
    directed: bool = False,
) -> Scene:
    """Set the scene for ``nodes``, which may be a table like ``Network.node_table``.

    Positions come from ``layout``, or else from the table's coordinates, or else from ``links``,
    which gives each pair a weight.
    """
    table = with_nodes(nodes, (end for pair in links for end in pair))
    labels = list(table.index)
    names = display_names(table)
    marks, key = _group_marks(table)
    if layout:
        check_layout(layout, labels)
        return Scene({node: layout[node] for node in labels}, names, marks, key)
    if on_map := map_layout(table):
        return Scene(on_map[0], names, marks, key, dots=True, is_map=True, divide=on_map[1])
    if directed or fits_in_boxes(list(names.values())):
        return Scene(automatic_layout(labels, list(links), directed, names), names, marks, key)
    return Scene(community_layout(labels, links), names, marks, key, dots=True)


def with_nodes(nodes: Sequence[Hashable] | pd.DataFrame, more: Iterable[Hashable]) -> pd.DataFrame:
    """Return a table with a row for each of ``nodes``, and for any of ``more`` that it lacks."""
    is_table = isinstance(nodes, pd.DataFrame)
    table = pd.DataFrame(nodes) if is_table else pd.DataFrame()
    labels = dict.fromkeys([*(table.index if is_table else nodes), *more])
    return table.reindex(pd.Index(list(labels), dtype=object, tupleize_cols=False))


def display_names(table: pd.DataFrame) -> dict[Hashable, str]:
    """Call each node by its ``name`` or else its label, and by both if the name is shared."""
    given = table["name"].dropna().map(str).to_dict() if "name" in table else {}
    names = {node: given.get(node, "").strip() or str(node) for node in table.index}
    uses = Counter(names.values())
    return {
        node: printable(f"{name} ({node})" if uses[name] > 1 and name != str(node) else name)
        for node, name in names.items()
    }


def _without_common_endings(names: list[str]) -> list[str]:
    """Drop last words such as "International Airport", as long as the names stay distinct."""
    if np.mean([len(name) for name in names]) <= _SHORT_NAME:
        return names
    while True:
        parts = [name.rpartition(" ") for name in names]
        ending, count = Counter(last for _, _, last in parts).most_common(1)[0]
        shorter = [
            start if start and last == ending else name
            for name, (start, _, last) in zip(names, parts, strict=True)
        ]
        if count < len(names) / 3 or shorter == names or len(set(shorter)) < len(set(names)):
            return names
        names = shorter


def _group_marks(table: pd.DataFrame) -> tuple[dict[Hashable, Mark], dict[str, Mark]]:
    """Return each node's mark, and the key. If marks run out, the smallest groups share one."""
    if "group" not in table or table["group"].isna().all():
        return {}, {}
    groups = table["group"].dropna().map(printable).to_dict()
    by_size = [group for group, _ in Counter(groups.values()).most_common()]
    n_marks = len(_COLOURS) * len(_SHAPES)
    own = {
        group: Mark(_COLOURS[rank % len(_COLOURS)], _SHAPES[rank % len(_SHAPES)])
        for rank, group in enumerate(by_size[:n_marks])
    }
    key = dict(own)
    if len(by_size) > n_marks:
        key[f"smaller groups ({len(by_size) - n_marks})"] = Mark(GREY)
    if len(groups) < len(table):
        key["no group"] = Mark("white")
    return {node: own.get(group, Mark(GREY)) for node, group in groups.items()}, key
