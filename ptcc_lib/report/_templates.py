"""Fill in the templates, which hold every sentence of a report and escape every value."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import ptcc_lib
from ptcc_lib._core.display import printable
from ptcc_lib._core.notes import Note, doubts_and_routine
from ptcc_lib.network.result import counted


def render(template: str, *, notes: Sequence[str], command: str | None, **context: object) -> str:
    """Return a whole page. Its template extends ``base.html``."""
    doubts, routine = doubts_and_routine(notes)
    page = environment().get_template(template)
    return page.render(
        doubts=doubts,
        routine=routine,
        unsorted_notes=not all(isinstance(note, Note) for note in notes),
        command=command,
        release=ptcc_lib.__version__,
        **context,
    )


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("ptcc_lib.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "number": "{:,}".format,
        "short": "{:g}".format,
        "percent": lambda share: f"{np.nan_to_num(share):.0%}",
        "signed": signed,
        "counted": counted,
    }
    return templates


def signed(value: float, digits: int = 2) -> str:
    """Write a number with a true minus sign, and none before a rounded zero."""
    return f"{value:z.{digits}f}".replace("-", "−")


def _harmless(value: object) -> str:
    return value if isinstance(value, Markup) else printable(value)
