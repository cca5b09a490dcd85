"""The one slider: it shows each element of a drawing at the steps that the element lists."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import groupby

# An inline handler also runs in a trusted notebook, and needs no script to be loaded.
_ON_SLIDE = """
const figure = this.closest('figure'), step = this.valueAsNumber;
for (const part of figure.querySelectorAll('[data-steps]')) {
  const shown = JSON.parse(part.dataset.steps).some(([from, to]) => from <= step && step <= to);
  part.style.display = shown ? '' : 'none';
}
const caption = JSON.parse(this.dataset.captions)[step];
figure.querySelector('output').textContent = caption;
this.setAttribute('aria-valuetext', caption);
"""


@dataclass(frozen=True, repr=False)
class Html:
    """A figure with a slider, and a ``still`` picture for a notebook that cannot show it."""

    html: str
    still: str = ""

    def _repr_html_(self) -> str:
        # Jupyter strips style sheets, scripts and SVG from the stored outputs of a download.
        # So it is the slider's own style sheet that swaps the stand-in for the slider.
        return (
            f'<div class="ptcc-live" style="display:none">{self.html}</div>'
            f'<div class="ptcc-stand-in">{self.still}'
            "<p><em>This figure has a slider. Run the notebook to see it.</em></p></div>"
        )

    def __repr__(self) -> str:
        return "Interactive figure (shown in a notebook or the book)"


def shown_at(steps: Collection[int], start: int) -> str:
    """Return the attributes of an element that shows at ``steps``, on a slider set to ``start``."""
    runs = groupby(enumerate(sorted(steps)), key=lambda item: item[1] - item[0])
    ranges = [f"[{run[0][1]},{run[-1][1]}]" for run in (list(run) for _, run in runs)]
    listed = f'data-steps="[{",".join(ranges)}]"'
    return listed if start in steps else f'{listed} style="display:none"'


def slider(drawing: str, captions: Sequence[str], *, label: str, start: int, kind: str) -> Html:
    """Put a slider with one step for each caption above ``drawing``, which is HTML."""
    if not 0 <= start < len(captions):
        raise ValueError(f"start must number one of the {len(captions)} frames, from 0: {start}.")
    style = files(__package__).joinpath("_slider.css").read_text(encoding="utf-8")
    caption, control = escape(captions[start]), ""
    if len(captions) > 1:
        control = (
            f'<label>{escape(label)} <input type="range" min="0" max="{len(captions) - 1}" '
            f'value="{start}" autocomplete="off" aria-valuetext="{caption}" '
            f'data-captions="{escape(json.dumps(list(captions), ensure_ascii=False))}" '
            f'oninput="{escape(_ON_SLIDE)}"></label>'
        )
    # The last two classes keep MathJax away from labels that hold a dollar sign.
    return Html(
        f'<figure class="ptcc-slider {kind} tex2jax_ignore mathjax_ignore"><style>{style}</style>'
        f"{control}<output>{caption}</output>{drawing}</figure>"
    )
