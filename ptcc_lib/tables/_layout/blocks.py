"""Choose among the tables of a text, check their rows against the header, and parse them."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ptcc_lib._core.column import is_missing
from ptcc_lib._core.dates.names import DATE_NAME
from ptcc_lib._core.dates.text import is_date, is_time
from ptcc_lib.tables._cells import Notes, Request, Row, Table, listed, quote
from ptcc_lib.tables._layout.find import Block, find_blocks
from ptcc_lib.tables._layout.lines import Text
from ptcc_lib.tables._names import FLAG_NAME, SITE_LINE, SITE_NAME, SITE_NUMBER_LINE
from ptcc_lib.tables._numbers import decimal_mark, is_gap, is_number


def read_tables(text: Text, request: Request, notes: Notes) -> list[Table]:
    """Return the one table, or several if each says which site it describes."""
    found = find_blocks(text, request.header)
    if request.header and all(row.line != request.header for b in found for row in b.header):
        raise ValueError(f"header={request.header} names no line above the observations.")
    if request.table is not None:
        if isinstance(request.table, str) or request.table > len(found):
            raise ValueError(f"there is no table {request.table!r}. {_list_tables(found)}")
        blocks = [found[request.table - 1]]
    else:
        blocks = _without_preamble(found, text)
    stacks = _stack(blocks, text)
    if len(stacks) > 1 and not all(
        _site(block, text) or request.site_column or any(map(SITE_NAME.fullmatch, block.labels))
        for block, *_ in stacks
    ):
        raise ValueError(_list_tables(found))
    skipped = [row for block in blocks for row in (*block.above, *block.skipped)]
    skipped += [row for _, *repeats in stacks for block in repeats for row in block.header]
    if skipped:
        shown = (f"line {row.line} ({quote(_joined(row))})" for row in sorted(skipped)[:3])
        more = " and more" if len(skipped) > 3 else ""
        notes.add(
            "skipped-lines",
            f"skipped {len(skipped)} line(s) that are neither header nor observations: "
            f"{', '.join(shown)}{more}.",
        )
    return [_parse(stack, text, request, notes) for stack in stacks]


def _without_preamble(blocks: list[Block], text: Text) -> list[Block]:
    """Small tables above the last one, such as a gauge's past positions, only describe it."""
    *above, last = blocks
    n_rows = sum(len(block.lines) for block in above)
    is_named = last.labels or _site(last, text)
    is_sibling = is_named and any(block.labels[:1] == last.labels[:1] for block in above)
    if is_sibling or n_rows > min(30, len(last.lines) / 10):
        return blocks
    start = last.header[0].line if last.header else last.lines[0]
    rows = takewhile(lambda row: row.line < start, text.rows())
    return [replace(last, above=sorted({r.line: r for r in (*rows, *last.above)}.values()))]


def _joined(row: Row) -> str:
    return " ".join(filter(None, row.cells))


def _captions(block: Block) -> list[str]:
    lines = map(_joined, block.above)
    return [line for line in lines if not re.search(r"^#|^\W*$|\bpage \d", line, re.I)]


def _list_tables(blocks: list[Block]) -> str:
    entries = [
        f"{number}: {quote((_captions(block) or [', '.join(block.labels)])[-1])}, "
        f"{len(block.lines):,} rows from line {block.lines[0]}"
        for number, block in enumerate(blocks[:12], 1)
    ]
    longest = 1 + np.argmax([len(block.lines) for block in blocks])
    choice = f"Choose one, as in table={longest}."
    return f"It holds {len(blocks)} table(s): {'; '.join(entries)}. {choice}"


def _stack(blocks: list[Block], text: Text) -> list[list[Block]]:
    """Group the blocks that only repeat a header, under no new caption."""
    stacks = [[blocks[0]]]
    for block in blocks[1:]:
        first = stacks[-1][0]
        is_alike = block.labels == first.labels and _site(block, text) in (None, _site(first, text))
        if is_alike and set(_captions(block)) <= set(_captions(first)):
            stacks[-1].append(block)
        else:
            stacks.append([block])
    return stacks


