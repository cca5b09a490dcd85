"""Read a Parquet file as columns."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import period_starts
from ptcc_lib.tables._cells import Column, NoTableError, Notes, Table, cells_of, reporting_damage
from ptcc_lib.tables._limits import TooLargeError, check_size, check_table

# Longer text is neither a number nor a label, and one long remark may stand in every row.
_LONGEST_CELL = 200


def read_parquet(raw: bytes, notes: Notes) -> Table:
    with reporting_damage("Parquet file"):
        names, n_rows = _Footer(raw).names_and_rows()
    check_table(n_rows, len(names), "the file")
    for name in names:
        if "\0" in name:  # Arrow ends the whole process at such a name.
            raise ValueError(f"the column name {name!r} holds a zero byte. Rename the column.")
    if not n_rows or not names:
        raise NoTableError("the file is empty. Export the table again.")
    try:
        return _read_batches(raw)
    except ValueError as error:
        # Up to version 1.34, polars describes its categories in a way that arro3 cannot follow.
        before, key, after = raw.rpartition(b"ARROW:schema")
        if not key or isinstance(error, TooLargeError):
            raise
    table = _read_batches(before + key.lower() + after)
    text = "the file's description for Arrow could not be used, so any zoned times are in UTC."
    notes.add("parquet-schema", text, doubt=True)
    return table


def _read_batches(raw: bytes) -> Table:
    from arro3 import io as arrow_io
    from arro3.core import DataType

    with reporting_damage("Parquet file"):
        reader = arrow_io.read_parquet(io.BytesIO(raw))
        fields = [reader.schema.field(position) for position in range(len(reader.schema))]
        stored = json.loads(reader.schema.metadata.get(b"pandas", "{}")).get("index_columns", [])
        chunks: list[list[np.ndarray]] = [[] for _ in fields]
        n_bytes = 0
        for batch in reader:
            for position, field in enumerate(fields):
                array = batch.column(position)
                if not (DataType.is_numeric(field.type) or DataType.is_dictionary(field.type)):
                    n_bytes += array.nbytes
                check_size(n_bytes, "the unpacked content")
                chunks[position].append(_cells(array, field))
        lines = np.arange(1, sum(map(len, chunks[0])) + 1)
        columns = []
        for field, own in zip(fields, chunks, strict=True):
            name = "" if field.name.startswith("__index_level") else field.name
            columns.append(Column(name, np.concatenate(own), lines))
    # pandas stores its index as the last columns, and says which.
    order = sorted(range(len(fields)), key=lambda position: fields[position].name not in stored)
    return Table([columns[position] for position in order])


def _cells(array: Any, field: Any) -> np.ndarray:
    from arro3.core import Array, DataType, dictionary_dictionary, dictionary_indices

    if field.metadata.get(b"ARROW:extension:name") == b"pandas.period":
        step = json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
        counts = [pd.NaT.value if count is None else count for count in array.to_pylist()]
        return cells_of(period_starts(pd.PeriodIndex.from_ordinals(counts, freq=step)))
    if DataType.is_integer(array.type) or DataType.is_floating(array.type):
        return np.array(array.to_pylist() if array.null_count else array.to_numpy(), dtype=float)
    if DataType.is_numeric(array.type):
        # A decimal goes by way of its digits, which gives the nearest float.
        digits = array.cast(DataType.string()).to_pylist()
        return np.array([cell or "nan" for cell in digits], dtype=float)
    if not DataType.is_dictionary(array.type):
        return _as_text(array)
    positions = np.array(dictionary_indices(array).to_pylist(), dtype=float)
    codes, used = pd.factorize(positions)
    entries = dictionary_dictionary(array).take(Array.from_numpy(used.astype(np.int64)))
    return np.append(_as_text(entries), "")[codes]


def _as_text(array: Any) -> np.ndarray:
    from arro3.core import DataType

    try:
        objects = array.to_pylist()
    except (ValueError, OverflowError):  # Python has no dates beyond the year 9999.
        objects = array.cast(DataType.string()).to_pylist()
    cells = ["" if cell is None else str(cell)[:_LONGEST_CELL] for cell in objects]
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    return distinct[codes]


class _Footer:
    """Reads the start of the footer, in Thrift's compact protocol, before anything is unpacked."""

    _BYTE, _DOUBLE, _BINARY, _LIST, _STRUCT = 3, 7, 8, 9, 12

    def __init__(self, raw: bytes) -> None:
        length = int.from_bytes(raw[-8:-4], "little")
        self._stream = io.BytesIO(raw[-8 - length : -8])

    def names_and_rows(self) -> tuple[list[str], int]:
        fields = self._struct(last=3)
        _root, *schema = fields[2]
        return [element[4].decode() for element in schema], fields[3]

    def _struct(self, last: int | None = None) -> dict[int, Any]:
        fields: dict[int, Any] = {}
        number = 0
        while last not in fields:
            step, kind = divmod(self._stream.read(1)[0], 16)
            if not kind:
                break
            number = number + step if step else self._count() // 2
            fields[number] = self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        if kind < self._BYTE:
            return kind == 1
        if kind in (self._BYTE, self._DOUBLE):
            return self._stream.read(1 if kind == self._BYTE else 8)
        if kind == self._BINARY:
            return self._stream.read(self._count())
        if kind == self._STRUCT:
            return self._struct()
        if kind == self._LIST:
            length = self._stream.read(1)[0] // 16
            return [self._struct() for _ in range(self._count() if length == 15 else length)]
        return self._count() // 2  # A whole number, less the bit for its sign.

    def _count(self) -> int:
        """Read a number that is written seven bits to a byte."""
        total = 0
        for shift in range(0, 70, 7):
            has_more, bits = divmod(self._stream.read(1)[0], 128)
            total += bits << shift
            if not has_more:
                break
        return total
