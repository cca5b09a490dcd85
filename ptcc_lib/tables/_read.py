"""From paths to a DataFrame."""

import numbers
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import pandas as pd

from ptcc_lib._core.inputs import check_count
from ptcc_lib._core.notes import Note
from ptcc_lib._core.progress import progress_bar
from ptcc_lib._core.warnings import DataWarning
from ptcc_lib.tables._cells import Notes, Request, listed
from ptcc_lib.tables._files import File, list_files, unpack
from ptcc_lib.tables._formats.choose import read_file
from ptcc_lib.tables._joining.join import Reading, check_names, join
from ptcc_lib.tables._joining.strays import Strays
from ptcc_lib.tables._limits import check_cells

PathLike: TypeAlias = str | os.PathLike[str]

_ADVICE = {
    "no-zone": 'Name the zone in which the rows were observed, as in timezone="Asia/Tokyo".',
    "dates": 'Name the order with date_order="dmy", date_order="mdy" or date_order="ymd".',
}


def read_table(
    path: PathLike | Iterable[PathLike],
    *,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] | None = None,
    na_values: Sequence[float | str] | float | None = None,
    date_column: str | None = None,
    site_column: Sequence[str] | None = None,
    table: int | str | None = None,
    header: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """Read one or more files into a table with a row per observation and a column per variable.

    Text, xlsx, xls, ods, Parquet, NetCDF and R files are recognised by their content, also when
    compressed. Several files, and the sites of a long table, are joined on date, and each series
    is labelled by its site or else by its file. An option is needed only where an error asks for
    it.

    Parameters
    ----------
    path : str, path-like, or a list of them
        Local files, folders, archives or patterns such as ``"gauges/*.txt"``. A file may have
        500 MB when unpacked, 5,000 columns and 100 million cells.
    columns : sequence of str, optional
        The columns or sites to keep, in this order; ``*`` stands for any text. The others may hold
        anything. Of several files, each gives those of the columns that it has. In a NetCDF
        file, the variables count as columns.
    exclude : sequence of str, optional
        The columns, sites or files to leave out; ``*`` stands for any text.
    na_values : sequence of float or str, optional
        Codes that mean missing, such as ``[-999]``, besides the usual words.
    date_column : str, optional
        The column that dates every row.
    site_column : str or sequence of str, optional
        The columns that say which series a row of a long table belongs to.
    table : int or str, optional
        Which of the tables in a file to read, counted from 1. Those of an R file also have names.
    header : int, optional
        The line that holds the column names, counted from 1, or 0 if there is none.
    delimiter : str, optional
        The character between the cells of a text file.
    decimal : {".", ","}, optional
        The decimal mark. The other mark may separate thousands.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in a date such as 01/02/2024 or 01/02/24.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1250"``.
    sheet : str, optional
        The sheet to read from a workbook, or ``"*"`` to join them all.
    timezone : str, optional
        The zone in which the rows were observed, such as ``"Asia/Tokyo"``. Times in UTC, or with
        another offset, are put on its clock, so that no day is guessed.

    Returns
    -------
    pandas.DataFrame
        Float64 columns with text labels, and NaN for missing values. If the file has dates, they
        form an ascending index named ``"date"``, in local time and without a time zone. Only
        those of a list of events repeat. If the file places its sites, ``attrs["nodes"]`` maps
        each label to its longitude and latitude.

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ValueError
        If a file is ambiguous or is not a numeric table. The message names the cause, where it
        is, and the option or correction that settles it.

    Warns
    -----
    DataWarning
        Once for each kind of thing that was skipped, left out or assumed. The warning's first
        argument is a note, with the attributes ``kind``, ``columns`` and ``doubt``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "flow.csv")
    ...     _ = path.write_text(
    ...         "Datum;Inn;Isar\\n31.01.2024;1.204,5;-\\n30.01.2024;987,0;64,2\\n"
    ...     )
    ...     table = read_table(path)
    >>> table  # doctest: +NORMALIZE_WHITESPACE
                   Inn  Isar
    date
    2024-01-30   987.0  64.2
    2024-01-31  1204.5   NaN
    """
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(f'delimiter="{delimiter}" must be one character, as in delimiter=";".')
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal="{decimal}" is unknown. Pass decimal="." or decimal=",".')
    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise ValueError(f'date_order="{date_order}" is unknown. {_ADVICE["dates"]}')
    if table is not None and not isinstance(table, str):
        check_count("table", table, 1)
    if header is not None:
        check_count("header", header, 0)
    names = _as_list(columns)
    if columns is not None and (not names or len(set(names)) < len(names)):
        raise ValueError("columns=[...] must name at least one column, and each only once.")
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    if not paths:
        raise ValueError(
            "The list of files is empty. Check the folder or the pattern it came from."
        )
    request = Request(
        columns=names,
        exclude=_as_list(exclude),
        na_values=_as_list(na_values),
        site_column=_as_list(site_column),
        date_column=None if date_column is None else str(date_column),
        table=table,
        header=None if header is None else int(header),
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=None if sheet is None else str(sheet),
        timezone=None if timezone is None else _as_zone(str(timezone)),
    )
    frame, notes = _read(paths, request)
    for note in notes:
        warnings.warn(DataWarning(note.advising(_ADVICE)), stacklevel=2)
    return frame


