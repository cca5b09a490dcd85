"""A network with a slider for its sparsity, as self-contained HTML."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from html import escape

import numpy as np

from ptcc_lib.graphs.scores import Edges, as_pairs
from ptcc_lib.plots._geometry import Layout, Router
from ptcc_lib.plots.style import BLUE, GREY, INK, RED

# Inline handlers also run in a trusted notebook, and need no script to be loaded.
_ON_SLIDE = """
const figure = this.closest('figure');
const shown = Number(this.value);
let found = 0;
for (const edge of figure.querySelectorAll('[data-rank]')) {
  const visible = Number(edge.dataset.rank) < shown;
  edge.style.display = visible ? '' : 'none';
  if (visible && edge.dataset.found) found += 1;
}
figure.querySelector('output').textContent =
  shown + ' edges: ' + found + ' found, ' + (shown - found) + ' false';
"""
_ON_POINT = "this.closest('figure').querySelector('.node-name').textContent = this.dataset.name"
_WIDTH = 720


@dataclass(frozen=True, repr=False)
class _Html:
    html: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return "Interactive network (shown in a notebook or the book)"


def sparsity_slider(
    ranking: Edges, *, layout: Layout, truth: Edges, names: Mapping[Hashable, str]
) -> _Html:
    """Show the best edges of ``ranking`` against ``truth``, with a slider for how many.

    Pointing at a node shows its entry of ``names``. The result displays in a notebook, and its
    ``html`` needs no server.
    """
    pairs, known = as_pairs(ranking), as_pairs(truth)
    points = np.array(list(layout.values()), dtype=float)
    scale = (_WIDTH - 80) / np.ptp(points, axis=0).max()
    corner = np.array([points[:, 0].min(), points[:, 1].max()])
    pixels = (points - corner) * [scale, -scale] + 40
    router = Router(dict(zip(layout, map(tuple, pixels), strict=True)))

    def line(pair: tuple[Hashable, Hashable], attributes: str) -> str:
        course = " ".join(f"{x:.1f},{y:.1f}" for x, y in router.route(*pair)[::2])
        return f'<polyline points="{course}" fill="none" {attributes}/>'

    shapes = [
        line(pair, f'stroke="{GREY}" stroke-width="2" stroke-dasharray="2 4"') for pair in known
    ]
    is_true = [pair in known or pair[::-1] in known for pair in pairs]
    start = min(len(known), len(pairs))
    for rank, pair in enumerate(pairs):
        look = (
            f'stroke="{BLUE}" data-found="1"'
            if is_true[rank]
            else f'stroke="{RED}" stroke-dasharray="8 4"'
        )
        hidden = ' style="display:none"' * (rank >= start)
        shapes.append(line(pair, f'data-rank="{rank}" stroke-width="3.5" {look}{hidden}'))
    for node, (x, y) in router.positions.items():
        name = escape(names[node])
        shapes.append(
            f'<g tabindex="0" data-name="{name}" onpointerenter="{_ON_POINT}" '
            f'onfocus="{_ON_POINT}" '
            f'transform="translate({x:.0f} {y:.0f})" cursor="default"><title>{name}</title>'
            f'<circle r="14" fill="white" stroke="{INK}"/><text text-anchor="middle" dy="5" '
            f'font-size="14" fill="{INK}">{escape(str(node))}</text></g>'
        )
    found = sum(is_true[:start])
    return _Html(
        f'<figure class="sparsity-slider" style="background:white;color:{INK};padding:1em">'
        '<label style="display:block">Number of edges '
        f'<input type="range" min="0" max="{len(pairs)}" value="{start}" '
        f'autocomplete="off" style="width:100%" oninput="{escape(_ON_SLIDE)}"></label>'
        f"<div><output>{start} edges: {found} found, {start - found} false</output></div>"
        f'<svg viewBox="0 0 {_WIDTH} {pixels[:, 1].max() + 40:.0f}" style="width:100%" '
        f'role="group" aria-label="Learned and known edges">{"".join(shapes)}</svg>'
        '<div class="node-name">Point at a node to see its name.</div>'
        "<div>Solid blue: found. Dashed red: false. Dotted grey: missed.</div></figure>"
    )
