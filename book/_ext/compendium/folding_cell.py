# Keeps the output of a solution out of sight until you unfold its code.
from IPython.core import getipython, interactiveshell
from IPython.display import display_html


def hide_while_folded(cell: interactiveshell.ExecutionInfo) -> None:
    # JupyterLab shows the output of any cell that it runs. Errors may show.
    folded = ".jp-Cell:has(.jp-InputPlaceholder):has(style.solution)"
    output = ".jp-OutputArea-child:not(:has([data-mime-type$=stderr]))"
    rule = f"{folded} {output} {{display: none}}"
    if cell.raw_cell.startswith("# Solution"):
        display_html(f"<style class=solution>{rule}</style>", raw=True)


getipython.get_ipython().events.register("pre_run_cell", hide_while_folded)
