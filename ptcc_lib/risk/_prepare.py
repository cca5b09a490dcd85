"""From observations to what the model is fitted on: scores, laid out in time.

The run length follows from the intervals estimate of the extremal index (Ferro and Segers, 2003),
and the block length from the rule of Politis and White (2004). Each is the median over the columns.
"""

import numpy as np

from ptcc_lib.observations import Observations, _runs
from ptcc_lib.risk._calendar import lay_out
from ptcc_lib.risk._clock import Clock
from ptcc_lib.risk._sample import Sample, laplace_scores


def prepare(
    record: Observations, within: int, run_length: int | None, block_length: int | None
) -> tuple[Sample, Clock, int]:
    """Score the record and lay it out in time. Estimate the lengths that are not given."""
    scores, stretches, calendar = lay_out(laplace_scores(record.margins), record.dates)
    if not record.in_order:
        run_length, block_length = run_length or 0, block_length or 1
    extremes = [Sample(scores).extreme_rows(k) for k in range(len(record.labels))]
    if run_length is None:
        lengths = [_runs.estimate_run_length(rows, len(scores)) for rows in extremes]
        # A longer run could join one year's flood season to the next.
        longest = np.inf if calendar is None else calendar.rows_in_year() / 4
        run_length = int(min(np.median(lengths), longest))
    if block_length is None:
        lengths = [_runs.block_length(rows, len(scores)) for rows in extremes]
        block_length = int(np.ceil(np.median(lengths)))
    clock = Clock(stretches, calendar, run_length)
    nearby = clock.highest_near(scores, within) if within else None
    return Sample(scores, nearby, run_length=run_length), clock, block_length
