"""A stored slider in a notebook that is not trusted, whose style sheets Jupyter strips."""

import re

import matplotlib.pyplot as plt
import pytest

from ptcc_lib import plots

pytestmark = pytest.mark.slow


def stripped(html):
    return re.sub(r"<style>.*?</style>|</?svg[^>]*>", "", html, flags=re.DOTALL)


def test_a_slider_that_has_not_been_run_shows_a_line_and_any_picture(browser):
    frames = [(f"frame {k}", plt.figure(figsize=(1, 1))) for k in range(3)]
    pictures = plots.figure_slider(frames, label="k", alt="Blank", start=1)._repr_html_()
    layout = plots.circle_layout([1, 2, 3])
    network = plots.sparsity_slider([(1, 2)], layout=layout, truth=[], names={})._repr_html_()
    outputs = {"pictures": stripped(pictures), "network": stripped(network), "run": network}
    with browser.new_page() as page:
        # JupyterLab's tabs share one page, so a slider that was run must not reveal the others.
        page.set_content("".join(f'<div id="{k}">{html}</div>' for k, html in outputs.items()))
        line = page.inner_text("#network").strip()
        assert line == "This figure has a slider. Run the notebook to see it."
        assert page.inner_text("#pictures").split() == f"frame 1 {line}".split()
        assert page.locator("#pictures img:visible").count() == 1
        assert page.locator("input:visible").count() == page.locator("#run input").count() == 1
        assert line not in page.inner_text("#run")
