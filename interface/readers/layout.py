"""What the columns of a text file are, from its first lines."""

import re
from dataclasses import dataclass

from .cells import SPACES, WHOLE_LINE, split_line
from .dialect import counts_rows, find_decimal, find_delimiter, is_value
from .header import find_top, resembles_value
from .lines import Lines
from .source import Source

_R_WRITE_WIDTH = 5
R_PRINT_LABEL = re.compile(r"^\s*\[\d+\]")
_INDEX_NAME = re.compile(r"|Unnamed: \d+|\.\.\.1")
_STEP_NAME = re.compile(r"\.?(draw|iter|iteration|step)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read the rows of a text file. Columns count from 0.

    Attributes:
        first_line: The line of the first row of draws.
        delimiter: What separates cells.
        decimal: The decimal mark.
        width: How many cells a row has.
        names: A name for each column, which may be empty; or none, without a header.
        candidates: The columns that could hold draws.
        row_numbers: The columns that number the rows.
        wrapped: Whether the cells, row by row, may be one stream of draws, as from R's ``write``.
        labelled: Whether each line starts with the [17] of R's ``print``.
    """

    first_line: int
    delimiter: str
    decimal: str
    width: int
    names: tuple[str, ...]
    candidates: tuple[int, ...]
    row_numbers: tuple[int, ...]
    wrapped: bool
    labelled: bool


def find_layout(head: Lines, comment: str, source: Source, dim: int | None) -> Layout:
    """``head`` has no comments or empty rows; ``comment`` is the last comment above it."""
    delimiter = find_delimiter(head, source, dim)
    rows = [split_line(text, delimiter) for text in head.texts]
    top = find_top(head, rows, delimiter, source)
    body, numbers = rows[top.start :], head.numbers[top.start :].tolist()
    labelled = delimiter == SPACES and R_PRINT_LABEL.fullmatch(body[0][0]) is not None
    names = [] if labelled else top.names or _names_in_comment(comment, delimiter, top.width, source)

    full = [row for row in body if len(row) == top.width]
    if len(body) == 1 and not names:
        row_numbers, candidates = [], [j for j, cell in enumerate(body[0]) if cell]
    else:
        columns = list(zip(*full, strict=True))
        named: list[str | None] = [*names] if names else [None] * len(columns)
        quoted_rows = re.match(r'\s*"[^"]*"[^"]+$', head.texts[top.start]) is not None
        row_numbers = _row_numbers(columns, named, quoted_rows) if top.width > 1 else []
        candidates = [
            j
            for j, (name, column) in enumerate(zip(named, columns, strict=True))
            if j not in row_numbers and _could_hold_draws(column, name, first=j == 0 and top.width > 1)
        ]
    every_cell = candidates == list(range(len(candidates))) and not any(
        any(row[len(candidates) :]) for row in full
    )
    like_write = len(body) == 1 or len(candidates) == _R_WRITE_WIDTH or len(body[-1]) < top.width
    wrapped = not names and len(candidates) > 1 and every_cell and (delimiter in (SPACES, "\t") or like_write)
    return Layout(
        first_line=numbers[0],
        delimiter=delimiter,
        decimal=find_decimal(body, numbers, delimiter, source),
        width=top.width,
        names=tuple(names),
        candidates=(0,) if delimiter == WHOLE_LINE else tuple(candidates),
        row_numbers=tuple(row_numbers),
        wrapped=wrapped or labelled,
        labelled=labelled,
    )


def _names_in_comment(comment: str, delimiter: str, width: int, source: Source) -> list[str]:
    """NumPy's savetxt writes the header as a comment. It counts as one if the user names a column of it."""
    names = split_line(comment.lstrip("#%/ \t"), delimiter)
    asked = any(name in names and not name.isdigit() for name in source.columns)
    return names if asked and len(names) == width else []


def _row_numbers(columns: list[tuple[str, ...]], names: list[str | None], quoted: bool) -> list[int]:
    # A few rows of integer draws may count up by chance.
    fractions = any(
        is_value(cell) and not cell.lstrip("-").isdigit() for column in columns for cell in column
    )
    found = []
    for j, (name, column) in enumerate(zip(names, columns, strict=True)):
        if name is None:
            counter = j == 0 and (counts_rows(column, 2 if fractions else 8) or (quoted and _whole(column)))
        else:
            by_name = _STEP_NAME.fullmatch(name) or (j == 0 and _INDEX_NAME.fullmatch(name))
            counter = counts_rows(column, 3) or (bool(by_name) and _whole(column) and _rises(column))
        if counter:
            found.append(j)
    return found


def _whole(column: tuple[str, ...]) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in column)


def _rises(column: tuple[str, ...]) -> bool:
    """Whether the integers look like steps, which may start again or repeat for each chain."""
    steps = list(map(int, column))
    distinct = list(dict.fromkeys(steps))
    return distinct == sorted(distinct)


def _could_hold_draws(column: tuple[str, ...], name: str | None, *, first: bool) -> bool:
    if name is not None and (name.endswith("__") or (first and _INDEX_NAME.fullmatch(name))):
        return False
    return any(map(resembles_value, column)) or (bool(name) and not any(column))
