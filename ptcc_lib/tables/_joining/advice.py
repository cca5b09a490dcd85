"""Decide which of a table's columns are worth advising, when the user has to pick one."""

import re
from collections import Counter

import pandas as pd

from ptcc_lib.tables._cells import listed
from ptcc_lib.tables._names import MOST_FLAG_LEVELS

_STEPS_IN_A_DAY = (24, 25, 48, 96)  # 25 leaves room for the hour that is repeated in autumn.


def without_flags(table: pd.DataFrame) -> list[str]:
    """List the columns but those of a few whole numbers, which may be flags under any name."""
    has_few = table.nunique() <= min(MOST_FLAG_LEVELS, len(table) / 2)
    has_fractions = (table % 1 > 0).any()
    return list(table.columns[has_fractions | ~has_few]) or list(table)


def refuse_hours_across(table: pd.DataFrame, file: str) -> None:
    """If columns such as H01 to H24 divide each row's day, no one of them holds the record."""
    if not pd.DatetimeIndex(table.index).is_normalized:
        return
    # Without a header, only their cells set the hours apart from their flags.
    for names in (without_flags(table), list(table)):
        forms = {name: re.sub(r"\d+( ?[AaPp][Mm])?", "#", name) for name in names}
        for form, count in Counter(forms.values()).most_common():
            if count in _STEPS_IN_A_DAY or ("#:#" in form and count > 2):
                hours = listed((name for name in names if forms[name] == form), 3)
                raise ValueError(
                    f"{file}: the hours run across the columns, it seems: {hours}. Export one row "
                    'for each hour. If each column is a series of its own, pass columns=["*"].'
                )
