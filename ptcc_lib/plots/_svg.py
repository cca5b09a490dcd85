"""A network as SVG. Its layout stretches to the page, while labels and lines keep their size."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from html import escape

import numpy as np

from ptcc_lib._core.display import printable
from ptcc_lib._core.inputs import Array
from ptcc_lib.plots._geometry import label_lines, least_scale
from ptcc_lib.plots._labels import Spot
from ptcc_lib.plots._scene import Mark, Scene
from ptcc_lib.plots._slider import shown_at
from ptcc_lib.plots._strokes import LOOKS, Stroke
from ptcc_lib.plots.style import BLUE, GREY

_FONT, _UNITS = 11, 1000
# Dots are labelled for a phone, a tablet and a desktop, and _slider.css shows the widest that fits.
# These are the width and the greatest height of each, and the margin inside, in pixels.
_SCREENS, _MARGIN = ((320, 520), (620, 700), (940, 780)), 26
_OUTLINES = {
    "o": "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0-1 0Z",
    "s": "M-.9-.9H.9V.9H-.9Z",
    "^": "M0-1.25L1.15.85H-1.15Z",
    "D": "M0-1.25L1.25 0L0 1.25L-1.25 0Z",
}
_ON_POINT = """
const figure = this.closest('figure'), item = event.target.closest('[data-name]');
const node = item?.dataset.node, near = new Set([node]);
for (const part of this.querySelectorAll('[data-ends]')) {
  const ends = part.dataset.ends.split(' ');
  part.classList.toggle('faded', !!node && !ends.includes(node));
  if (ends.includes(node)) ends.forEach(end => near.add(end));
}
for (const part of this.querySelectorAll('[data-node]')) {
  part.classList.toggle('pointed', part === item);
  part.classList.toggle('distant', !!node && !near.has(part.dataset.node));
}
if (item) figure.querySelector('.node-name').textContent = item.dataset.name;
"""
_POINT = "dispatchEvent(new Event('pointerover',{bubbles:true}))"
_FOCUSABLE = f'tabindex="0" onfocus="this.{_POINT}" onblur="this.parentNode.{_POINT}"'
_ENLARGE = (
    '<label class="enlarge"><input type="checkbox" autocomplete="off" onchange="const box = '
    'this.parentNode.parentNode; box.scrollLeft = (box.scrollWidth - box.clientWidth) / 2">'
    " Enlarge</label>"
)


@dataclass(frozen=True)
class _Sheet:
    """The part of the layout that is drawn, from its top left ``corner``."""

    corner: Array
    extent: Array

    def units(self, points: Array) -> Array:
        return (points - self.corner) * [1, -1] * _UNITS / self.extent.max()

    def pinned(self, point: Array, shape: str, attributes: str = "") -> str:
        """Fix a shape that keeps its size to a point that moves as the sheet stretches."""
        x, y = 100 * (point - self.corner) * [1, -1] / self.extent
        return f'<svg x="{x:.2f}%" y="{y:.2f}%" {attributes}>{shape}</svg>'


def network_svg(
    steps: Mapping[Stroke, Collection[int] | None],
    scene: Scene,
    *,
    start: int,
    details: Mapping[Hashable, str],
    hint: str,
    key: str,
    max_width: float = 640,
    edge_names: Mapping[Stroke, str] | None = None,
    keywords: Mapping[Hashable, str] | None = None,
) -> str:
    """Draw each stroke at its ``steps`` of a slider (None for all).

    Pointing at a node fades the edges of the others, and puts its ``details`` in place of ``hint``.
    Pointing at an edge shows its entry of ``edge_names``. A search can match a node's ``keywords``.
    Boxes spread to ``max_width`` pixels if that keeps them apart, and no further: in a given
    layout, two nodes may all but coincide.
    """
    curves = scene.curves(steps)
    sheet = _sheet_around(np.vstack([scene.points, *curves.values()]))
    across, down = _UNITS * sheet.extent / sheet.extent.max()
    number = {node: index for index, node in enumerate(scene.layout)}
    paths, marks = [], []
    for line, when in steps.items():
        first, middle, last = curves[line][[0, len(curves[line]) // 2, -1]]
        controls = sheet.units(np.array([first, 2 * middle - (first + last) / 2, last]))
        course = "M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*controls.ravel())
        shared = 'data-ends="{} {}" '.format(*(number[end] for end in line.pair))
        shared += "" if when is None else shown_at(when, start)
        paths.append(_path(course, scene.drawn(line), shared))
        if edge_names:
            name = _text(edge_names[line])
            paths.append(f'<path class="reach" d="{course}" data-name="{name}" {shared}/>')
        if line.arrow:
            marks.append(sheet.pinned(middle, _arrow(controls[2] - controls[0], line), shared))
        elif line.badge:
            marks.append(sheet.pinned(middle, _badge(line), shared))
    if scene.divide is not None:
        height = sheet.units(np.array([0, scene.divide]))[1]
        paths.append(_divide(f"M0 {height:.0f}H{across:.0f}"))
    shapes, style = _dots(scene, curves, sheet) if scene.dots else _boxes(scene, sheet, max_width)
    for index, (node, shape) in enumerate(zip(scene.layout, shapes, strict=True)):
        facts = f'data-node="{index}" data-name="{_text(details.get(node, scene.names[node]))}"'
        if keywords:
            facts += f' data-keywords="{escape(keywords[node])}"'
        marks.append(sheet.pinned(scene.points[index], f"<g {_FOCUSABLE} {facts}>{shape}</g>"))
    kind, switch = "scroll", ""
    if scene.dots:
        kind += " dots crowded" if scene.is_crowded else " dots"
        switch = _ENLARGE
    return (
        f'<div class="{kind}">{switch}<div class="sheet" style="{style}">'
        f'<svg style="aspect-ratio:{across / down:.4f}" role="group" aria-label="Network" '
        f'onpointerover="{escape(_ON_POINT)}">'
        f'<svg class="edges" viewBox="0 0 {across:.1f} {down:.1f}">{"".join(paths)}</svg>'
        f'{"".join(marks)}</svg></div></div><div class="node-name">{escape(hint)}</div>{key}'
    )


def _sheet_around(points: Array) -> _Sheet:
    low, high = points.min(axis=0), points.max(axis=0)
    extent = np.maximum(high - low, ((high - low).max() or 1) / 8)
    return _Sheet((low + high) / 2 + extent * [-0.5, 0.5], extent)


def _boxes(scene: Scene, sheet: _Sheet, max_width: float) -> tuple[list[str], str]:
    """Return each node's box, and the style of a sheet that keeps the boxes apart."""
    sizes, shapes = _FONT * scene.sizes, []
    for node, (across, down) in zip(scene.layout, sizes, strict=True):
        box = f'x="{-across / 2:.1f}" y="{-down / 2:.1f}" width="{across:.1f}" height="{down:.1f}"'
        shape = f'<rect {box} rx="9"/>'
        if mark := scene.marks.get(node):
            shape += f'<rect {box} rx="9" style="fill:{escape(mark.colour)};fill-opacity:.35"/>'
            shape += f'<svg x="{2 - across / 2:.0f}" y="{-down / 2:.0f}">{_mark(mark)}</svg>'
        shapes.append(shape + _label(scene.names[node]))
    # Below its least width the drawing scrolls, as its labels would collide.
    across, down = sheet.extent
    least = min(across * least_scale(scene.points, sizes + 1), max_width)
    tallest = min(520, 55 * len(sizes))
    most = max(1.3 * least, min(900, tallest * across / down, 130 * len(sizes)))
    room = f"padding:{sizes[:, 1].max() / 2 + 14:.0f}px {sizes[:, 0].max() / 2 + 3:.0f}px"
    return shapes, f"{room};min-width:{least:.0f}px;max-width:{most:.0f}px"


