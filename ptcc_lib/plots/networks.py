"""Drawings of graphs."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.offsetbox import AnnotationBbox, DrawingArea
from matplotlib.text import Text

from ptcc_lib._core.inputs import Array, Edge
from ptcc_lib.graphs.fit import GraphFit
from ptcc_lib.graphs.scores import Edges, as_pairs
from ptcc_lib.plots._dots import axes_for_dots, draw_dots, mark_sample
from ptcc_lib.plots._geometry import Layout, Router, chord, circle_layout, label_lines, label_sizes
from ptcc_lib.plots._scene import Mark, Scene, arrange, with_nodes
from ptcc_lib.plots._strokes import LOOKS, Stroke, key_labels, legible, strokes
from ptcc_lib.plots.style import BLUE, GREY, INK, RED, WIDTH, axes_or_new, plain

# Node labels take the largest of these sizes, in points, at which they do not overlap.
_LEAST_TYPE, _USUAL_TYPE, _LARGEST_TYPE = 6.0, 8.0, 10.0
# The paper's encoding: the least frequency, the legend text, the colour and the width.
_BANDS = ((0.9, "at least 90%", RED, 3.2), (0.7, "70–90%", BLUE, 1.9), (0.5, "50–70%", GREY, 0.9))
_NEAR_PEG_FILL, _RESERVOIR_FILL = "#FBE3A8", "#BFE2F6"


def draw_network(
    edges: Edges,
    *,
    nodes: Sequence[Hashable] | pd.DataFrame | None = None,
    layout: Layout | None = None,
    truth: Edges | None = None,
    unknown: Edges | None = None,
    width: str | None = None,
    directed: bool = False,
    title: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph, bending any edge that would pass through a node.

    Parameters
    ----------
    edges : label pairs, or a DataFrame with ``source`` and ``target``
        An edge whose ``strength`` is negative carries a minus sign.
    nodes : sequence or DataFrame, optional
        All nodes, so that lone ones show too. The default is those of ``layout`` or the edges. In
        a table indexed by node, ``name`` is shown, ``group`` gives colours, and ``longitude`` and
        ``latitude``, or ``x`` and ``y``, make a map.
    layout : mapping from node to (x, y), optional
        By default linked nodes stand close together, and a large network is laid out by community.
    truth : label pairs, optional
        A known graph: found edges are then solid, false ones dashed and missed ones dotted.
    unknown : label pairs, optional
        Pairs that could not be judged. Up to 12 are drawn with a question mark, and the legend
        counts them all.
    width : str, optional
        The column of ``edges`` whose size sets the line widths.
    directed : bool
        Mark each edge with an arrow from source to target. Against ``truth``, a reversed edge
        is then false.
    """
    lines = strokes(edges, truth=truth, unknown=unknown, width=width, directed=directed)
    ends = [node for line in lines for node in line.pair]
    if nodes is None:
        nodes = list(layout or [])
    # A known graph with directions is the better guide: errors would spoil its tree.
    guides = ("found", "missed") if directed and truth is not None else set(LOOKS) - {"unknown"}
    links = {line.pair: line.width for line in lines if line.kind in guides}
    scene = arrange(with_nodes(nodes, ends), links, layout=layout, directed=directed)
    key = key_labels(lines, against_truth=truth is not None)
    ax = _draw(scene, legible(lines), key if legend else None, title, ax)
    if layout:
        # Panels that share a layout share its frame, even if they show only some of its nodes.
        ax.update_datalim(list(layout.values()))
        ax.autoscale_view()
    return ax


