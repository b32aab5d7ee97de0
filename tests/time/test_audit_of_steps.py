"""Runs in time with no step, drawn over time scales, pulses and stiff kinetics, stay within 1e-4 at every frame."""

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
import scipy.integrate

from specfrac_plot import vtu
from support.audit import audit, between, one_of
from support.series import inverse_laplace

CELLS = 8
X = np.arange(CELLS + 1) / CELLS


@dataclass
class Signal:
    """A function of s = t/End, with the places at which the reference must take care."""
    text: str
    value: Callable
    breaks: tuple = ()


def pulse(random):
    start, width = one_of(random, 0, round(random.uniform(0, 0.9), 5)), between(random, 1e-4, 0.3)
    text = one_of(random, f"({start} <= t/T < {start + width})", f"(abs(t - {start + width / 2}*T) < {width / 2}*T)")
    return Signal(text, lambda s: 1.0 * (start <= s < start + width), (start, start + width))


def signal(random):
    centre, width, periods = round(random.uniform(0.05, 0.95), 5), between(random, 5e-5, 0.1), between(random, 0.5, 8)
    return one_of(
        random, pulse(random), pulse(random), Signal("1", lambda s: 1.0),
        Signal(f"exp(-((t/T - {centre})/{width})^2)", lambda s: np.exp(-((s - centre) / width) ** 2),
               tuple(centre + width * np.arange(-6, 7, 2))),
        Signal(f"sin(pi*{periods}*t/T)^2", lambda s: np.sin(np.pi * periods * s) ** 2),
        Signal(f"(mod({periods}*t/T, 1) < 0.25)", lambda s: 1.0 * (periods * s % 1 < 0.25),
               tuple((k + d) / periods for k in range(9) for d in (0, 0.25))))


class Line:
    """Finite differences, with the diffusion that gives the slowest mode a rate that is drawn in units of 1/End."""

    def __init__(self, random):
        self.end, alpha = between(random, 1e-6, 1e6), one_of(random, 0.2, 0.5, 0.75, 1, 1.3)
        self.beta = one_of(random, 1, 1, 1, round(random.uniform(0.1, 0.95), 2))
        self.is_held = random.random() < 0.5
        self.free = slice(1, -1) if self.is_held else slice(None)
        self.weights = np.r_[0.5, np.ones(CELLS - 1), 0.5] / CELLS
        differences = np.diff(np.eye(CELLS + 1), axis=0)[:, self.free]
        roots = np.sqrt(self.weights[self.free])
        values, vectors = np.linalg.eigh(CELLS * differences.T @ differences / np.outer(roots, roots))
        rate = between(random, 1e-2, 1e3)
        self.rates = rate * (np.where(values < 1e-9, 0, values) / 10) ** alpha
        self.modes, self.to_modes = vectors / roots[:, None], vectors.T * roots
        self.operator = self.modes * self.rates @ self.to_modes
        self.entries = {"Mesh/Dimension": 1, "Mesh/Subdivisions": CELLS, "Discretization/Scheme": "finite-difference",
                        "Equation/Constants": f"T = {self.end}, per = T^-{self.beta}", "Time/End": self.end,
                        "Equation/Alpha": alpha, "Equation/Diffusion": f"({rate}*per)^(1/alpha)/10",
                        "Equation/Time order": self.beta, "Solver/Name": one_of(random, "auto", "batched"),
                        "Boundary/Neumann": "" if self.is_held else "all: 0"}

    def at_nodes(self, free_values, boundary=0):
        u = boundary * (1 - X)
        u[self.free] = free_values
        return u


