"""Whether a table can be flows: amounts that are not negative, in one unit, and that add up."""

import re

import numpy as np

from ptcc_lib._core.inputs import Array, Labelled, name_columns
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.flow._costs import FEWEST_FLOODS, FLOOD_QUANTILES
from ptcc_lib.observations import Observations

FEWEST_ROWS = 50
_MOST_NEGATIVE = 0.1
# A column whose 99% quantile is less than this many times its median has no floods.
_LEAST_FLOOD = 1.3
_UNITS = {
    "m³/s": r"m\^?[3³][ /_]?s|cms|cumecs?",
    "ft³/s": r"ft\^?[3³][ /_]?s|cfs|cusecs?",
    "l/s": r"l/s|lps",
    "Ml/d": r"ml[/_]d(ay)?",
    "mgd": r"mgd",
    "mm": r"mm",
}
# A tree wants a separate flood for each gauge, within these bounds.
_WANTED_FLOODS = (15, 50)
# How these kinds of note are put for flows, with their columns in place of {}.
_REWORDED = {
    "wandering": "The values of {} wander, with few separate highs. Either the record is too short "
    "for so slow a river, or they are levels or prices, which are not flows.",
    "short-record": "The record is short beside the time that its values take to rise and fall.",
}


def refuse_unless_flows(table: Labelled) -> None:
    values = table.values
    if len(values) < FEWEST_ROWS:
        raise ValueError(f"Too few rows: got {len(values)}, and a flow tree needs {FEWEST_ROWS}.")
    negative, positive = (values < 0).sum(axis=0), (values > 0).sum(axis=0)
    if (bad := negative > _MOST_NEGATIVE * (negative + positive)).any():
        raise ValueError(
            f"Found many negative values in {table.name(bad)}. A flow tree needs amounts that add "
            "up downstream: returns, anomalies and logarithms are not flows. Give the flows "
            "themselves, with any code for missing values declared, or learn a network without "
            "directions."
        )


def general_notes(record: Observations) -> list[Note]:
    """Return the notes on a table, without the advice that is not for flows."""
    notes = []
    for note in record.notes:
        if note.kind in _REWORDED:
            notes.append(note.reworded(_REWORDED[note.kind].format(name_columns(note.columns))))
        elif note.kind != "far-ties":  # Those are dry spells, which do no harm here.
            notes.append(note)
    return notes


def doubts_about_values(table: Labelled) -> list[Note]:
    doubts = []
    if (negative := table.values < 0).any():
        columns = table.labels[negative.any(axis=0)]
        text = (
            f"Counted the negative values in {name_columns(columns)} as no flow "
            f"({negative.sum():,} in all)."
        )
        doubts.append(doubt(text, "negative-flows", columns))
    median, high = np.nanquantile(table.values, [0.5, 0.99], axis=0)
    if (flat := high < _LEAST_FLOOD * median).any():
        text = (
            f"Found no floods in {table.name(flat)}: the values stay close to their median. If "
            "they are water levels or prices, the arrows mean nothing."
        )
        doubts.append(doubt(text, "no-floods", table.labels[flat]))
    named = [
        unit
        for unit, spellings in _UNITS.items()
        if any(
            re.search(rf"(?<![a-z])({spellings})(?![a-z])", str(label).lower())
            for label in table.labels
        )
    ]
    if len(named) > 1:
        text = f"The columns name different units ({', '.join(named)}). Convert them to one."
        doubts.append(doubt(text, "units"))
    return doubts


def doubts_about_floods(record: Observations) -> list[Note]:
    """Notice a record with too few separate floods to tell its gauges apart."""
    counts = np.array([_count_floods(record, column) for column in record.values.T])
    # The more gauges there are, the more wrong neighbours each one has to rule out.
    wanted = int(np.clip(len(counts), *_WANTED_FLOODS))
    if np.median(counts) < wanted:
        text = (
            f"Floods are scarce: a typical gauge has only {np.median(counts):.0f}, and a "
            f"tree of {len(counts)} gauges wants at least {wanted}. Many edges may be wrong. Use a "
            "longer record."
        )
        return [doubt(text, "few-floods", record.labels[counts < wanted])]
    short = counts < FEWEST_FLOODS
    if not short.any():
        return []
    text = (
        f"Floods are scarce in {record.name(short)}, with fewer than {FEWEST_FLOODS} separate "
        "ones, so the edges there are uncertain."
    )
    return [doubt(text, "few-floods", record.labels[short])]


def _count_floods(record: Observations, column: Array) -> int:
    """Count the spells above the highest flood level. Those within a week of each other are one."""
    rows = np.flatnonzero(column > np.nanquantile(column, max(FLOOD_QUANTILES)))
    if not record.in_order or len(rows) < 2:
        return len(rows)
    is_new = np.diff(rows) > 1
    # If most high rows stand alone, the rows are events already, and neighbours are separate too.
    is_new |= is_new.mean() > 0.5
    if record.dates is not None:
        is_new &= np.diff(record.dates.to_numpy()[rows]) > np.timedelta64(7, "D")
    return 1 + int(is_new.sum())
