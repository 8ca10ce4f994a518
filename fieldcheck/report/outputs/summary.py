"""A run in brief, as Markdown for a CI job's page."""

from collections.abc import Iterator, Sequence

from fieldcheck.compare.baseline import Comparison
from fieldcheck.compare.findings import findings
from fieldcheck.compare.outcome import Run
from fieldcheck.report.escape import markdown
from fieldcheck.result import error_text, verdict_text

MOST_ROWS = 50
"""Faults or differences in one table, which keeps the page inside GitHub's limit of 1 MiB."""


def lines(run: Run, comparison: Comparison | None) -> Iterator[str]:
    """The page."""
    tables = {"Faults": [(o.case.name, fault) for o in run.outcomes for fault in o.faults]}
    if comparison:
        tables["Drifts from the baseline"] = [(d.case, d.text) for d in comparison.failures]
    verdict = "failed" if any(tables.values()) else "passed"
    if comparison:
        tables["Warnings"] = [(d.case, d.text) for d in comparison.warnings]
    yield f"## {markdown(run.campaign.title)}: {verdict}\n\n"
    counts = [len(run.outcomes), *map(len, tables.values())]
    yield from _table(["Cases", *tables], [[f"{count:,}" for count in counts]])
    for heading, rows in tables.items():
        if rows:
            yield f"### {heading}\n\n"
            yield from _table(["Case", "What"], rows[:MOST_ROWS])
        if len(rows) > MOST_ROWS:
            yield f"And {len(rows) - MOST_ROWS:,} more, all in junit.xml.\n\n"
    yield from _formulas(run)
    versions = (f"{name} {number}" for name, number in run.provenance["versions"].items())
    yield markdown(f"Solver {run.provenance['solver']}; {', '.join(versions)}") + "\n"


def _formulas(run: Run) -> Iterator[str]:
    rows = []
    for found in findings(run.outcomes):
        check = found.worst.check
        verdict = verdict_text(found.verdict, found.basis)
        error = error_text(check.error, found.worst.truth)
        rows.append([found.structure, found.formula, check.claim, verdict, error])
    if rows:
        yield "### Formulas\n\n"
        yield from _table(["Structure", "Formula", "Claim", "Verdict", "Worst error"], rows)


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield f"| {' | '.join(headers)} |\n{'|---' * len(headers)}|\n"
    for row in rows:
        yield f"| {' | '.join(markdown(cell[:300]) for cell in row)} |\n"
    yield "\n"
