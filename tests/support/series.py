"""Solutions on a rectangle or a line as series of sines or cosines."""

import numpy as np
import scipy.fft
import scipy.integrate
import scipy.interpolate

from support.line_reference import gauss_rule, graded


def inverse_laplace(transform, t):
    """Talbot's contour with the parameters of Weideman and Trefethen."""
    angles = np.pi * (np.arange(-16, 16) + 0.5)[:, None] / 16
    p = 32 / t * (0.5017 * angles / np.tan(0.6407 * angles) - 0.6122 + 0.2645j * angles)
    slope = 32 / t * (0.5017 / np.tan(0.6407 * angles) - 0.5017 * 0.6407 * angles / np.sin(0.6407 * angles) ** 2
                      + 0.2645j)
    return (np.exp(p * t) * transform(p) * slope).sum(axis=0).imag / 32


def relaxation(rates, beta, t):
    """E_β(−rate t^β)"""
    return np.exp(-rates * t) if beta == 1 else inverse_laplace(lambda p: p ** (beta - 1) / (p ** beta + rates), t)


def response(rates, beta, t):
    """To a source that is 1 from t = 0 on."""
    return inverse_laplace(lambda p: 1 / (p * (p ** beta + rates)), t) if t > 1e-13 else 0 * rates


class SineSeries:
    """On the unit line or square with zero boundary values, at the points of a rule that is graded towards `places`."""

    def __init__(self, dimension, places=(), modes=None, least=None):
        self.k = np.pi * np.arange(1, (modes or (40000 if dimension == 1 else 1500)) + 1)
        least = least or (1e-7 if dimension == 1 else 1e-5)
        rules = [[part.ravel() for part in gauss_rule(np.union1d(graded(own, least, 4), np.arange(14) / 13), 3)]
                 for own in (places, ())[:dimension]]
        self.sines = [np.sin(np.outer(x, self.k)) for x, _ in rules]
        self.points = np.column_stack([axis.ravel() for axis in np.meshgrid(*(x for x, _ in rules), indexing="ij")])
        self.weights = np.prod(np.meshgrid(*(weights for _, weights in rules), indexing="ij"), axis=0).ravel()
        self.logs = np.log(self.k ** 2 if dimension == 1 else self.k[:, None] ** 2 + self.k ** 2)

    def of_band(self, start=0, end=1):
        """The amplitudes of the function that is 1 between these along one axis."""
        return 2 * (np.cos(start * self.k) - np.cos(end * self.k)) / self.k

    def multipliers(self, g):
        """g at all eigenvalues, from a table."""
        table = np.linspace(self.logs.min() - 0.01, self.logs.max() + 0.01, 3000)
        return scipy.interpolate.CubicSpline(table, g(np.exp(table)))(self.logs)

    def values(self, amplitudes):
        return self.sines[0] @ amplitudes if amplitudes.ndim == 1 else (
            self.sines[0] @ amplitudes @ self.sines[1].T).ravel()

    @staticmethod
    def tail(amplitudes):
        """The L² norm of the upper half of the modes, which bounds what the series leaves out."""
        return sum(np.linalg.norm(own[len(own) // 2:]) for own in (amplitudes, amplitudes.T)) / 2


def insulated_flow(kinetics, starts, decays, times, dimension, modes):
    """u' + decay(λ) u = R on the insulated unit line or square, by collocation at the midpoints of equal cells.

    Returns those points, and the species there at each time. The equation is solved for exp(decay t) u between short
    stops, by Dormand and Prince's method."""
    axes = np.meshgrid(*[(np.arange(modes) + 0.5) / modes] * dimension, indexing="ij")
    eigenvalues = sum(k ** 2 for k in np.meshgrid(*[np.pi * np.arange(modes)] * dimension, indexing="ij"))
    rates = np.array([decay(eigenvalues) for decay in decays])
    own = tuple(range(1, dimension + 1))

    def slope(t, state):
        values = scipy.fft.idctn(np.exp(-rates * t) * state.reshape(rates.shape), axes=own, norm="ortho")
        return (np.exp(rates * t) * scipy.fft.dctn(np.array(kinetics(*values)), axes=own, norm="ortho")).ravel()

    state, solutions = scipy.fft.dctn(np.array([start(*axes) for start in starts]), axes=own, norm="ortho"), []
    for length in np.diff(times, prepend=0):
        count = int(length * rates.max() / 8) + 1
        for _ in range(count):
            state = scipy.integrate.solve_ivp(slope, (0, length / count), state.ravel(), "DOP853", rtol=1e-9,
                                              atol=1e-9).y[:, -1].reshape(rates.shape) * np.exp(-rates * length / count)
        solutions.append(scipy.fft.idctn(state, axes=own, norm="ortho").reshape(len(starts), -1))
    return np.column_stack([axis.ravel() for axis in axes]), np.array(solutions)
