"""The step between parallel plates, on which formulas for ridges and coaxial steps are built."""

import math


def step_capacitance(ratio: float) -> float:
    """The excess C/ε per unit length of a step whose gaps have this `ratio`, by conformal map."""
    if ratio == 1:
        return 0.0
    rise = (ratio + 1 / ratio) * math.atanh(ratio)
    return 2 / math.pi * (rise - math.log(4 * ratio / (1 - ratio**2)))
