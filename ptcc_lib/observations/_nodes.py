"""What users know about their variables: places, groups, display names and areas."""

import csv
from collections.abc import Hashable, Mapping
from difflib import get_close_matches
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ptcc_lib._core.frames import to_pandas
from ptcc_lib._core.inputs import Table

Nodes: TypeAlias = Table | Mapping[Hashable, Mapping[str, Any]] | str | PathLike[str] | None

_HEADINGS = {
    "name": ("name", "label", "display name", "title"),
    "group": ("group", "sector", "category", "basin"),
    "area": ("area", "catchment area"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
}
_TEXT = ("name", "group")


def node_table(nodes: Nodes, labels: pd.Index, data: Table = None) -> pd.DataFrame | None:
    """Return a row for each of ``labels``, with whichever columns of ``_HEADINGS`` were given.

    ``nodes`` is a table or a CSV file, whose index or first column names the variables. Without
    it, the places that ``read_table`` found beside ``data`` are used, if there are any.
    """
    if nodes is None:
        found = data.attrs.get("nodes", {}) if isinstance(data, pd.DataFrame) else {}
        nodes = {label: found[label] for label in labels if label in found}
        if not nodes:
            return None
    given = _by_variable(_as_frame(nodes), labels)
    columns = {}
    for heading in given.columns:
        meaning = _meaning(heading)
        if meaning is not None and meaning not in columns:
            columns[meaning] = _column(given[heading], meaning)
    table = pd.DataFrame(columns, index=given.index).reindex(labels)
    _check(table)
    return table


def _meaning(heading: Hashable) -> str | None:
    plain = str(heading).strip().lower().replace("_", " ")
    return next((meaning for meaning, words in _HEADINGS.items() if plain in words), None)


def _as_frame(nodes: Nodes) -> pd.DataFrame:
    if isinstance(nodes, str | PathLike):
        # As text, so that gauge numbers keep their leading zeros and "NA" stays a name.
        options = {"sep": None, "engine": "python", "dtype": str, "keep_default_na": False}
        try:
            return pd.read_csv(nodes, encoding="utf-8-sig", na_values=[""], **options)
        except UnicodeDecodeError:
            return pd.read_csv(nodes, encoding="latin-1", na_values=[""], **options)
        except (pd.errors.ParserError, pd.errors.EmptyDataError, csv.Error) as error:
            raise ValueError(f"The table of variables is not a CSV file: {error}.") from None
    if isinstance(nodes, Mapping) and all(isinstance(row, Mapping) for row in nodes.values()):
        return pd.DataFrame(list(nodes.values()), pd.Index(list(nodes), tupleize_cols=False))
    return to_pandas(nodes)


def _by_variable(given: pd.DataFrame, labels: pd.Index) -> pd.DataFrame:
    """Index the table by the data's own labels, which a file can only hold as text."""
    known = {str(label): label for label in labels}

    def matches(names: Any) -> int:
        return sum(str(name).strip() in known for name in names)

    if given.shape[1] > 1 and isinstance(given.index, pd.RangeIndex):
        first = given.columns[0]
        is_a_fact = _meaning(first) not in (None, "name")
        if not is_a_fact and matches(given[first]) >= matches(given.index):
            given = given.set_index(first)
    names = [str(name) if str(name) in known else str(name).strip() for name in given.index]
    if strangers := [name for name in names if name not in known]:
        close = get_close_matches(strangers[0], known, n=1)
        advice = f"Did you mean {close[0]!r}?" if close else "Its first column must name them."
        more = f" and {len(strangers) - 1} more" if len(strangers) > 1 else ""
        raise ValueError(
            f"The table of variables names {strangers[0]!r}{more}, but the data have no such "
            f"column. {advice}"
        )
    index = labels[labels.get_indexer([known[name] for name in names])]
    if index.has_duplicates:
        raise ValueError(f"The table of variables lists {index[index.duplicated()][0]!r} twice.")
    return given.set_axis(index)


def _column(values: pd.Series, meaning: str) -> pd.Series:
    text = values.astype(object).map(str, na_action="ignore")
    if meaning in _TEXT:
        return text
    # A comma before three digits may part thousands, so that form is refused.
    pointed = text.replace(r",(?!\d{3}$)", ".", regex=True)
    numbers = pd.to_numeric(pointed, errors="coerce").astype(float)
    wrong = values[values.notna() & ~np.isfinite(numbers)]
    if len(wrong):
        raise ValueError(
            f"The {meaning} of {wrong.index[0]!r} must be a number, but is {wrong.iloc[0]!r}."
        )
    return numbers


def _check(table: pd.DataFrame) -> None:
    if table.columns.empty:
        raise ValueError(
            "The table of variables has none of the columns name, group, area, longitude and "
            "latitude, or x and y."
        )
    for first, second in (("longitude", "latitude"), ("x", "y")):
        if (first in table) != (second in table):
            raise ValueError(f"The table of variables needs both {first} and {second}, or neither.")
    if "latitude" in table and (table["latitude"].abs() > 90).any():
        raise ValueError("A latitude lies beyond 90 degrees. Call projected coordinates x and y.")
    if "area" in table and (table["area"] <= 0).any():
        raise ValueError(f"The area of {table['area'].idxmin()!r} must be positive.")
