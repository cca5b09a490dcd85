"""How much the reader takes on. Every format is checked before it is expanded in memory."""

MAX_BYTES = 500_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
# A cell is 8 bytes. What takes more on its way through the reader counts as this many cells.
CELLS_IN_A_ROW = 10
CELLS_IN_A_WORKBOOK_CELL = 8
CELLS_IN_A_STRING = 25  # Also a date, which passes through the reader as text.
CELLS_IN_A_REPEAT = 5  # Of a string in an R file, which is held only once.
CELLS_IN_A_LETTER = 5  # Of text in a NetCDF file.
CELLS_IN_AN_OBJECT = 100  # One of R's objects, or a chunk of a NetCDF variable.
_SAVE_LESS = "Save fewer rows or columns."


class TooLargeError(ValueError):
    """The file may be sound, but it is past a limit."""


def check_size(n_bytes: int, subject: str) -> None:
    if n_bytes > MAX_BYTES:
        raise TooLargeError(f"{subject} is over the limit of {MAX_BYTES // 10**6} MB. {_SAVE_LESS}")


def check_width(n_columns: int, subject: str) -> None:
    if n_columns > MAX_COLUMNS:
        raise TooLargeError(
            f"{subject} has {n_columns:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Save one row per observation and one column per variable."
        )


def check_cells(n_cells: int, subject: str, advice: str = _SAVE_LESS) -> None:
    if n_cells > MAX_CELLS:
        raise TooLargeError(
            f"{subject} counts as {n_cells:,} cells, over the limit of {MAX_CELLS:,}. {advice}"
        )


def check_table(n_rows: int, n_columns: int, subject: str, advice: str = _SAVE_LESS) -> None:
    check_width(n_columns, subject)
    n_cells = int(n_rows) * max(int(n_columns), CELLS_IN_A_ROW)
    check_cells(n_cells, f"{subject}, with {n_rows:,} rows,", advice)


class Budget:
    """The running total of a file that is expanded piece by piece."""

    def __init__(self, advice: str) -> None:
        self._n_cells, self._advice = 0, advice

    def spend(self, n_cells: int) -> None:
        self._n_cells += n_cells
        check_cells(self._n_cells, "the file, as far as it was read,", self._advice)