def _site(block: Block, text: Text, pattern: re.Pattern[str] = SITE_LINE) -> str | None:
    """Find a line such as ``Station: Ash`` above the observations."""
    for row in sorted([*block.above, *block.header[1:]]):
        if match := pattern.fullmatch(text.lines[row.line - 1].strip()):
            separator = "\t" if text.delimiter == " " or row.cells[0][:1] == "#" else text.delimiter
            values = {value.strip(' ",;') for value in match["site"].split(separator)} - {""}
            if len(values) == 1:
                return values.pop()
    return None


def _parse(stack: list[Block], text: Text, request: Request, notes: Notes) -> Table:
    block = replace(stack[0], lines=np.concatenate([block.lines for block in stack]))
    sample = [text.row(line) for line in block.lines[:: len(block.lines) // 40 + 1]]
    labels = _without_spare_name(_complete_labels(block, sample, text), block, text, notes)
    columns = [[row.cell(position) for row in sample] for position in range(len(labels))]
    _check_widths(block, labels, columns, text, notes)
    if not block.labels:
        notes.add(
            "no-header",
            f"found no header above line {block.lines[0]}, so the columns are named by position. "
            "If there is one, give its line, as in header=1.",
        )
    elif request.header is None and all(is_number(label) for label in labels if label):
        notes.add(
            "header-of-numbers",
            f"line {block.header[0].line} holds only numbers and was read as the header. "
            "If it is an observation, pass header=0.",
            doubt=True,
        )
    # Words stay text, and so does an identifier, which keeps its leading zeros.
    as_text = {
        position
        for position, (label, cells) in enumerate(zip(labels, columns, strict=True))
        if not all(is_missing(cell) or is_number(cell) for cell in cells)
        or SITE_NAME.fullmatch(label)
        or label in request.site_column
        or any(cell.isdigit() and cell[0] == "0" and len(cell) > 1 for cell in cells)
    }
    decimal = request.decimal or _sure_decimal(columns, block, text, notes)
    parsed = text.columns(block.lines, labels, as_text, decimal)
    return Table(
        parsed,
        site=_site(block, text),
        site_number=_site(block, text, SITE_NUMBER_LINE),
        decimal=decimal,
        has_header=bool(block.labels),
        is_stacked=len(stack) > 1,
    )


def _sure_decimal(columns: list[list[str]], block: Block, text: Text, notes: Notes) -> str | None:
    """Return the decimal mark if the sample settles it, which lets pandas parse the numbers."""
    # Between commas, 1.234 is an ordinary decimal unless a cell has a comma of its own.
    if text.delimiter == ",":
        quoted = block.lines[text.quoted[block.lines - 1]]
        with_commas = (
            line for line in quoted if text.lines[line - 1].count(",") >= text.widths[line - 1]
        )
        if not any("," in c and is_number(c) for line in with_commas for c in text.row(line).cells):
            return "."
    marks = {decimal_mark(cell) for cells in columns for cell in cells} - {None}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    # A program that lines up its numbers writes 36.700 with three decimals, not with thousands.
    marked = [list(filter(is_number, cells)) for cells in columns if "." in "".join(cells)]
    numbers = [cell for cells in marked for cell in cells]
    is_aligned = text.delimiter == " " or f"{text.delimiter}  " in text.lines[block.lines[0] - 1]
    if (
        len(numbers) > 2
        and all("." in n for n in numbers)
        and (is_aligned or "-999.000" in numbers)
    ):
        notes.add(
            "decimal-point",
            f"read the point in {numbers[0]} as a decimal mark, since every number has one.",
        )
        return "."
    return None


def _complete_labels(block: Block, sample: list[Row], text: Text) -> list[str]:
    """Return a label for each column, including those that the header passes over."""
    widths = text.widths[block.lines - 1]
    if not block.labels:
        width = widths.max() - _all_end_in_a_delimiter(block, text)
        return [f"column {number}" for number in range(1, width + 1)]
    labels, first = list(block.labels), sample[0].cells
    if labels[0] == "#" and (widths == len(labels) - 1).all():
        return labels[1:]
    if not ((widths == len(labels) + 1).all() and any(row.cells[-1] for row in sample)):
        return labels
    for position in range(1, len(first)):
        if text.delimiter == " " and is_date(first[position - 1]) and is_time(first[position]):
            return [*labels[:position], "time", *labels[position:]]
    # R's write.table gives the row labels no cell in the header. A decimal comma also makes one
    # cell too many, but leaves the dates under their own name, or only digits in the last cell.
    decimal_comma = DATE_NAME.fullmatch(labels[0]) or (len(first) == 3 and first[2].isdigit())
    is_dated = is_date(first[0]) or (first[0].isdigit() and len(first[0]) == 8)
    distinct = len({row.cells[0] for row in sample}) == len(sample)
    return ["", *labels] if distinct and not (is_dated and decimal_comma) else labels


def _without_spare_name(labels: list[str], block: Block, text: Text, notes: Notes) -> list[str]:
    """Some exports end the header with a caption or more names, under which no row has a cell."""
    width = text.widths[block.lines - 1].max()
    named = [position for position, label in enumerate(labels) if DATE_NAME.fullmatch(label)]
    is_spare = labels[-1] and 1 < width < len(labels) and (named or width == len(labels) - 1)
    # Between spaces, one name may have been split in two.
    if not is_spare or text.delimiter == " " or block.header[-1].line + 2 < block.lines[0]:
        return labels
    first = text.row(block.lines[0])
    if any(is_date(first.cell(i - 1)) and not is_date(first.cell(i)) for i in named if i):
        return labels  # The names have slipped, so it is not the last that is spare.
    if width > 2 and _all_end_in_a_delimiter(block, text):
        width -= 1
    problem = "the header has more names than the rows have cells"
    notes.add("spare-name", f"{problem}, so {listed(labels[width:])} went unused.", doubt=True)
    return labels[:width]


def _all_end_in_a_delimiter(block: Block, text: Text) -> bool:
    return all(text.lines[line - 1].endswith(f"{text.delimiter}\n") for line in block.lines)


def _check_widths(
    block: Block, labels: list[str], columns: list[list[str]], text: Text, notes: Notes
) -> None:
    """Refuse a row that has cells beyond the header, or stops short of a column of numbers."""
    needed = 0
    for position, (label, cells) in enumerate(zip(labels, columns, strict=True)):
        filled = [cell for cell in cells if not is_gap(cell)]
        if position and any(map(is_date, filled)) and needed > 1:
            break  # Series with dates of their own may end early.
        is_flag = FLAG_NAME.fullmatch(label) or (
            not any(map(is_number, filled)) if filled else not block.labels
        )
        needed = position + 1 if label and not is_flag else needed
    widths = text.widths[block.lines - 1]
    if len(short := block.lines[widths < needed]) and _omits_empty_cells(short, block, text):
        notes.add(
            "short-rows",
            f"{len(short):,} line(s) stop short of the header, first line {short[0]}. Their last "
            "cells were read as missing. If others are the missing ones, complete the lines.",
            doubt=len(short) < 3,
        )
        needed = 0
    misfits = (widths < needed) | (widths > len(labels))
    for line, width in zip(block.lines[misfits], widths[misfits], strict=True):
        if width == len(labels) + 1 and text.lines[line - 1][-2] == text.delimiter:
            continue
        extra = "".join(text.row(line).cells[len(labels) :])
        # Between spaces, a word such as "Provisional" may follow the last number.
        is_remark = text.delimiter == " " and extra.isalpha() and any(map(is_number, columns[-1]))
        if width < needed or (extra and not is_remark):
            model = f"the header on line {block.header[0].line}" if block.header else "another"
            advice = "Complete or delete the line, or quote cells that hold the delimiter."
            if misfits.mean() > 0.5:
                advice = (
                    "If that is no header, pass header=0. If the cells were split wrongly, quote "
                    "those that hold the delimiter, or name another with delimiter=..."
                )
            raise ValueError(
                f"line {line} has {width} cell(s), but {model} has {len(labels)}: "
                f"{quote(_joined(text.row(line)))}. {advice}"
            )


def _omits_empty_cells(short: np.ndarray, block: Block, text: Text) -> bool:
    """Tell a writer that ends each line at its last value from a line that has lost a cell."""
    # Between spaces any cell may be the empty one, and a download may break off in the last line.
    if not block.labels or text.delimiter == " " or short[0] == block.lines[-1]:
        return False
    full = np.setdiff1d(block.lines, short)
    return len(full) > 0 and not any(text.lines[line - 1][-2] == text.delimiter for line in full)
