"""The drawing of a network, with a slider that hides the weaker edges, and a search."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from ptcc_lib._core.display import printable
from ptcc_lib._core.inputs import Edge
from ptcc_lib.graphs.scores import as_pairs
from ptcc_lib.network.result import Network
from ptcc_lib.plots import _scene
from ptcc_lib.plots._slider import slider
from ptcc_lib.plots._strokes import key_labels, legible, strokes
from ptcc_lib.plots._svg import key_html, network_svg
from ptcc_lib.report._templates import environment

_MOST_DRAWN = 2000
# A crowded drawing opens with about this many edges for each variable.
_OPENING_EDGES = 2


@dataclass(frozen=True)
class Drawing:
    figure: Markup
    scene: _scene.Scene
    n_drawn: int


def display_names(network: Network) -> dict[Hashable, str]:
    return _scene.display_names(_scene.with_nodes(_nodes(network), []))


def draw(network: Network, *, colours: Mapping[Hashable, str] | None = None) -> Drawing:
    """Draw the network. ``colours`` replace those of the groups."""
    words: Any = environment().get_template("network/figure.html").module
    edges = network.edges.sort_values("strength", key=abs, ascending=False).head(_MOST_DRAWN)
    strength = dict(zip(as_pairs(edges), edges["strength"], strict=True))
    lines = strokes(edges, unknown=network.unknown, width="strength", directed=network.directed)
    links = {line.pair: line.width for line in lines if line.kind != "unknown"}
    scene = _scene.arrange(_nodes(network), links, directed=network.directed)
    keywords = _keywords(network, scene)
    if colours is not None:
        marks = {node: _scene.Mark(colour) for node, colour in colours.items()}
        scene = replace(scene, marks=marks, key={})

    sizes = edges["strength"].abs().to_numpy()
    cuts = _cuts(sizes)
    counts = np.array([np.sum(sizes >= cut) for cut in cuts])
    start = int(np.argmax(counts <= _OPENING_EDGES * len(scene.layout))) if scene.is_crowded else 0
    steps, edge_names = {}, {}
    for line in legible(lines):
        size = strength.get(line.pair)
        steps[line] = None if size is None else range(np.sum(cuts <= abs(size)))
        ends = [scene.names[end] for end in line.pair]
        edge_names[line] = _plain(words.edge(*ends, size, network.directed))
    html = network_svg(
        steps,
        scene,
        start=start,
        details=_details(network, scene, words),
        max_width=np.inf,
        edge_names=edge_names,
        keywords=keywords,
        hint=_plain(words.hint()),
        key=key_html(key_labels(lines, against_truth=False), scene),
    )
    captions = [
        _plain(words.caption(count, len(network.edges), cut))
        for count, cut in zip(counts, cuts, strict=True)
    ]
    html = str(words.search(len(scene.layout))) + html
    figure = slider(
        html, captions, label=_plain(words.slider()), start=start, kind="network-slider"
    )
    return Drawing(Markup(figure.html), scene, len(edges))


def _nodes(network: Network) -> Any:
    return network.nodes if network.node_table is None else network.node_table


def _plain(sentence: Markup) -> str:
    """Undo a template's escaping, for text that the drawing escapes itself."""
    return " ".join(sentence.unescape().split())


def _cuts(sizes: np.ndarray) -> np.ndarray:
    """Return round strengths from zero to the largest, at most 101 of them."""
    if not sizes.any():
        return np.zeros(1)
    digits = 2 - int(np.ceil(np.log10(sizes.max())))
    return np.round(np.arange(int(sizes.max() * 10.0**digits) + 1) / 10.0**digits, digits)


def _groups(network: Network) -> dict[Hashable, str]:
    table = network.node_table
    return {} if table is None or "group" not in table else table["group"].dropna().to_dict()


def _keywords(network: Network, scene: _scene.Scene) -> dict[Hashable, str]:
    """Return each variable's name, label and group, a line each, for the search."""
    groups = _groups(network)
    return {
        node: "\n".join([name, printable(node), printable(groups.get(node, ""))])
        for node, name in scene.names.items()
    }


def _details(network: Network, scene: _scene.Scene, words: Any) -> dict[Hashable, str]:
    """Describe each variable by its edges, and by the partners that it cannot be judged with."""
    names, groups = scene.names, _groups(network)
    outgoing: dict[Hashable, list[Edge]] = defaultdict(list)
    incoming = defaultdict(list) if network.directed else outgoing
    for (source, target), size in zip(
        as_pairs(network.edges), network.edges["strength"], strict=True
    ):
        outgoing[source].append((names[target], size))
        incoming[target].append((names[source], size))
    unjudged: dict[Hashable, list[Edge]] = defaultdict(list)
    for first, second in [] if network.unknown is None else as_pairs(network.unknown):
        unjudged[first].append((names[second], None))
        unjudged[second].append((names[first], None))
    details = {}
    for node, name in names.items():
        label = printable(node)
        facts = [] if name == label or name.endswith(f"({label})") else [label]
        facts += [groups[node]] if node in groups else []
        partners = outgoing[node], incoming[node], unjudged[node]
        details[node] = _plain(words.node(name, facts, *partners, network.directed))
    return details