def _as_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'timezone="{name}" is unknown. {_ADVICE["no-zone"]}') from None


def _as_list(given: Any) -> list[str]:
    items = [] if given is None else [given] if isinstance(given, str | numbers.Real) else given
    return [str(item) for item in items]


def _read(paths: list[Path], request: Request) -> tuple[pd.DataFrame, list[Note]]:
    readings: list[tuple[File, Reading]] = []
    notes: dict[str, Notes] = {}
    strays, n_cells = Strays(), 0
    for file in _each_file(paths, request):
        if strays.takes_as_document(file):
            continue
        try:
            found = read_file(file, request, notes.setdefault(file.name, Notes()))
        except ValueError as error:
            if strays.takes_as_unreadable(file, error):
                continue
            raise _in_file(error, file, request) from error.__cause__
        except ImportError as error:
            raise ValueError(
                f"{file.name}: the package that reads such files could not be imported ({error}). "
                "Install it again."
            ) from error
        readings += found
        # The dates take a cell in each row too.
        n_cells += sum(p.frame.size + len(p.frame) for _, r in found for p in r.pieces)
        if len(notes) > 1:
            check_cells(n_cells, "What the files hold", "Read fewer files or columns.")
    if not readings:
        reasons = " ".join(f"{name}: {why}" for name, why in list(strays.reasons.items())[:3])
        raise ValueError(f"No table was found in {listed(map(str, paths))}. {reasons}".rstrip())
    readings = strays.without_undated(readings)
    overall = Notes()
    strays.report(overall)
    frame = _combine(readings, request, overall)
    used = {name: own for name, own in notes.items() if name not in strays.reasons}
    return frame, [*_summarise(used), *map(Note.capitalised, overall.values())]


def _each_file(paths: list[Path], request: Request) -> Iterator[File]:
    def is_wanted(file: File) -> bool:
        return not (file.found or len(files) > 1) or not request.match(
            request.exclude, [file.name, Path(file.name).name, file.stem]
        )

    files = list_files(paths)
    for packed in progress_bar(list(filter(is_wanted, files)), "Reading", unit="file"):
        try:
            members = [packed] if packed.is_document else unpack(packed)
        except ValueError as error:
            raise _in_file(error, packed, request) from error.__cause__
        yield from filter(is_wanted, members)


def _in_file(error: ValueError, file: File, request: Request) -> ValueError:
    way_out = f" To do without the file, pass exclude={[*request.exclude, file.name]}."
    return ValueError(f"{file.name}: {error}{way_out if file.found else ''}")


def _combine(readings: list[tuple[File, Reading]], request: Request, notes: Notes) -> pd.DataFrame:
    file, reading = readings[0]
    if len(readings) > 1 or reading.is_long:
        for file, reading in readings:
            without = f"exclude={[*request.exclude, file.name]}"
            if not reading.is_dated:
                raise ValueError(
                    f"{file.name} has no dates that were recognised, so it cannot be joined to "
                    f"other tables. Leave it out with {without}, write its dates as 2024-01-31, "
                    "or name their column with date_column=..."
                )
            if reading.pieces[0].frame.index.has_duplicates:
                raise ValueError(
                    f"{file.name} repeats its dates, so it cannot be joined to other tables. Keep "
                    f"one row per date, or leave it out with {without}."
                )
        return join(readings, request, notes)
    site, frame = reading.pieces[0].site, reading.pieces[0].frame
    if not reading.has_header and frame.shape[1] == 1:
        frame.columns = [site or file.stem]
    try:
        check_names(request, list(frame))
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    return frame


def _summarise(notes: dict[str, Notes]) -> list[Note]:
    """Give each kind of note once, in the words of the first file that has it."""
    by_kind: dict[str, dict[str, Note]] = {}
    for name, own in notes.items():
        for kind, note in own.items():
            by_kind.setdefault(kind, {})[name] = note
    summary = []
    for kind, by_file in by_kind.items():
        name, first = next(iter(by_file.items()))
        likewise = f" (and likewise {len(by_file) - 1} more)" if len(by_file) > 1 else ""
        columns = dict.fromkeys(column for note in by_file.values() for column in note.columns)
        summary.append(Note(f"{name}{likewise}: {first}", kind, columns, first.doubt))
    return summary
