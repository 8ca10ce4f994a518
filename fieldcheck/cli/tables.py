"""Tables for the terminal."""

import shutil
import sys
from collections.abc import Collection, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fieldcheck.geometry.structure import Structure
from fieldcheck.report import reference
from fieldcheck.result import Result, check_rows, quantity_rows

_STYLES = {"confirmed": "green", "refuted": "bold red", "undecided": "yellow"}


def console(*, errors: bool = False) -> Console:
    """A console that prints users' text as it is. Into a pipe, rows are not folded."""
    stream = sys.stderr if errors else sys.stdout
    width = shutil.get_terminal_size().columns if stream.isatty() else 200
    return Console(file=stream, width=width, markup=False, highlight=False, emoji=False)


def table(rows: Sequence[Sequence[str]], right: Collection[str] = ()) -> Table:
    """Rows under their headers, with the columns named in `right` set to the right."""
    headers, *body = rows
    filled = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        filled.add_column(
            Text(header), justify="right" if header in right else "left", overflow="fold"
        )
    for row in body:
        filled.add_row(*(Text(cell, _STYLES.get(cell.partition(" (")[0], "")) for cell in row))
    return filled


def show(structure: Structure, result: Result) -> None:
    """Print one result."""
    out = console()
    out.print(Text(reference.typed(structure), "bold"), end="\n\n")
    for rows in quantity_rows(result), check_rows(result):
        if len(rows) > 1:
            out.print(table(rows, right=("value", "lower", "upper", "error")), "")
    for note in result.notes:
        out.print(f"note: {note}")
    widest = max((q.half_width for q in result.quantities.values()), default=0)
    state = "converged" if result.converged else f"NOT CONVERGED to tol {result.tol:g}"
    out.print(
        f"{state}: half-width {widest:.1e}, {result.unknowns:,} unknowns, {result.seconds:.2f} s"
    )
