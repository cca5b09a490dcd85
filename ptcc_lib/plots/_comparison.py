"""Two networks and their difference."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ptcc_lib.graphs.scores import as_pairs
from ptcc_lib.plots._geometry import Layout, Router
from ptcc_lib.plots._layouts import automatic_layout
from ptcc_lib.plots._scene import arrange
from ptcc_lib.plots.networks import draw_network
from ptcc_lib.plots.style import BLUE, GREY, RED, WIDTH, plain

# From the bottom of the drawing to its top.
_LOOKS: dict[str, dict[str, Any]] = {
    "edge lost, perhaps by chance": {"color": GREY, "linewidth": 1, "linestyle": (0, (3, 2))},
    "edge gained, perhaps by chance": {"color": GREY, "linewidth": 1},
    "PTCC clearly fell": {"color": RED, "linewidth": 2.6, "linestyle": (0, (2, 1))},
    "PTCC clearly rose": {"color": BLUE, "linewidth": 2.6},
}
# Inches for a label's font size, and the largest panel.
_TYPE, _LARGEST = 7 / 72, 14


def draw_comparison(comparison: Any, titles: tuple[str, str], layout: Layout | None) -> Figure:
    """Draw a ``Comparison``'s networks side by side, and below them the pairs that differ."""
    first, second = comparison.networks
    nodes, changed = first.nodes, comparison.pairs[comparison.pairs["changed"]]
    before, after = as_pairs(first.edges), as_pairs(second.edges)
    clear = set(as_pairs(changed))
    groups = [
        [pair for pair in before if pair not in clear and pair not in after],
        [pair for pair in after if pair not in clear and pair not in before],
        as_pairs(changed[changed["difference"] < 0]),
        as_pairs(changed[changed["difference"] > 0]),
    ]
    layout = layout or automatic_layout(nodes, [*before, *after, *as_pairs(changed)])
    router = Router(layout)
    needed = arrange(list(layout), {}, layout=layout).room_needed(slack=1.2)
    panel = np.clip(_TYPE * needed, [WIDTH / 2, 2.4], _LARGEST)
    figure, axes = plt.subplots(
        2,
        2,
        figsize=2 * (panel + np.array([0, 0.3])),
        layout="constrained",
        gridspec_kw={"hspace": 0.08},
    )
    for ax, network, title in zip(axes[0], (first, second), titles, strict=True):
        draw_network(network.edges, nodes=nodes, layout=layout, unknown=network.unknown, ax=ax)
        ax.set_title(plain(title))
    difference, key = axes[1]
    heading = f"Difference (p = {comparison.pvalue:.2g})"
    draw_network([], nodes=nodes, layout=layout, title=heading, ax=difference)
    handles = []
    for (label, look), group in zip(_LOOKS.items(), groups, strict=True):
        for pair in group:
            difference.plot(*router.route(*pair).T, zorder=1, **look)
        handles.append(Line2D([], [], label=f"{label} ({len(group)})".replace(", ", ",\n"), **look))
    # Bent edges differ from panel to panel, and would move the nodes.
    corners = np.concatenate([ax.dataLim.get_points() for ax in axes.flat[:3]])
    for ax in axes.flat[:3]:
        ax.update_datalim(corners)
        ax.autoscale_view()
    key.set_axis_off()
    key.legend(handles=handles[::-1], loc="center", frameon=False, handlelength=2.6)
    return figure
