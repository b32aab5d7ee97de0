"""Studies meet their tolerance in truth at every output time, and for other functions of A."""

import functools
import warnings

import numpy as np
import pytest

import specfrac
from support import domains
from support.audit import audit, between, one_of
from support.series import SineSeries, insulated_flow, relaxation, response


def datum(random, dimension):
    """Its text, a series that suits it, and its amplitudes there."""
    start, width = round(random.uniform(0.2, 0.6), 3), between(random, 0.02, 0.2)
    places = one_of(random, (), (start, start + width))
    series = SineSeries(dimension, places)
    text, along_x = one_of(random, *[
        (f"({start} < x < {start + width})", series.of_band(start, start + width)),
        (f"exp(-((x - {start})/{width / 5})^2)",
         2 * np.pi ** 0.5 * width / 5 * np.exp(-(series.k * width / 10) ** 2) * np.sin(series.k * start))
    ] if places else [("1", series.of_band()), ("x*(1 - x)", 2 * series.of_band() / series.k ** 2)])
    if dimension == 1:
        return text, series, along_x
    across, along_y = one_of(random, ("1", series.of_band()), ("sin(pi*y)", 1.0 * (series.k == np.pi)))
    return f"{text}*{across}", series, np.outer(along_x, along_y)


def from_series(series, amplitudes):
    """The points, their weights, the species at each time, and the error of these."""
    return (series.points, series.weights, np.array([[series.values(own) for own in all] for all in amplitudes]),
            max(series.tail(own) for all in amplitudes for own in all))


def linear(random, dimension):
    """A flow from rough data, or a source that rests, oscillates or is switched off. Kinetics make it take steps."""
    text, series, amplitudes = datum(random, dimension)
    alpha, end = round(random.uniform(0.25, 1), 2), between(random, 0.1, 5)
    a = one_of(random, 1, between(random, 0.01, 1))
    beta, k = one_of(random, 1, 1, round(random.uniform(0.3, 0.9), 2)), one_of(random, 0, 0, between(random, 0.1, 100))
    times = end * one_of(random, np.array([0.05, 0.3, 1]), np.array([1]), np.array([0.5, 0.51, 1]))
    omega, stop = between(random, 1, 20) / end, round(random.uniform(0.1, 0.9), 2) * end
    start, source, effect = one_of(
        random, (text, 0, lambda b, t: relaxation(b, beta, t)), (0, text, lambda b, t: response(b, beta, t)),
        (0, f"(t < {stop})*{text}", lambda b, t: response(b, beta, t) - response(b, beta, t - stop)),
        *[(0, f"sin({omega}*t)*{text}", lambda b, t: (b * np.sin(omega * t) + omega * (
            np.exp(-b * t) - np.cos(omega * t))) / (b * b + omega ** 2))] * (beta == 1))
    entries = {"Equation/Alpha": alpha, "Equation/Diffusion": a, "Equation/Time order": beta, "Time/End": end,
               "Output/Times": ", ".join(map(repr, times.tolist())), "Equation/Initial value": start,
               "Equation/Source": source, "Equation/Kinetics": f"-{k}*u" if k else 0}
    has_steps = k > 0 or "t <" in str(source)
    if has_steps and dimension == 2 and beta < 1 and "x -" in text:  # minutes for one draw
        return linear(random, dimension)
    return entries, 1e-4 if has_steps and dimension == 2 else 1e-6, *from_series(
        series, [[series.multipliers(lambda z: effect((a * z) ** alpha + k, t)) * amplitudes] for t in times])


def function(random, dimension):
    text, series, amplitudes = datum(random, dimension)
    low, high, s = round(random.uniform(0.1, 0.5), 2), round(random.uniform(0.5, 1.2), 2), between(random, 1e-3, 1)
    formula = one_of(random, f"1/(lambda^{low} + {s}*lambda^{high})", f"exp(-{s}*lambda^{high / 1.2:.2f})",
                     f"(1 + {s}*lambda)^-{high}", f"1/(lambda^{high}*log(2 + lambda))",
                     f"lambda^{low}/(1 + {s}*lambda)")
    values = series.multipliers(
        lambda z: eval(formula.replace("^", "**").replace("lambda", "z"), {"z": z, "exp": np.exp, "log": np.log}))
    return {"Equation/Function": formula, "Equation/Source": text}, 1e-7, *from_series(series, [[values * amplitudes]])


def applied_power(random, dimension):
    series, alpha = SineSeries(dimension), round(random.uniform(0.1, 0.9), 2)
    amplitudes = functools.reduce(np.outer, [2 * series.of_band() / series.k ** 2] * dimension)
    entries = {"Equation/Operation": "apply", "Equation/Alpha": alpha,
               "Equation/Source": "*".join(["x*(1 - x)", "y*(1 - y)"][:dimension])}
    return entries, 1e-6, *from_series(series, [[np.exp(alpha * series.logs) * amplitudes]])


