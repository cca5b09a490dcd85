"""Run in a chapter's kernel: note what each panel shows whenever its figure is rendered."""

from types import SimpleNamespace

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.text import Text

panels = {}
print_figure = FigureCanvasBase.print_figure


def contents(ax):
    return SimpleNamespace(
        title=ax.get_title() or ax.get_title("left"),
        xlabel=ax.get_xlabel(),
        ylabel=ax.get_ylabel(),
        xlim=ax.get_xlim(),
        ylim=ax.get_ylim(),
        lines={line.get_label(): line.get_xydata() for line in ax.lines},
        points=[collection.get_offsets() for collection in ax.collections],
        texts=[text.get_text() for text in ax.findobj(Text) if text.get_text()],
        figure_texts=[text.get_text() for text in ax.figure.findobj(Text) if text.get_text()],
    )


def print_and_record(canvas, *args, **kwargs):
    printed = print_figure(canvas, *args, **kwargs)
    panels.update({ax: contents(ax) for ax in canvas.figure.axes})
    return printed


FigureCanvasBase.print_figure = print_and_record
