"""Read the dates on which periods start and end."""

import re

import pandas as pd

from ptcc_lib._core.notes import Note, doubt

# A day in figures that does not open with a full year: 01/06/2015, 1.6.15 or 010615.
_UNCLEAR = re.compile(r"\d\d?\W+\d\d?\W+\d\d|\d{6}$")


def read_date(date: object, notes: list[Note]) -> pd.Period:
    """Read a day, month or year as ``DataFrame.loc`` does. Add a doubt if it may mean another."""
    text = str(date).strip()
    try:
        period = pd.Period(text)
        day = period.start_time
    except (ValueError, AttributeError):  # A blank gives NaT, which has no start.
        raise ValueError(f"{text!r} is no date. Write the year first, as in 2020-03-31.") from None
    if _UNCLEAR.match(text):
        reading = f"The date {text!r} was read as {day.day} {day:%B %Y}."
        notes.append(doubt(f"{reading} To leave no doubt, write it as YYYY-MM-DD.", "date-order"))
    return period
