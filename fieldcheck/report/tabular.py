"""Tables with remarks, as Markdown, LaTeX or CSV."""

import csv
import io
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from fieldcheck.bracket import Bracket
from fieldcheck.report import escape
from fieldcheck.result import error_text

_SYMBOLS = {"±": r"\pm", "≤": r"\le", "≥": r"\ge", "−": "-", "Ω": r"\Omega", "ε": r"\varepsilon"}
_MATHEMATICS = str.maketrans({symbol: f"${name}$" for symbol, name in _SYMBOLS.items()})


class Number(NamedTuple):
    """A number as people read it, and in full for CSV."""

    text: str
    value: float | None


Cell: TypeAlias = str | Number
BLANK = Number("", None)


@dataclass(frozen=True)
class Table:
    """Rows under headers, with a title above and notes below. All of it is plain text."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    @property
    def texts(self) -> list[list[str]]:
        """The headers and the rows, as people read them."""
        rows = self.headers, *self.rows
        return [[cell if isinstance(cell, str) else cell.text for cell in row] for row in rows]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        columns = range(len(self.headers))
        return [any(isinstance(row[n], Number) for row in self.rows) for n in columns]


def error_cell(error: float | None, truth: Bracket) -> Number:
    """A relative error against a bracket."""
    return Number(error_text(error, truth), error)


def markdown(table: Table) -> str:
    """In GitHub's dialect."""
    grid = markdown_grid(table.texts, [n for n, numeric in enumerate(table.numeric) if numeric])
    notes = [f"- {escape.markdown(note)}" for note in table.notes]
    return "\n".join([f"**{escape.markdown(table.title)}**", "", grid, *notes])


def markdown_grid(rows: Sequence[Sequence[str]], right: Container[int] = ()) -> str:
    """Rows under their headers, with the columns numbered in `right` set to the right."""
    headers, *body = (f"| {' | '.join(map(escape.markdown, row))} |\n" for row in rows)
    rule = "".join("|---:" if n in right else "|---" for n in range(len(rows[0])))
    return "".join([headers, f"{rule}|\n", *body])


def latex(table: Table) -> str:
    """A tabular that needs no package, between paragraphs."""
    headers, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in table.texts)
    columns = "".join("r" if numeric else "l" for numeric in table.numeric)
    body = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", headers, r"\hline", *rows, r"\hline"]
    parts = _latex(table.title), "\n".join([*body, r"\end{tabular}"]), *map(_latex, table.notes)
    return "\n\n".join(parts)


def comma_separated(table: Table) -> str:
    """The headers and rows alone, with every digit. Errors are fractions, not per cent."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_inert, (table.headers, *table.rows)))
    return buffer.getvalue().removesuffix("\n")


FORMATS: dict[str, Callable[[Table], str]] = {
    "markdown": markdown,
    "latex": latex,
    "csv": comma_separated,
}


def _latex(text: str) -> str:
    return escape.latex(text).translate(_MATHEMATICS)


def _inert(row: Sequence[Cell]) -> Iterator[object]:
    return (escape.csv_cell(cell) if isinstance(cell, str) else cell.value for cell in row)
