"""A frequency sweep as S-parameters, in version 1 of the Touchstone format."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from fieldcheck import files
from fieldcheck.arrays import Floats
from fieldcheck.errors import InputError
from fieldcheck.geometry import catalogue
from fieldcheck.report import networks, reference
from fieldcheck.result import Result

SUFFIXES = (".sNp",)

_PAIRS_IN_A_LINE = 4


def write(results: Sequence[Result], path: Path) -> None:
    """Write the network of a sweep. A one-port asked for as .s2p is put in shunt."""
    frequencies, network = networks.swept(results, networks.REFERENCE)
    wanted = int(path.suffix[2:-1])
    if (len(network.ports), wanted) == (1, 2):
        network = networks.in_shunt(network)
    if (ports := len(network.ports)) != wanted:
        raise InputError(f"{path}: this {results[0].structure} is a {ports}-port; use .s{ports}p")
    lines = [f"! {_plain(comment)}" for comment in _comments(results, network.ports)]
    lines.append(f"# Hz S RI R {networks.REFERENCE:g}")
    for f, matrix in zip(frequencies, network.s, strict=True):
        first, *rest = _data(matrix)
        lines += [f"{f!r} {first}", *(f"  {line}" for line in rest)]
    files.write(path, "\n".join(lines) + "\n")


def _comments(results: Sequence[Result], ports: Sequence[str]) -> Iterator[str]:
    structure = catalogue.named(results[0].structure)(**results[0].parameters)
    yield f"fieldcheck: {reference.typed(structure, without=['f'])}"
    yield from (f"Port[{number}] = {name}" for number, name in enumerate(ports, 1))
    if missed := sum(not result.converged for result in results):
        yield f"note: {missed} of {len(results)} frequencies did not reach tol {results[0].tol:g}"
    for result in results:
        yield from (f"note at {result.parameters['f']:g} Hz: {note}" for note in result.notes)


def _plain(comment: str) -> str:
    """The format is ASCII, and a comment ends with its line."""
    return " ".join(comment.split()).encode("ascii", "backslashreplace").decode()


def _data(matrix: Floats) -> Iterator[str]:
    """A two-port goes on one line by columns. Larger ones go by rows, each on a new line."""
    for row in [matrix.T.ravel()] if len(matrix) == 2 else matrix:
        for start in range(0, len(row), _PAIRS_IN_A_LINE):
            pairs = row[start : start + _PAIRS_IN_A_LINE]
            yield " ".join(f"{s.real: .15e} {s.imag: .15e}" for s in pairs)
