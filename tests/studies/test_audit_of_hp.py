"""hp studies meet their tolerance in truth: with narrow or jumping data, and on Gmsh's triangles and tetrahedra."""

import numpy as np
import scipy.special
from scipy.spatial.transform import Rotation

from support import brick_reference, line_reference
from support.audit import audit, between, one_of
from support.line_reference import gauss_rule, graded


def profile(random, least_width):
    """A function of x from 0 to 1: its text, its values, and the places at which it changes."""
    width = between(random, least_width, 0.1)
    start = round(random.uniform(0.02, 0.88), 4)
    end, centre = start + width, start + width / 2
    return one_of(
        random, (f"(x < {start})", lambda x: 1.0 * (x < start), [start]),
        (f"({start} < x < {end})", lambda x: 1.0 * ((start < x) & (x < end)), [start, end]),
        (f"(abs(x - {centre}) < {width / 2})", lambda x: 1.0 * ((start < x) & (x < end)), [start, end]),
        (f"exp(-((x - {centre})/{width / 2})^2)", lambda x: np.exp(-((x - centre) / width * 2) ** 2),
         centre + width * np.linspace(-2, 2, 5)),
        (f"(1 + tanh((x - {centre})/{width}))/2", lambda x: (1 + np.tanh((x - centre) / width)) / 2,
         centre + width * np.linspace(-4, 4, 5)))


def rule(places, least):
    return tuple(values.ravel() for values in gauss_rule(graded(places, least, 4), 5))


def layered(random, dimension):
    """a, c or f varies with x. In 2D, the source and the solution have the factor sin(πy)."""
    text, shape, places = profile(random, 1e-3 if dimension == 2 else 2e-4)
    alpha, datum = one_of(random, 0.25, 0.4, 0.5, 0.75, 0.9, 1), one_of(random, "a", "a", "c", "f")
    low, high = {"a": (1, between(random, 1e-2, 1e2)), "c": (0, between(random, 10, 1e4)),
                 "f": (one_of(random, 0, 1), between(random, 10, 1e3))}[datum]
    texts, data = {"a": 1, "c": 0, "f": 1}, {"a": np.ones_like, "c": np.zeros_like, "f": np.ones_like}
    texts[datum], data[datum] = f"{low} + {high - low}*{text}", lambda x: low + (high - low) * shape(x)
    is_insulated = random.random() < 0.3
    x, weights = rule(places, 1e-6 if dimension == 1 else 1e-5)
    # Cells that are thinner than the singularities need would cost the reference digits.
    nodes = graded(places, np.clip(1e-7 ** (1 / (2 * alpha + 0.5)), 1e-6, 1e-4))
    u = line_reference.solve(nodes, data["a"], lambda x: data["c"](x) + (dimension - 1) * np.pi ** 2 * data["a"](x),
                             data["f"], alpha, x, is_insulated)
    entries = {"Mesh/Dimension": dimension, "Equation/Alpha": alpha, "Equation/Diffusion": texts["a"],
               "Equation/Potential": texts["c"], "Boundary/Neumann": "left: 0" if is_insulated else "",
               "Equation/Source": f"({texts['f']})" + "*sin(pi*y)" * (dimension - 1)}
    if dimension == 1:
        return entries, [x], weights, u, 1e-6
    y, y_weights = (values.ravel() for values in gauss_rule(np.array([0, 0.03, 0.5, 0.97, 1]), 6))
    return entries, np.meshgrid(x, y), np.outer(y_weights, weights), np.outer(np.sin(np.pi * y), u), 1e-5


def square_rule(x_places, y_places, least):
    (x, x_weights), (y, y_weights) = ([part.ravel() for part in gauss_rule(graded(places, least, 4), 3)]
                                      for places in (x_places, y_places))
    return *np.meshgrid(x, y), np.outer(y_weights, x_weights)