def draw_river(
    river: Any,
    edges: Edges | None = None,
    *,
    directed: bool = False,
    unknown: Edges | None = None,
    title: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a river with its gauges' names, its outlets at the bottom and its reservoirs marked.

    Parameters
    ----------
    river : River or Danube
    edges : label pairs, or a DataFrame with ``source`` and ``target``, optional
        A learned network, to be drawn against the river's own links.
    directed, unknown : optional
        As in ``draw_network``.
    """
    links = river.flow_edges
    if edges is None:
        lines = strokes(links, directed=True)
    else:
        lines = strokes(edges, truth=links, unknown=unknown, directed=directed)
    gauges = getattr(river, "nodes", None)
    ends = [node for line in lines for node in line.pair]
    gauges = with_nodes([] if gauges is None else gauges, ends)
    scene = arrange(gauges, dict.fromkeys(links, 1.0), directed=True)
    key = key_labels(lines, against_truth=edges is not None)
    reservoirs = list(getattr(river, "reservoirs", None) or [])
    return _draw(scene, legible(lines), key if legend else None, title, ax, reservoirs)


def _draw(
    scene: Scene,
    lines: list[Stroke],
    key: dict[str, str] | None,
    title: str | None,
    ax: Axes | None,
    reservoirs: Sequence[Edge] = (),
) -> Axes:
    """Draw strokes and nodes. ``key`` names the kinds of stroke, or is None for no legend."""
    curves = scene.curves(lines)
    handles: dict[str, Any] = {label: _sample(kind) for kind, label in (key or {}).items()}
    handles |= {plain(group): mark_sample(mark) for group, mark in scene.key.items()}
    if scene.dots:
        ax = axes_for_dots(scene, curves, len(handles)) if ax is None else ax
    else:
        ax, size = _axes_for(scene, ax)
        _draw_boxes(ax, scene, size)
    dammed = set(map(frozenset, reservoirs))
    for line, curve in curves.items():
        _draw_stroke(ax, scene.drawn(line), curve, alpha=0.5 if scene.is_crowded else 1)
        if frozenset(line.pair) in dammed:
            # It lies under the edge, so that an arrow or a badge still shows.
            x, y = curve[len(curve) // 2]
            dam = ax.scatter(
                x, y, 125, _RESERVOIR_FILL, marker="s", edgecolor=INK, lw=0.7, zorder=0.5
            )
            handles["through a reservoir"] = dam
    if scene.divide is not None:
        handles["below: no coordinates"] = ax.axhline(scene.divide, color=GREY, lw=0.8, ls="-.")
    _frame(ax, scene.points, title)
    if key is not None and handles:
        _legend_below(ax, handles)
    if scene.dots:
        draw_dots(ax, scene, curves)
    return ax


def _axes_for(scene: Scene, ax: Axes | None) -> tuple[Axes, float]:
    """Return axes for boxes, large enough if they are new, and the type size that fits them."""
    needed = scene.room_needed(slack=1.1)
    if ax is None:
        span = np.ptp(scene.points, axis=0)
        across = np.clip(needed[0] * _USUAL_TYPE / 72, WIDTH if len(scene.points) > 12 else 4.5, 30)
        usual = np.clip(across * (span[1] + 1e-9) / (span[0] + 1e-9), 1.5, 0.75 * across)
        ax = axes_or_new(None, (across, min(max(usual, needed[1] * _USUAL_TYPE / 72), 30) + 0.6))
        room = 72 * (np.array(ax.figure.bbox.size) / ax.figure.dpi - np.array([0.1, 0.6]))
    else:
        room = 72 * np.array(ax.bbox.size) / ax.figure.dpi
        room *= 1.15 if ax.figure.get_constrained_layout() else 1
    return ax, float(np.clip((room / needed).min(), _LEAST_TYPE, _LARGEST_TYPE))


def _draw_boxes(ax: Axes, scene: Scene, size: float) -> None:
    boxed = bool(scene.marks) or _needs_boxes(scene.names.values(), 2.3)
    for node, point in scene.layout.items():
        mark = scene.marks.get(node)
        fill = "white" if mark is None else 0.7 + 0.3 * np.array(to_rgb(mark.colour))
        label = _draw_node(ax, scene.names[node], point, boxed, size, 1.8 * size, facecolor=fill)
        if mark is not None:
            ax.add_artist(_on_corner(label, mark, size))


def _on_corner(label: Text, mark: Mark, size: float) -> AnnotationBbox:
    """Pin a mark to the corner of a label's box, whatever size the text turns out to have."""
    badge = DrawingArea(0, 0)
    badge.add_artist(mark_sample(mark, [0], 0.7 * size))
    shift = (-0.3 * size, 0.3 * size)
    return AnnotationBbox(
        badge, (0, 1), shift, xycoords=label, boxcoords="offset points", frameon=False, zorder=5
    )


def _line_style(kind: str) -> dict[str, Any]:
    look = LOOKS[kind]
    return {"color": look.colour, "linestyle": (0, look.dashes) if look.dashes else "-"}


def _draw_stroke(ax: Axes, line: Stroke, curve: Array, alpha: float) -> None:
    ax.plot(*curve.T, linewidth=line.width, alpha=alpha, zorder=1, **_line_style(line.kind))
    middle, colour = len(curve) // 2, LOOKS[line.kind].colour
    if line.arrow:
        # The head is centred on the edge's middle, whatever the edge's length.
        along = curve[-1] - curve[0]
        arrow = MarkerStyle([(1, 0), (-0.8, 0.8), (-0.8, -0.8), (1, 0)])
        arrow = arrow.rotated(rad=np.arctan2(along[1], along[0]))
        x, y = curve[middle]
        ax.scatter(x, y, (6 + line.width) ** 2, colour, marker=arrow, lw=0, zorder=2)
    if line.badge:
        ring = {"boxstyle": "circle,pad=0.05", "facecolor": "white", "edgecolor": colour}
        x, y = curve[middle // 2 + 3 if line.arrow else middle]
        ax.text(x, y, line.badge, ha="center", va="center", size=8, bbox=ring, zorder=2)


def _sample(kind: str) -> tuple[Line2D, ...]:
    """Return a legend's sample of a stroke: a line, and over it any badge."""
    look = LOOKS[kind]
    line = Line2D([], [], linewidth=0.9 if kind == "unknown" else 1.8, **_line_style(kind))
    if not look.badge:
        return (line,)
    ring = Line2D([], [], ls="", marker="o", ms=11, mfc="white", mec=look.colour)
    return line, ring, Line2D([], [], ls="", marker=f"${look.badge}$", ms=6.5, mew=0, color=INK)


def _needs_boxes(nodes: Iterable[Hashable], widest_circle: float) -> bool:
    return bool((label_sizes(list(nodes))[:, 0] > widest_circle).any())


def _draw_node(
    ax: Axes, node: Hashable, point: Any, boxed: bool, size: float, diameter: float, **style: Any
) -> Text:
    style = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.8, **style}
    box = None
    if boxed:
        box = {"boxstyle": "round,pad=0.25", **style}
    else:
        area = max(diameter, size * label_sizes([node])[0, 0]) ** 2
        ax.scatter(point[0], point[1], area, zorder=3, clip_on=False, **style)
    label = plain("\n".join(label_lines(node)))
    place: dict[str, Any] = {"ha": "center", "va": "center" if boxed else "center_baseline"}
    return ax.text(point[0], point[1], label, size=size, color=INK, bbox=box, zorder=4, **place)


def _legend_below(ax: Axes, handles: dict[str, Any]) -> None:
    """Add a legend no wider than the axes, with a margin that keeps it off the title below."""
    entry = (4.2 + 0.55 * max(map(len, handles))) * 10 / 72
    fitting = max(1, int(1.3 * ax.bbox.width / ax.figure.dpi / entry))
    n_rows = -(-len(handles) // fitting)
    spacing = {"columnspacing": 1, "handletextpad": 0.5, "borderaxespad": 0, "borderpad": 1}
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.015), **spacing}
    n_columns = -(-len(handles) // n_rows)
    ax.legend(handles.values(), list(handles), ncols=n_columns, frameon=False, **place)


def _frame(ax: Axes, points: Array, title: str | None, margin: float = 0.05) -> None:
    ax.update_datalim(points)
    ax.margins(margin if len(points) > 12 else 0.1)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    if title:
        ax.set_title(title)


def draw_frequencies(
    frequencies: pd.DataFrame,
    *,
    nodes: Sequence[Hashable],
    apart: Iterable[Hashable] = (),
    flagged: Iterable[Hashable] = (),
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw bootstrap frequencies on a circle, as the paper encodes them.

    Edges are red from 90%, blue from 70% and grey from 50%, and nodes grow with their degree.
    Nodes in ``apart`` were not fitted, and stand outside the circle. Those in ``flagged`` are
    shaded as near-pegs.
    """
    ax = axes_or_new(ax, (WIDTH, WIDTH))
    apart, flagged, boxed = set(apart), set(flagged), _needs_boxes(nodes, 3.4)
    router = Router(circle_layout(nodes))
    shown = frequencies[frequencies["frequency"] >= _BANDS[-1][0]].sort_values("frequency")
    for pair, frequency in zip(as_pairs(shown), shown["frequency"], strict=True):
        _, _, colour, width = next(band for band in _BANDS if frequency >= band[0])
        curve = chord(router.positions[pair[0]], router.positions[pair[1]], router.spacing)
        ax.plot(*curve.T, color=colour, linewidth=width, zorder=1)
    degree = Counter(node for pair in as_pairs(shown) for node in pair)
    outside: dict[str, Any] = {"linestyle": ":", "edgecolor": GREY, "linewidth": 1.2}
    for node, point in router.positions.items():
        if node in apart:
            _draw_node(ax, node, 1.22 * point, boxed, 9, 16, **outside)
        else:
            fill = _NEAR_PEG_FILL if node in flagged else "white"
            diameter = np.sqrt(24**2 + 75 * degree[node])
            _draw_node(ax, node, point, boxed, 9, diameter, facecolor=fill)
    # Room for nodes outside the circle is always kept, so that periods share one scale.
    ax.update_datalim([(-1.25, -1.3), (1.25, 1.1)])
    _frame(ax, router.tree.data, title, margin=0.02)
    handles: list[Any] = [Line2D([], [], color=c, linewidth=w, label=t) for _, t, c, w in _BANDS]
    if flagged:
        handles.append(ax.scatter([], [], 90, _NEAR_PEG_FILL, edgecolor=INK, label="near-peg"))
    if apart:
        handles.append(ax.scatter([], [], 90, "white", label="left out", **outside))
    _legend_below(ax, {handle.get_label(): handle for handle in handles})
    return ax


def draw_path(fits: Sequence[GraphFit], *, layout: Layout, truth: Edges | None = None) -> Figure:
    """Draw each successive graph of a lasso path once, headed by its range of λ."""
    ordered = sorted(fits, key=lambda fit: fit.tuning["penalty"])
    stretches = [list(run) for _, run in groupby(ordered, key=lambda fit: fit.edges)]
    n_columns, height = (4, 1.6) if len(layout) <= 6 else (3, 2.1)
    n_rows = -(-len(stretches) // n_columns)
    figure, axes = plt.subplots(
        n_rows, n_columns, figsize=(WIDTH, height * n_rows + 0.4), layout="constrained"
    )
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, run in zip(axes.flat, stretches, strict=False):
        ends = dict.fromkeys(f"{fit.tuning['penalty']:.3g}" for fit in (run[0], run[-1]))
        draw_network(run[0].edges, layout=layout, truth=truth, legend=False, ax=ax)
        ax.set_title(f"λ = {' to '.join(ends)}", size=10)
        ax.margins(0.2)
        ax.set_adjustable("box")
    if truth is not None:
        truth_legend(figure)
    return figure


def truth_legend(figure: Figure) -> None:
    """Explain found, false and missed edges once, under a figure of several graphs."""
    kinds = ["found", "false", "missed"]
    handles = [_sample(kind)[0] for kind in kinds]
    figure.legend(handles, kinds, loc="outside lower center", ncols=3, frameon=False)
