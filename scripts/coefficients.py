#!/usr/bin/env python3
"""Print the coefficients that core/src/math holds, computed in 400-bit arithmetic.

Usage: coefficients.py      Needs: pip install mpmath
"""

from collections.abc import Iterable

import mpmath as mp

mp.mp.prec = 400


def remainder(y: mp.mpf) -> mp.mpf:
    """K(y), where erfcx(y) = 1 / (sqrt(pi) (y + K(y)))."""
    return 1 / (mp.sqrt(mp.pi) * mp.erfc(y) * mp.exp(y * y)) - y


def fit_remainder(degree: int, reach: int) -> tuple[list[mp.mpf], list[mp.mpf], mp.mpf]:
    """A rational fit of K on [0, reach] by reweighted least squares, and its relative error."""
    end = mp.mpf(reach) / (reach + 3)
    grid = [end * (1 - mp.cos(mp.pi * i / 200)) / 2 for i in range(201)]
    points = [(y, remainder(y)) for y in (3 * t / (1 - t) for t in grid)]
    above, below = [], [mp.binomial(degree + 1, n) / 3**n for n in range(degree + 2)]
    for _ in range(6):
        rows, sides = [], []
        for y, k in points:
            weight = 1 / (k * mp.polyval(below[::-1], y))
            rows.append(
                [weight * y**n for n in range(degree + 1)]
                + [-weight * k * y**n for n in range(1, degree + 2)]
            )
            sides.append(weight * k)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(sides))[0])
        above, below = solution[: degree + 1], [mp.mpf(1), *solution[degree + 1 :]]
    error = max(
        abs(mp.polyval(above[::-1], y) / mp.polyval(below[::-1], y) / k - 1) for y, k in points
    )
    return above, below, error


def temme(count: int) -> list[mp.mpf]:
    """The Taylor series of eta / v, where eta^2 / 2 = v - ln(1 + v), from v v' = eta (1 + v)."""
    v = [mp.mpf(0), mp.mpf(1)]
    for n in range(2, count + 2):
        v.append(v[n - 1] / (n + 1) - sum(v[i] * v[n + 1 - i] for i in range(2, n)) / 2)
    f = [mp.mpf(1)]
    for n in range(1, count + 1):
        f.append(-sum(v[i + 1] * f[n - i] for i in range(1, n + 1)))
    return f[1:]


def gauss_legendre(count: int) -> list[tuple[mp.mpf, mp.mpf]]:
    """The positive nodes on [-1, 1], each with its weight."""
    guesses = (mp.cos(mp.pi * (i + 0.75) / (count + 0.5)) for i in range(count // 2))
    nodes = [mp.findroot(lambda x: mp.legendre(count, x), (x, x + 1e-6)) for x in guesses]
    return [(x, 2 * (1 - x * x) / (count * mp.legendre(count - 1, x)) ** 2) for x in nodes]


def show(name: str, values: Iterable[mp.mpf]) -> None:
    print(f"{name} = {[float(x) for x in values]}")


def main() -> None:
    above, below, error = fit_remainder(9, 256)
    show("ABOVE", above)
    show("BELOW", below)
    print(f"relative error of ABOVE / BELOW: {float(error):.1e}")
    show("TEMME", temme(28))
    show("NODES", (x for x, _ in gauss_legendre(10)))
    show("WEIGHTS", (w for _, w in gauss_legendre(10)))


if __name__ == "__main__":
    main()
