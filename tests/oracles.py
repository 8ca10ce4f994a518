"""True values that share no code with the package: 30-digit conformal maps and Galerkin series.

Capacitances are over ε0.
"""

import mpmath as mp
import numpy as np
from scipy.special import jv

DIGITS = 30


def _k_ratio(k, k_complement):
    return mp.agm(1, k) / mp.agm(1, k_complement)


@mp.workdps(DIGITS)
def stripline(w, b):
    """Cohn's conformal map."""
    x = mp.pi * mp.mpf(w) / (2 * mp.mpf(b))
    return float(4 * _k_ratio(mp.tanh(x), mp.sech(x)))


@mp.workdps(DIGITS)
def coax(inner, outer, offset):
    """Bipolar coordinates."""
    a, b, d = map(mp.mpf, (inner, outer, offset))
    return float(2 * mp.pi / mp.acosh((a * a + b * b - d * d) / (2 * a * b)))


@mp.workdps(DIGITS)
def alpha_between(theta1, theta2, k):
    """∫ dθ / √(1 − k² cos² θ), as a difference of Legendre integrals. 180° is a flat blade."""
    theta2 = mp.pi if theta2 == np.pi else theta2
    return mp.ellipf(mp.pi / 2 - theta1, mp.mpf(k) ** 2) - mp.ellipf(
        mp.pi / 2 - theta2, mp.mpf(k) ** 2
    )


@mp.workdps(DIGITS)
def cones(theta1, theta2, k):
    """Parallel plates in sphero-conal coordinates."""
    return float(4 * mp.ellipk(1 - mp.mpf(k) ** 2) / alpha_between(theta1, theta2, k))


@mp.workdps(DIGITS)
def equal_gap_cone_stripline(theta1, phi1, phi2, k):
    """A strip on the plane θ = 90° between a bicone's halves: one of Ruan's two equal parts.

    Jacobi's functions are summed as Poisson series of sech, which need no modulus.
    """
    m = 1 - mp.mpf(k) ** 2
    period, gap = 4 * mp.ellipk(m), alpha_between(theta1, mp.pi / 2, k)
    width = mp.ellipf(phi2, m) - mp.ellipf(phi1, m)
    count = int(30 * gap / period) + 3

    def series(x):
        return mp.fsum(mp.sech(mp.pi * (x - n * period) / (2 * gap)) for n in range(-count, count))

    with mp.workdps(DIGITS + int(3 * gap / period) + 20):
        dn = series(width / 2) / series(0)
        return float(2 * _k_ratio(mp.sqrt(1 - dn * dn), dn))


def air_microstrip(w, h):
    """The Schwarz–Christoffel map, in Legendre's integrals at as many digits as it needs."""
    target = mp.pi * mp.mpf(w) / (4 * mp.mpf(h))
    if target > 40:  # k² < 1e-33: the integrals are elementary
        with mp.workdps(DIGITS):
            quarter = mp.findroot(
                lambda x: mp.sqrt(x * x - x) - mp.acosh(mp.sqrt(x)) - target, target
            )
            return float(4 * quarter / mp.pi)
    with mp.workdps(70):

        def miss(logit):
            m = 1 / (1 + mp.exp(logit))
            first, second = mp.ellipk(m), mp.ellipe(m)
            phi = mp.asin(mp.sqrt((1 - second / first) / m))
            return mp.log((first * mp.ellipe(phi, m) - second * mp.ellipf(phi, m)) / target)

        guess = -mp.log(target) - 2 * target
        logit = mp.findroot(miss, (guess - 8, guess + 3), solver="anderson", tol=1e-40)
        return float(2 * mp.ellipk(1 / (1 + mp.exp(logit))) / mp.ellipk(1 / (1 + mp.exp(-logit))))


def microstrip(w, h, er, terms=24):
    """Spectral Galerkin with edge-singular charges; good to about 1e-12 for w/h < 20.

    The Green's function is split into that of a homogeneous medium, whose integrals are known,
    and a remainder that decays exponentially.
    """
    u = 2 * h / w
    x, weights = np.polynomial.legendre.leggauss(40)
    edges = np.linspace(0, max(20 / u, 40), 400)
    half = np.diff(edges)[:, None] / 2
    s, weights = (edges[:-1, None] + half * (x + 1)).ravel(), (half * weights).ravel()
    n = np.arange(terms)
    basis = jv(2 * n[:, None], s)
    remainder = (1 / (1 + er / np.tanh(s * u)) - 1 / (1 + er)) / s
    matrix = (basis * remainder * weights) @ basis.T
    matrix[n[1:], n[1:]] += 1 / (4 * n[1:]) / (1 + er)
    # ∫ (J₀² − e^(−s)) / s ds = ln 2, which takes the logarithm out of the first entry.
    matrix[0, 0] += (np.log(2) + weights @ (np.exp(-s) / s)) / (1 + er)
    return float(np.pi * np.linalg.inv(matrix)[0, 0])