def without_memory(random, line):
    """Against Radau's method on the same discrete problem."""
    k, half = between(random, 1, 1e7), between(random, 1e-4, 0.1)
    mild = min(k, 20)
    texts, kinetics, supply = one_of(
        random, (["0"], lambda u: [0 * u], 1), ([f"-{k}*u"], lambda u: [-k * u], k),
        ([f"-{k}*u^3"], lambda u: [-k * u ** 3], k), ([f"{mild}*u*(1 - u)"], lambda u: [mild * u * (1 - u)], 1),
        ([f"-{mild}*u/(u + {half})"], lambda u: [-mild * u / (u + half)], mild / 2),
        ([f"-{3 * mild}*v", f"{3 * mild}*u"], lambda u, v: [-3 * mild * v, 3 * mild * u], 1),
        ([f"{k}*(v - u^2)", f"{k}*(u^2 - v) - v"], lambda u, v: [k * (v - u ** 2), k * (u ** 2 - v) - v], 1))
    if "/(u +" in texts[0] and line.entries["Equation/Alpha"] > 1:  # without a maximum principle, u may reach the pole
        texts, kinetics = ["0"], lambda u: [0 * u]
    data, start = signal(random), one_of(random, 0, 1)
    where = one_of(random, "source", "source", "kinetics", "boundary" if line.is_held else "source")
    forcing, x, n = f"{supply}*(1 + x)*{data.text}", X[line.free], len(texts)
    entries = {"Equation/Species": ", ".join("uv"[:n]), "Equation/Initial value": f"{start}*(0.1 + x*(x < 0.7))",
               "Equation/Source": f"per*{forcing}" + "; 0" * (n - 1) if where == "source" else 0,
               "Boundary/Dirichlet": f"u @ left: {data.text}" if where == "boundary" else "",
               "Equation/Kinetics": "; ".join(f"per*({text} + {forcing if where == 'kinetics' and i == 0 else 0})"
                                              for i, text in enumerate(texts))}

    def slope(s, state, low, high):
        value, u = data.value(np.clip(s, low + 1e-13, high - 1e-13)), state.reshape(n, -1)
        change = np.array(kinetics(*u)) - u @ line.operator.T
        change[0] += value * (line.operator @ (1 - x) if where == "boundary" else supply * (1 + x))
        return change.ravel()

    def solution(times):
        stops = np.unique(np.round(np.clip([*data.breaks, *times, *np.linspace(0, 1, 41)], 0, 1), 14))
        states = [np.tile(start * (0.1 + x * (x < 0.7)), n)]
        for span in zip(stops, stops[1:]):
            result = scipy.integrate.solve_ivp(lambda s, state: slope(s + span[0], state, *span),
                                               (0, span[1] - span[0]), states[-1], "Radau", rtol=1e-8, atol=1e-13)
            assert result.success
            states.append(result.y[:, -1])
        values = np.array([[line.at_nodes(u) for u in state.reshape(n, -1)] for state in states])
        return values[np.searchsorted(stops, np.round(times, 14))], values
    return entries, solution


def linear_memory(random, line):
    """Against the Laplace transform of each mode."""
    k, data, start, x = one_of(random, 0, between(random, 1, 1e5)), pulse(random), one_of(random, 0, 1), X[line.free]
    entries = {"Equation/Kinetics": f"-{k}*per*u" if k else 0, "Equation/Initial value": f"{start}*x*(x < 0.7)",
               "Equation/Source": f"per*{k + 1}*(1 + x)*{data.text}"}

    def response(s, power):
        return 0 if s < 1e-13 else inverse_laplace(lambda p: p ** power / (p ** line.beta + line.rates + k), s)

    def at(s):
        kept = (response(s, line.beta - 1) if s > 0 else 1) * (line.to_modes @ (start * x * (x < 0.7)))
        fed = (response(s - data.breaks[0], -1) - response(s - data.breaks[1], -1)) * (line.to_modes @ (1 + x))
        return [line.at_nodes(line.modes @ (kept + (k + 1) * fed))]
    return entries, lambda times: (np.array([at(s) for s in times]),
                                   np.array([at(s) for s in (*times, min(data.breaks[1], 1))]))


def nonlinear_memory(random, line):
    """The source makes u = (1 + s^β + s²) φ, for an eigenvector φ."""
    k, beta = between(random, 0.1, 1e5), line.beta
    text, shape = ("sin(pi*x)", np.sin(np.pi * X)) if line.is_held else ("cos(pi*x)", np.cos(np.pi * X))
    u = f"(1 + (t/T)^{beta} + (t/T)^2)*{text}"
    derivative = f"({math.gamma(1 + beta)} + {2 / math.gamma(3 - beta)}*(t/T)^{2 - beta})*{text}"
    entries = {"Equation/Kinetics": f"-{k}*per*u^3", "Equation/Initial value": text,
               "Equation/Source": f"per*({derivative} + {line.rates[0 if line.is_held else 1]}*{u} + {k}*({u})^3)"}
    return entries, lambda times: (np.array([[(1 + s ** beta + s * s) * shape] for s in times]),) * 2


def test_no_run_misses_the_promise(program):
    def error_over_promise(random):
        line = Line(random)
        kind = without_memory if line.beta == 1 else one_of(random, linear_memory, linear_memory, nonlinear_memory)
        entries, solution = kind(random, line)
        entries |= line.entries
        if program.execute(program.command(entries), None).returncode != 0:
            return None, (entries, program.stderr)
        frames = vtu.read_frames(program.output / "solution.pvd")
        exact, on_the_way = solution(np.array([time for time, _ in frames]) / line.end)
        found = np.array([[program.field(name, file.name)[1] for name in "uv"[:exact.shape[1]]] for _, file in frames])

        def greatest_norm(values):
            """Stricter than the promise, whose norm counts the Dirichlet values too."""
            return np.sqrt((values[..., line.free] ** 2 @ line.weights[line.free]).sum(axis=1).max())
        run = program.summary()["runs"][0]
        ratio = greatest_norm(found - exact) / (1e-4 * greatest_norm(on_the_way) + 1e-300)
        return ratio, (run["steps"], round(run["seconds"]["total"], 1), entries)
    audit(8, error_over_promise)
