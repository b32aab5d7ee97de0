"""A^-α 1 on a brick, as the integral of the heat flow from 1, which is a product of flows on intervals."""

import numpy as np
import scipy.special
import scipy.stats


def heat_flow(x, length, t):
    """From 1 on (0, length) with zero ends: by images at first, and by sines later."""
    x, t = x[:, None] / length, t / length ** 2
    if t < 0.02:
        k = np.arange(3)
        images = scipy.special.erfc((k + x) / (2 * t ** 0.5)) + scipy.special.erfc((k + 1 - x) / (2 * t ** 0.5))
        return 1 - images @ (-1.0) ** k
    k = np.pi * np.arange(1, 17, 2)
    return np.sin(x * k) @ (4 / k * np.exp(-k ** 2 * t))


def solve(points, lengths, alpha, potential=0):
    """u at the points. Along an axis of infinite length, nothing varies.

    A^-α = ∫ t^(α−1) exp(−tA) dt/Γ(α), by the trapezoidal rule in log t, whose terms before the first are summed too."""
    step, first = 0.3, -50
    u = np.full(len(points), np.exp(alpha * first) / np.expm1(alpha * step))
    for t in np.exp(np.arange(first, 5, step)):
        flows = [heat_flow(x, length, t) for x, length in zip(points.T, lengths) if np.isfinite(length)]
        u += t ** alpha * np.exp(-potential * t) * np.prod(flows, axis=0)
    return step * u / scipy.special.gamma(alpha)


def sampled_rule(random, lengths, least):
    """Quasi-random points and weights. Along each axis, half of them spread evenly over the decades at its ends."""
    shares = scipy.stats.qmc.Sobol(len(lengths), seed=random).random(2 ** 14)
    grid = np.concatenate([[0], np.geomspace(least, 0.5, 2000)])
    below = np.concatenate([[0], grid[1:] / 2 + np.log(grid[1:] / least) / np.log(0.5 / least) / 4])
    folded = np.minimum(shares, 1 - shares)
    distances = np.interp(folded, below, grid)
    widths = (np.diff(grid) / np.diff(below))[np.searchsorted(below, folded) - 1]
    return np.where(shares < 0.5, distances, 1 - distances) * lengths, np.prod(widths * lengths, axis=1) / len(shares)