def nonlinear(random, dimension):
    """Allen-Cahn, Fisher, a predator with its prey, and FitzHugh-Nagumo, in which v does not diffuse."""
    alpha, a, end = round(random.uniform(0.5, 1), 2), between(random, 2e-3, 0.05), between(random, 0.5, 4)
    kinetics = one_of(random, ["u - u^3"], ["2*u*(1 - u)"], ["u*(1 - v)", "v*(u - 1)"],
                      ["4*u*(1 - u)*(u - 0.2) - v", "0.3*(u - v)"])
    mean = 0 if kinetics == ["u - u^3"] else 0.6
    m, n = random.integers(1, 4, 2)
    starts = [f"{mean} + 0.4*cos({m}*pi*x)" + f"*cos({n}*pi*y)" * (dimension - 1) + " + 0.1*cos(pi*x)",
              "0.2 + 0.1*cos(2*pi*x)"][:len(kinetics)]
    diffusions = [a, 0 if "0.3" in kinetics[-1] else a / 2][:len(kinetics)]

    def evaluated(text, **names):
        return eval(text.replace("^", "**"), {"cos": np.cos, "pi": np.pi} | names)
    times = end * np.array([0.25, 1])
    points, values = insulated_flow(
        lambda *all: [evaluated(text, **dict(zip("uv", all))) for text in kinetics],
        [lambda *axes, text=text: evaluated(text, **dict(zip("xy", axes))) for text in starts],
        [lambda z, own=own: (own * z) ** alpha for own in diffusions], times, dimension, 192 if dimension == 1 else 80)
    entries = {"Equation/Species": ", ".join("uv"[:len(kinetics)]), "Equation/Alpha": alpha, "Equation/Source": 0,
               "Equation/Diffusion": "; ".join(map(str, diffusions)), "Equation/Kinetics": "; ".join(kinetics),
               "Equation/Initial value": "; ".join(starts), "Boundary/Neumann": "all: 0", "Time/End": end,
               "Output/Times": repr(end / 4)}
    return entries, 1e-6 if dimension == 1 else 1e-4, points, np.full(len(points), 1 / len(points)), values, 0


def front(random, dimension):
    """Nagumo's or Fisher's front, from a narrow seed at a wall or inside."""
    alpha, width = round(random.uniform(0.6, 1), 2), between(random, 0.008, 0.02) * dimension ** 2 / 1.5
    kinetics, end = one_of(random, ("u*(1 - u)*(u - 0.1)", 20), ("u*(1 - u)", 8))
    middle, times = one_of(random, 0, 0.5), np.array([0.1, 0.5, 1]) * between(random, end / 3, end)
    start = f"exp(-(((x - {middle})^2{' + y^2' * (dimension - 1)})/0.03)^2)"
    points, values = insulated_flow(
        lambda u: [eval(kinetics, {"u": u})],
        [lambda *axes: eval(start.replace("^", "**"), {"exp": np.exp} | dict(zip("xy", axes)))],
        [lambda z: (width ** 2 * z) ** alpha], times, dimension, 512 if dimension == 1 else 96)
    entries = {"Equation/Alpha": alpha, "Equation/Diffusion": width ** 2, "Equation/Source": 0, "Time/End": times[-1],
               "Equation/Kinetics": kinetics, "Equation/Initial value": start, "Boundary/Neumann": "all: 0",
               "Output/Times": ", ".join(map(repr, times.tolist()))}
    return entries, 1e-6 if dimension == 1 else 1e-4, points, np.full(len(points), 1 / len(points)), values, 0


def linear_without_layers(random, dimension):
    """Cells that are halved along all axes give few digits at a boundary or a jump."""
    entries, _, *rest = linear(random, dimension)
    if dimension == 2 and entries["Equation/Time order"] < 1 and "< x" in str(entries):  # minutes for one draw
        return linear_without_layers(random, dimension)
    return entries, 1e-5 if dimension == 1 else 3e-3, *rest


KINDS = {"hp": [linear] * 4 + [nonlinear, nonlinear, function, function, applied_power],
         "adaptive": [linear_without_layers, linear_without_layers, nonlinear, front]}


@pytest.mark.parametrize("strategy", KINDS)
def test_no_study_misses_its_tolerance(program, strategy):
    square = program.mesh("square.msh", domains.SQUARE)

    def error_over_tolerance(random):
        dimension = one_of(random, 1, 2)
        entries, finest, points, weights, exact, doubt = one_of(random, *KINDS[strategy])(random, dimension)
        norm = np.sqrt((exact ** 2 @ weights).sum(axis=1).max())
        tolerance = float(f"{max(between(random, finest, 1e-2) * norm, 10 * doubt, 1e-9):.2g}")
        entries |= {"Mesh/Dimension": 1} if dimension == 1 else one_of(random, {"Mesh/File": str(square)}, {})
        entries |= {"Study/Strategy": strategy, "Study/Tolerance": tolerance}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                result = specfrac.run(entries, output=program.output)
        except specfrac.ComputationError as error:
            return None, (entries, str(error))
        runs = result.summary["runs"]
        found = np.array([list(frame.evaluate(points).values()) for frame in result.frames[-len(exact):]])
        error = np.sqrt(((found - exact) ** 2 @ weights).sum(axis=1).max())
        return error / tolerance, (round(error / runs[-1]["estimate"], 2), len(runs), runs[-1]["unknowns"],
                                   runs[-1].get("steps"), round(sum(run["seconds"]["total"] for run in runs), 1),
                                   entries)
    audit(8 if strategy == "hp" else 4, error_over_tolerance)
