"""Verdicts, from their definitions, on a truth known to lie between 99 and 101."""

import pytest

from fieldcheck import Bracket, Coax, formula
from fieldcheck.analytic.claims import EXACT, LOWER_BOUND, NO_CLAIM, UPPER_BOUND, within
from fieldcheck.compare.verdicts import judge, score


@pytest.mark.parametrize(
    ("claim", "confirmed", "undecided", "refuted"),
    [
        (EXACT, [99, 100, 101], [], [98.999, 101.001]),
        (UPPER_BOUND, [101.1], [99.1, 100.9], [98.9]),
        (LOWER_BOUND, [98.9], [99.1, 100.9], [101.1]),
        (within(5), [96, 103.9], [94.1, 95.9, 104, 106], [94, 106.1]),
        (within(0.1), [], [100], [98.8, 101.2]),
        (within(200), [-98.9, 296], [-99.1, -100.9, 302], [-101.1, 304]),
    ],
    ids=str,
)
def test_claims(claim, confirmed, undecided, refuted):
    for verdict, values in ("confirmed", confirmed), ("undecided", undecided), ("refuted", refuted):
        assert [judge(value, claim, Bracket(99, 101)) for value in values] == [verdict] * len(
            values
        )
        if claim.kind in ("exact", "within"):
            assert all(judge(-value, claim, Bracket(-101, -99)) == verdict for value in values)


def test_no_claim_is_unrated():
    assert judge(1, NO_CLAIM, Bracket(99, 101)) == "unrated"


def test_a_formula_is_held_to_the_mode_of_the_rank_that_it_means():
    """The second mode of a sweep has fallen to third, behind one that the sweep does not follow."""

    @formula("falling", Coax, claim="exact")
    def falling(line):
        return {f"effective_index[{n}]": 5.0 - n for n in range(1, line.modes + 1)}

    line = Coax(inner=1e-3, outer=2e-3, f=1e9, modes=2)
    quantities = {"effective_index[1]": Bracket(4, 4), "effective_index[2]": Bracket(2, 2)}
    checks = score(falling, line, quantities, {"effective_index[2]": "effective_index[3]"})
    assert [(c.quantity, c.verdict) for c in checks] == [(name, "confirmed") for name in quantities]