def spot(random):
    """A small source on the square, against its sine series."""
    alpha, radius = one_of(random, 0.5, 0.75, 1), between(random, 5e-4, 0.05)
    cx, cy = random.uniform(0.25, 0.75, 2).round(4)
    k = np.pi * np.arange(1, 4001)
    waves, square = np.hypot(k[:, None], k), f"((x - {cx})^2 + (y - {cy})^2)/{radius}^2"
    text, transform, finest = one_of(
        random, (f"exp(-{square})", lambda: np.pi * np.exp(-(waves * radius / 2) ** 2), 1e-4),
        (f"({square} < 1)", lambda: 2 * np.pi * scipy.special.j1(waves * radius) / (waves * radius), 1e-3),
        (f"(abs(x - {cx}) < {radius} && abs(y - {cy}) < {radius})",
         lambda: 4 * np.outer(np.sinc(k * radius / np.pi), np.sinc(k * radius / np.pi)), 1e-4))
    amplitudes = 4 * transform() / waves ** (2 * alpha)
    x, y, weights = square_rule([cx - radius, cx + radius], [cy - radius, cy + radius], 1e-3)
    u = np.sin(np.outer(y[:, 0], k)) * np.sin(k * cy) @ amplitudes @ (np.sin(np.outer(x[0], k)) * np.sin(k * cx)).T
    beyond_series = np.linalg.norm(amplitudes[2000:]) / np.linalg.norm(amplitudes)
    return ({"Equation/Alpha": alpha, "Equation/Source": f"{text}/{radius}^2",
             "Mesh/Simplices": one_of(random, "true", "false")}, [x, y], weights, u, max(finest, 3 * beyond_series))


def boundary(random):
    """Harmonic functions whose value or flux on the lower side is a band or a peak."""
    a, width = round(random.uniform(0.02, 0.88), 4), between(random, 1e-3, 0.1)
    b = a + width
    band, robin = f"({a} < x < {b})", between(random, 0.1, 100)

    def flux(end):
        return f"((x - {end})*log((x - {end})^2 + y^2)/2 - y*atan2(y, x - {end}))"
    text, entry, data = one_of(
        random, (f"(atan2(y, x - {b}) - atan2(y, x - {a}))/pi", "Dirichlet", band),
        (f"atan2(y, x - {a})/pi", "Dirichlet", f"x < {a}"),
        (f"({flux(b)} - {flux(a)})/pi", "Neumann", band),
        (f"({flux(b)} - {flux(a)})/pi", "Robin", f"{robin}*{band}, {band}*(1 + {robin}*U)"),
        (f"{width}*(y + {width})/((x - {a})^2 + (y + {width})^2)", "Dirichlet", "U"))
    entries = {"Equation/Source": 0, "Boundary/Dirichlet": f"all: {text}",
               "Mesh/Simplices": one_of(random, "true", "false")}
    piece = "bottom: " + data.replace("U", text.replace("y^2", "1e-300"))
    entries[f"Boundary/{entry}"] = piece + (f"; all: {text}" if entry == "Dirichlet" else "")
    x, y, weights = square_rule([a, b], [], 1e-5)
    u = eval(text.replace("^", "**"), {"x": x, "y": y, "pi": np.pi, "log": np.log, "atan2": np.arctan2})
    return entries, [x, y], weights, u, 1e-4


def inclusion(random):
    """A small disk of another diffusion in a uniform field."""
    radius, inside = between(random, 3e-3, 0.1), between(random, 1e-2, 1e2)
    cx, cy = random.uniform(0.25, 0.75, 2).round(4)
    square, gain = f"((x - {cx})^2 + (y - {cy})^2)/{radius}^2", (1 - inside) / (1 + inside)
    x, y, weights = square_rule([cx - radius, cx + radius], [cy - radius, cy + radius], 1e-3)
    u = (x - cx) * (1 + gain / np.maximum(((x - cx) ** 2 + (y - cy) ** 2) / radius ** 2, 1))
    return ({"Equation/Source": 0, "Equation/Diffusion": f"{square} < 1 ? {inside} : 1",
             "Boundary/Dirichlet": f"all: (x - {cx})*(1 + {gain}/({square}))"}, [x, y], weights, u, radius / 100)