def _dots(scene: Scene, curves: Mapping[Stroke, Array], sheet: _Sheet) -> tuple[list[str], str]:
    """Return each node's dot with its label for each screen, and the sheet's size on each."""
    shapes = [_mark(scene.marks.get(node, Mark("white"))) for node in scene.layout]
    style = f"padding:{_MARGIN}px 0"
    middle = sheet.corner + sheet.extent * [0.5, -0.5]
    for screen, size in enumerate(_SCREENS):
        pixels = ((np.array(size) - 2 * _MARGIN) / sheet.extent).min()
        half = np.array([size[0] / 2, pixels * sheet.extent[1] / 2 + _MARGIN]) / pixels
        spots = scene.spots(curves, pixels / _FONT, np.array([middle - half, middle + half]))
        for index, spot in spots.items():
            shapes[index] = _beside(scene.labels[index], spot, screen) + shapes[index]
        radius = _FONT * scene.dot_radius(pixels / _FONT)
        style += f";--width{screen}:{pixels * sheet.extent[0]:.0f}px;--radius{screen}:{radius:.1f}"
    return [f'<circle class="halo" r="9"/>{shape}' for shape in shapes], style


def _beside(name: str, spot: Spot, screen: int) -> str:
    to_pixels = np.array([_FONT, -_FONT])
    x, y = spot.offset * to_pixels
    shape = f'<svg x="{x:.1f}" y="{y:.1f}">{_label(name)}</svg>'
    if spot.leader is not None:
        shape += '<line x2="{:.1f}" y2="{:.1f}"/>'.format(*spot.leader * to_pixels)
    return f'<g class="screen{screen}">{shape}</g>'


