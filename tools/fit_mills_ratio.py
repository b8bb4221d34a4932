"""Print the coefficients of `_MILLS` in fxxl/numerics/special.py."""

import mpmath as mp

SHIFT = 5
TERMS = 24


def scaled_mills_ratio(y: mp.mpf) -> mp.mpf:
    """(x + SHIFT) R(x), with x >= 0 mapped to y in [-1, 1]."""
    if y == 1:
        return mp.mpf(1)
    x = SHIFT * (1 + y) / (1 - y)
    return (x + SHIFT) * mp.ncdf(-x) / mp.npdf(x)


if __name__ == "__main__":
    mp.mp.dps = 60
    for coefficient in mp.chebyfit(scaled_mills_ratio, [-1, 1], TERMS, asc=False):
        print(f"    {float(coefficient)!r},")