def brick(program, random, dimension):
    """A turned brick in Gmsh's simplices, with insulated sides, a potential or a wave in the source."""
    alpha, lengths = round(random.uniform(0.15, 1), 2), random.uniform(0.5, 1.5, dimension).round(2)
    potential, wave = one_of(random, 0, 0, between(random, 1, 100)), one_of(random, 0, 0, 0, between(random, 0.3, 3))
    insulated = one_of(random, 0, 0, 1, 2)  # of the two sides along x, from the far one on
    turn = Rotation.from_rotvec(one_of(random, 0, 1) * random.normal(size=3) * ([0, 0, 1] if dimension == 2 else 1))
    axis, angle = (turn.as_rotvec() / turn.magnitude(), turn.magnitude()) if turn.magnitude() > 0 else ([0, 0, 1], 0)
    body, side = ("Volume", "Surface") if dimension == 3 else ("Surface", "Curve")
    sides = ["2", "1"] if dimension == 3 else ["2", "4"]
    size = one_of(random, 0.3, 0.5, 1)
    mesh = program.mesh("brick.msh", f"""SetFactory("OpenCASCADE");
        {"Box" if dimension == 3 else "Rectangle"}(1) = {{0, 0, 0, {", ".join(map(str, lengths))}}};
        Rotate {{{{{", ".join(map(repr, map(float, axis)))}}}, {{0, 0, 0}}, {angle!r}}} {{ {body}{{1}}; }}
        Physical {body}("body") = {{1}}; Physical {side}("open") = {{{", ".join(sides[:max(insulated, 1)])}}};
        Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};""")
    points, weights = brick_reference.sampled_rule(random, lengths, 1e-6 if dimension == 3 else 1e-9)
    mirrored = lengths * ([(1, 2, np.inf)[insulated]] + [1] * (dimension - 1))
    u = brick_reference.solve(points, mirrored, alpha, potential)
    matrix = turn.as_matrix()[:dimension, :dimension]
    source = "1"
    if wave:
        numbers = np.pi / mirrored * random.choice([1, 3], dimension)
        along = [" + ".join(f"({entry!r})*{name}" for entry, name in zip(column.tolist(), "xyz"))
                 for column in matrix.T]
        source += f" + {wave}*" + "*".join(f"sin({k!r}*({x}))" for k, x in zip(numbers.tolist(), along) if k > 0)
        u += wave * np.prod(np.sin(points * numbers)[:, numbers > 0], axis=1) / (numbers @ numbers + potential) ** alpha
    return ({"Mesh/File": mesh, "Equation/Alpha": alpha, "Equation/Potential": potential, "Equation/Source": source,
             "Boundary/Neumann": "open: 0" if insulated else ""}, (points @ matrix.T).T, weights, u,
            4e-4 if dimension == 3 else 1e-7)


def error_over_tolerance(program, random, entries, points, weights, u, finest):
    tolerance = between(random, finest, max(1e-2, 2 * finest)) * np.sqrt(np.sum(weights * u ** 2))
    entries |= {"Study/Strategy": "hp", "Study/Tolerance": f"{tolerance:.2g}", "Output/Formats": "none"}
    probes = "; ".join(", ".join(map(repr, point)) for point in zip(*(axis.ravel().tolist() for axis in points)))
    case = program.write("probes.prm", f"subsection Output\nset Probes = {probes}\nend\n")
    if program.execute(program.command(entries, case=case), None).returncode != 0:
        return None, (entries, program.stderr)
    runs = program.summary()["runs"]
    error = np.sqrt(np.sum(weights * (np.reshape(runs[-1]["probes"]["u"], u.shape) - u) ** 2))
    return error / float(entries["Study/Tolerance"]), (
        round(error / runs[-1]["estimate"], 2), len(runs), runs[-1]["unknowns"],
        round(sum(run["seconds"]["total"] for run in runs), 1), entries)


def test_no_study_misses_its_tolerance(program):
    def draw(random):
        return one_of(random, *[lambda: layered(random, 1)] * 3, *[lambda: layered(random, 2)] * 2,
                      lambda: spot(random), lambda: boundary(random), lambda: boundary(random),
                      lambda: inclusion(random))()
    audit(8, lambda random: error_over_tolerance(program, random, *draw(random)))


def test_no_study_on_simplices_misses_its_tolerance(program):
    audit(3, lambda random: error_over_tolerance(program, random, *brick(program, random, one_of(random, 2, 3, 3))))
