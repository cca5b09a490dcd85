"""Figures with a slider, as self-contained HTML that needs no kernel and no network."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from html import escape
from io import BytesIO
from itertools import accumulate

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from ptcc_lib.graphs.scores import Edges, as_pairs
from ptcc_lib.plots._geometry import Layout, check_layout
from ptcc_lib.plots._scene import arrange
from ptcc_lib.plots._slider import Html, shown_at, slider
from ptcc_lib.plots._strokes import Stroke, key_counts, strokes
from ptcc_lib.plots._svg import key_html, network_svg

_HINT = "Point at a node to see its name."


def figure_slider(
    frames: Iterable[tuple[str, Figure]], *, label: str, alt: str, start: int = 0
) -> Html:
    """Show one of several figures at a time, with a slider to choose it.

    Parameters
    ----------
    frames : iterable of (caption, figure)
        Figures of one size. Each is stored as an image of some 15 kB, and closed.
    label : str
        What the slider moves.
    alt : str
        What the figures show, for a reader who cannot see them.
    start : int
        The number of the frame that shows first, from 0.
    """
    captions, images = [], []
    for step, (caption, figure) in enumerate(frames):
        captions.append(str(caption))
        images.append(
            f'<img src="data:image/png;base64,{_small_png(figure)}" alt="{escape(alt)}" '
            f'width="{110 * figure.get_figwidth():.0f}" {shown_at([step], start)}>'
        )
        plt.close(figure)
    live = slider("".join(images), captions, label=label, start=start, kind="figure-slider")
    return Html(live.html, still=f"<p>{escape(captions[start])}</p>{images[start]}")


def _small_png(figure: Figure) -> str:
    """Encode a figure in 64 colours, which takes a third of the space."""
    full, small = BytesIO(), BytesIO()
    figure.savefig(full, format="png", dpi=130, facecolor="white")
    image = Image.open(full).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
    image.save(small, format="png", optimize=True)
    return b64encode(small.getvalue()).decode()


def network_slider(
    frames: Iterable[tuple[str, Edges]],
    *,
    layout: Layout,
    label: str,
    truth: Edges | None = None,
    width: str | None = None,
    names: Mapping[Hashable, str] | None = None,
    start: int = 0,
) -> Html:
    """Show one of several graphs at a time on one ``layout``, with a slider to choose it.

    Parameters
    ----------
    frames : iterable of (caption, edges)
        The edges are label pairs, or a DataFrame with ``source`` and ``target``.
    label, start
        As in ``figure_slider``.
    truth, width : optional
        As in ``draw_network``. All frames share one scale of widths.
    names : mapping from node to str, optional
        What pointing at a node shows.
    """
    frames, known = list(frames), None if truth is None else as_pairs(truth)
    widest = None
    if width is not None:
        sizes = [pd.DataFrame(edges)[width].abs().max() for _, edges in frames]
        widest = pd.Series(sizes, dtype=float).max()
    steps: dict[Stroke, list[int]] = defaultdict(list)
    for step, (_, edges) in enumerate(frames):
        for line in strokes(edges, truth=known, width=width, widest=widest):
            # Frames share the element of an edge whose width hardly changes.
            steps[line._replace(width=round(line.width / 0.3) * 0.3)].append(step)
    check_layout(layout, (node for line in steps for node in line.pair))
    scene = arrange(list(layout), {}, layout=layout)
    hint = _HINT if names else "Point at a node to pick out its edges."
    key = key_html({kind: kind for kind in key_counts(steps, truth is not None)}, scene)
    drawing = network_svg(steps, scene, start=start, details=names or {}, hint=hint, key=key)
    captions = [str(caption) for caption, _ in frames]
    return slider(drawing, captions, label=label, start=start, kind="network-slider")


def sparsity_slider(
    ranking: Edges, *, layout: Layout, truth: Edges, names: Mapping[Hashable, str]
) -> Html:
    """Show the best edges of ``ranking`` against ``truth``, with a slider for how many.

    Pointing at a node shows its entry of ``names``. The result displays in a notebook, and its
    ``html`` needs no server.
    """
    pairs, known = as_pairs(ranking), as_pairs(truth)
    check_layout(layout, (node for pair in pairs + known for node in pair))
    by_pair = {frozenset(line.pair): line for line in strokes(pairs, truth=known)}
    ranked = [by_pair[frozenset(pair)]._replace(width=2.6) for pair in pairs]
    steps: dict[Stroke, range | None] = dict.fromkeys(strokes([], truth=known))
    steps |= {line: range(rank + 1, len(pairs) + 1) for rank, line in enumerate(ranked)}
    counts = accumulate((line.kind == "found" for line in ranked), initial=0)
    captions = [f"{n} edges: {found} found, {n - found} false" for n, found in enumerate(counts)]
    start = min(len(known), len(pairs))
    scene = arrange(list(layout), {}, layout=layout)
    key = key_html({kind: kind for kind in key_counts(steps, against_truth=True)}, scene)
    drawing = network_svg(steps, scene, start=start, details=names, hint=_HINT, key=key)
    return slider(drawing, captions, label="Number of edges", start=start, kind="sparsity-slider")
