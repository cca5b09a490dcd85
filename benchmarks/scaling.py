"""How time and memory grow, up to ten times the usual rows (10⁵) and variables (30)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import ptcc_lib as ptcc
from benchmarks.common import save, stream
from benchmarks.timing import margins_and_tpdm, peak_megabytes, simulated_tpdm, timed
from ptcc_lib.graphs import penalty_grid


def jobs() -> Iterator[tuple[str, str, int, Callable[[], object]]]:
    noise = stream("scaling").standard_normal
    for n in (100_000, 300_000, 1_000_000):
        yield "margins and TPDM", "rows", n, partial(margins_and_tpdm, noise((n, 30)))
    for p in (30, 100, 300):
        tpdm = simulated_tpdm(p)
        penalties = penalty_grid(tpdm, 20, ratio=0.01)
        yield "margins and TPDM", "variables", p, partial(margins_and_tpdm, noise((100_000, p)))
        yield "lasso path", "variables", p, partial(ptcc.graphical_lasso_path, tpdm, penalties)
        yield "SGL", "variables", p, partial(ptcc.sgl, tpdm, alpha=0.01, beta=10)


if __name__ == "__main__":
    ptcc.graphical_lasso(np.eye(2) + 1, 0.1)  # Compiles the kernel, or loads it.
    with threadpool_limits(1):
        rows = [(*job, timed(work)[0], peak_megabytes(work)) for *job, work in jobs()]
    save(pd.DataFrame(rows, columns=["work", "grows", "size", "seconds", "MB"]), "scaling")