def _mark(mark: Mark) -> str:
    colour = "var(--ptcc-ground,white)" if mark.colour == "white" else escape(mark.colour)
    return f'<path class="mark" d="{_OUTLINES[mark.shape]}" style="fill:{colour}"/>'


def _divide(course: str) -> str:
    return f'<path d="{course}" stroke="{GREY}" stroke-dasharray="8 3 2 3"/>'


def _text(label: object) -> str:
    return escape(printable(label))


def key_html(labels: Mapping[str, str], scene: Scene) -> str:
    """Show a sample of each kind of stroke beside its label, and the marks of the ``scene``."""
    samples = []
    for kind, label in labels.items():
        line = Stroke((0, 1), kind, 0.7 if kind == "unknown" else 1.8, LOOKS[kind].badge)
        badge = f'<svg x="18" y="7">{_badge(line)}</svg>' if line.badge else ""
        samples.append((_path("M0 7H36", line) + badge, label, 36))
    for group, mark in scene.key.items():
        samples.append((f'<svg x="7" y="7">{_mark(mark)}</svg>', group, 14))
    if scene.divide is not None:
        samples.append((_divide("M0 7H36"), "below this line: no coordinates", 36))
    entries = "".join(
        f'<span><svg aria-hidden="true" width="{width}">{sample}</svg> '
        f"<bdi>{escape(label)}</bdi></span>"
        for sample, label, width in samples
    )
    return f'<div class="key">{entries}</div>'


def _label(name: str) -> str:
    lines = label_lines(name)
    top = 4 - 0.6 * _FONT * (len(lines) - 1)
    return "".join(
        f'<text y="{top + 1.2 * _FONT * row:.0f}">{escape(line)}</text>'
        for row, line in enumerate(lines)
    )


def _colour(line: Stroke) -> str:
    colour = LOOKS[line.kind].colour
    return "currentColor" if colour == BLUE else colour


def _path(course: str, line: Stroke, attributes: str = "") -> str:
    look, width = LOOKS[line.kind], 1.3 * line.width
    if look.dashes:
        attributes += ' stroke-dasharray="{:.1f} {:.1f}"'.format(*np.multiply(look.dashes, width))
    return f'<path d="{course}" stroke="{_colour(line)}" stroke-width="{width:.1f}" {attributes}/>'


def _badge(line: Stroke) -> str:
    return f'<circle r="6" stroke="{_colour(line)}"/><text dy="4">{line.badge}</text>'


def _arrow(direction: Array, line: Stroke) -> str:
    angle = np.degrees(np.arctan2(direction[1], direction[0]))
    return (
        f'<polygon points="7,0 -5,6 -5,-6" fill="{_colour(line)}" transform="rotate({angle:.0f})"/>'
    )
