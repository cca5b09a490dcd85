"""Tell rows of observations from comments, rules, remarks and headers."""

import re
from collections import Counter
from itertools import groupby

from ptcc_lib._core.column import is_missing
from ptcc_lib._core.dates.numbers import is_packed_date
from ptcc_lib._core.dates.text import is_date
from ptcc_lib.tables._cells import NoTableError, Row
from ptcc_lib.tables._numbers import is_gap, is_number

_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|min|max|count):?", re.I)
# Dashes, or the widths and types that the USGS puts below a header.
_RULE = re.compile(r"(?=.*[-=_~]{3})[-=_~+: ]+|(?=.*\d[sn])(\d+[sdn] +)+\d+[sdn] *")


class Shape:
    """Where the typical row has its dates and its numbers."""

    def __init__(self, rows: list[Row]) -> None:
        # The later half, since a preamble may hold numbers and dates too.
        self.typical = rows[len(rows) // 2 :][:30]
        self.width = Counter(len(row.cells) for row in self.typical).most_common(1)[0][0]
        self.dates: list[int] = []
        self.numbers: list[int] = []
        for position in range(self.width):
            cells = [row.cell(position) for row in self.typical]
            is_packed = len(set(cells)) > 1 and all(map(is_packed_date, cells))
            if is_packed or 2 * sum(map(is_date, cells)) >= len(cells):
                self.dates.append(position)
            elif any(map(is_value, cells)):
                self.numbers.append(position)

    def count_numbers(self, row: Row) -> int:
        return sum(is_value(row.cell(position)) for position in self.numbers)

    def is_observation(self, row: Row) -> bool:
        if self.dates:
            return any(_is_any_date(row.cell(position)) for position in self.dates)
        cells = [row.cell(position) for position in self.numbers]
        return any(cells) and all(is_value(cell) or is_missing(cell) for cell in cells)

    def is_remark(self, row: Row) -> bool:
        """Tell a units line or a footer from an observation with a fault, which must be refused."""
        if is_aside(row):
            return True
        if _SUMMARY.fullmatch(next(filter(None, row.cells))):
            return not (self.dates and self.is_observation(row))
        if self.is_observation(row) or (not self.dates and all(map(is_gap, row.cells))):
            return False
        caption = re.fullmatch(r"\D+", row.cell(self.dates[0])) if self.dates else None
        return not self.count_numbers(row) or bool(caption and not is_missing(caption[0]))

    def unusual(self, delimiter: str, header: str) -> re.Pattern[str]:
        """Match each line whose date, or else first number, is written unlike the sample's."""
        mark = re.escape(delimiter)
        position = (self.dates or self.numbers or [0])[0]
        start = r"[-+$]?[.,]?\d" if delimiter != "," else r"[-+$]?\.?\d"
        if self.dates:
            cells = (row.cell(position) for row in self.typical)
            forms = {re.sub(r"\d+|[^\W\d]+|.", _generalise, cell) for cell in cells if cell}
            start = f'(?:{"|".join(forms)})[" ]*[{mark}\n]'
        before = f'(?: *"[^"\n]*"{mark}|[^{mark}"\n]*{mark}){{{position}}}' if position else ""
        return re.compile(f'#|{re.escape(header)}|(?!{before}[" ]*{start})')


def _generalise(match: re.Match[str]) -> str:
    if match[0].isdigit():
        return "[0-9]++"
    return r"[^\W\d]++" if match[0].isalpha() else re.escape(match[0])


def find_shape(rows: list[Row]) -> Shape:
    filled = [row for row in rows if not is_aside(row)]
    typical = [row for row in filled if any(is_value(cell) or is_date(cell) for cell in row.cells)]
    if not typical:
        if re.match(r"<[!?a-z]", rows[0].cells[0]):
            raise NoTableError("the file is XML or a web page. Download the table as CSV.")
        raise NoTableError(
            "no rows of numbers were found. Check that the file holds observations below its "
            "header. If it does, name the character between its cells with delimiter=..."
        )
    shape = Shape(typical)
    # The sample may reach into a second table, so prefer the first run of dated rows.
    position = (shape.dates or [0])[0]
    for is_dated, group in groupby(filled, lambda row: _is_any_date(row.cell(position))):
        run = list(group)
        if is_dated and len(run) > 2 and any(map(is_number, run[-1].cells)):
            return shape if run[-1].line >= shape.typical[-1].line else Shape(run)
    return shape


def is_value(cell: str) -> bool:
    return is_number(cell.removesuffix("%"))


def _is_any_date(cell: str) -> bool:
    return is_date(cell) or is_packed_date(cell)


def is_comment(row: Row) -> bool:
    if not (first := row.cells[0]).startswith(("#", "```")):
        return False
    # Error values such as #N/A and #DIV/0! are cells, not comments.
    is_error = re.fullmatch(r"#[A-Z/0]+[!?]|#N/A.*|#NV", first)
    is_overflow = re.fullmatch(r"#{4,}", first) and any(row.cells[1:])
    return not (is_error or is_overflow)


def is_rule(row: Row) -> bool:
    return _RULE.fullmatch(" ".join(row.cells[:50])) is not None


def is_aside(row: Row) -> bool:
    return is_comment(row) or is_rule(row)
