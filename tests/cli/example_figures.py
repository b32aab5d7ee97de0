"""For each file in prm/, a figure of its run beside a value that owes nothing to specfrac's solvers.

Each function gets the program and the runs of the summary, and returns the figure and the value with its margin."""

import numpy as np
import scipy.fft
import scipy.sparse as sparse
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import spsolve
from scipy.special import erfcx, jn_zeros

from specfrac_plot import vtu
from support.series import insulated_flow

# ‖u‖ for f = 1, from tests/reference/constant_source.csv. A checkerboard is four squares of half the size.
CHECKERBOARD, CUBE = 0.41243960185 / 4 ** 0.25, 0.14201584531


def figure(run, key="l2", species="u"):
    return run["solution"][species][key]


def integral_of_inverse_power(stiffness, masses, alpha):
    """∫ A^-α 1, by the trapezoid rule for Balakrishnan's integral in ln s. Beyond its ends the integrand is a power."""
    if alpha == 1:
        return masses @ spsolve(stiffness.tocsc(), masses)
    shifts = np.exp(np.arange(-10.0, 27))
    terms = np.array([s ** (1 - alpha) * masses @ spsolve((stiffness + sparse.diags(s * masses)).tocsc(), masses)
                      for s in shifts])
    return np.sin(np.pi * alpha) / np.pi * (terms.sum() + terms[0] / np.expm1(1 - alpha) + terms[-1] / np.expm1(alpha))


def plate_integral(program, alpha):
    """By lumped linear elements on the triangles of the last frame."""
    grid = program.grid()
    points, place = np.unique(grid.points.round(9) + 0.0, axis=0, return_inverse=True)
    cells = place.ravel()[np.asarray(grid.cells)]
    sides = points[np.roll(cells, 1, 1), :2] - points[np.roll(cells, 2, 1), :2]
    areas = abs(np.linalg.det(sides[:, :2])) / 2
    entries = np.einsum("cid,cjd->cij", sides, sides) / (4 * areas[:, None, None])
    stiffness = sparse.coo_matrix((entries.ravel(), (cells.repeat(3, 1).ravel(), np.tile(cells, 3).ravel()))).tocsr()
    edges, uses = np.unique(np.sort([cells.ravel(), np.roll(cells, 1, 1).ravel()], axis=0), axis=1, return_counts=True)
    free = np.setdiff1d(np.arange(len(points)), edges[:, uses == 1])
    masses = np.bincount(cells.ravel(), areas.repeat(3) / 3)
    return integral_of_inverse_power(stiffness[free][:, free], masses[free], alpha)


def plate(program, runs):
    return figure(runs[0], "integral"), approx(plate_integral(program, 0.5), rel=1e-6)


def sweep(program, runs):
    values = [plate_integral(program, alpha) for alpha in (0.1, 0.4, 0.7, 1)]
    return [figure(run, "integral") for run in runs], approx(values, rel=1e-6)


def hp_plate(program, runs):
    """Linear elements lose h^(1 + 2α) of it, which two meshes let us take out."""
    integrals = []
    for refinements in 0, 1:
        program.solve({"Study/Strategy": "uniform", "Study/Tolerance": "", "Mesh/Refinements": refinements},
                      case="out/parameters.prm")
        integrals.append(plate_integral(program, 0.3))
    return figure(runs[-1], "integral"), approx(integrals[1] + np.diff(integrals)[0] / (2 ** 1.6 - 1), rel=1e-3)


def adaptive_l_shape(program, runs):
    cells = 32
    line = cells ** 2 * sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (2 * cells - 1,) * 2)
    x = np.arange(1 - cells, cells)
    inside = (np.minimum.outer(x, x) < 0).ravel()
    stiffness = sparse.kronsum(line, line).tocsr()[inside][:, inside] / cells ** 2
    value = integral_of_inverse_power(stiffness, np.full(inside.sum(), cells ** -2.0), 0.75)
    return figure(runs[-1], "integral"), approx(value, rel=0.01)


def adaptive_checkerboard(program, runs):
    return figure(runs[-1]), approx(CHECKERBOARD, rel=0.01)


def checkerboard(program, runs):
    return figure(runs[-1]), approx(CHECKERBOARD, rel=2e-3)


def adaptive_cube(program, runs):
    return figure(runs[-1]), approx(CUBE, rel=0.02)


def convergence(program, runs):
    return figure(runs[-1]), approx((5 * np.pi ** 2) ** -0.5 / 2, rel=1e-5)


def extension(program, runs):
    waves = np.pi * np.arange(1, 10 ** 5, 2)
    return figure(runs[-1], "integral"), approx(np.sum(8 * waves ** -2.6), rel=1e-3)


def sphere(program, runs):
    return figure(runs[-1]), approx(2 ** -0.4 * np.sqrt(4 * np.pi / 3), rel=1e-5)


def on_square(g, f, is_bilinear):
    """g(A) f at the inner nodes of 16² cells."""
    x = np.arange(1, 16) / 16
    sines = np.sin(np.pi * x / 2) ** 2
    eigenvalues = np.outer(4 * 16 ** 2 * sines, 1 - 2 * is_bilinear * sines / 3)
    return scipy.fft.idstn(g(eigenvalues + eigenvalues.T) * scipy.fft.dstn(f(*np.meshgrid(x, x)), 1), 1)


def hot_square(x, y):
    return 1.0 * (np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.2)


def compare_methods(program, runs):
    u = on_square(lambda z: z ** -0.5, lambda x, y: np.sign((x - 0.5) * (y - 0.5)), False)
    return [figure(run) for run in runs if run["value"] == "64"], approx([np.linalg.norm(u) / 16] * 7, rel=2e-3)


def heat(program, runs):
    u = on_square(lambda z: np.exp(-0.4 * z ** 0.3), hot_square, True)
    return runs[0]["probes"]["u"][0], approx(u[7, 7], rel=1e-7)


def subdiffusion(program, runs):
    """Mittag-Leffler's E_½(−x) is erfcx(x)."""
    flows = [lambda z: np.exp(-0.1 * z ** 0.8), lambda z: erfcx(0.1 ** 0.5 * z ** 0.8)]
    return ([figure(runs[0], "integral", name) for name in ("ordinary", "subdiffusive")],
            approx([on_square(g, hot_square, True).sum() / 16 ** 2 for g in flows], rel=1e-7))


def integrate(rates, start, end):
    shape = np.shape(start)
    solution = solve_ivp(lambda t, u: np.ravel(rates(*u.reshape(shape))), (0, end), np.ravel(start), rtol=1e-8)
    return solution.y[:, -1].reshape(shape)


def first_frame(program, name):
    return program.field(name, vtu.read_frames(program.output / "solution.pvd")[0][1])


def allen_cahn(program, runs):
    line = (0.006 * 32 * np.sin(np.pi * np.arange(16) / 16)) ** 2
    powers = np.add.outer(line, line) ** 0.7
    start = first_frame(program, "u")[1].reshape(17, 17)[:16, :16]
    (u,) = integrate(lambda u: u - u ** 3 - scipy.fft.ifft2(powers * scipy.fft.fft2(u)).real, [start], 2)
    return figure(runs[0]), approx(np.linalg.norm(u) / 16, rel=1e-4)


def gray_scott(program, runs):
    x = np.arange(33) / 32
    line = (64 * np.sin(np.pi * x / 2)) ** 2
    seed = np.add.outer((x - 0.5) ** 2, (x - 0.5) ** 2) < 0.004

    def spread(u):
        return 1e-5 * scipy.fft.idctn(np.add.outer(line, line) ** 0.9 * scipy.fft.dctn(u, 1), 1)

    _, v = integrate(lambda u, v: [0.03 * (1 - u) - u * v * v - 2 * spread(u), u * v * v - 0.091 * v - spread(v)],
                     [1 - 0.5 * seed, 0.25 * seed], 20)
    return figure(runs[-1], "max", "v"), approx(v.max(), rel=3e-3)


def epidemic(program, runs):
    """So early, diffusion hardly changes how many have fallen ill."""
    x, y = np.meshgrid((np.arange(100) + 0.5) / 200, (np.arange(100) + 0.5) / 100)
    start = [np.ones_like(x), 0.1 * np.exp(-200 * ((x - 0.1) ** 2 + (y - 0.5) ** 2))]
    _, infected = integrate(lambda s, i: [-1.2 * s * i, 1.2 * s * i - 0.3 * i], start, 1)
    return figure(runs[0], "integral", "I"), approx(infected.mean() / 2, rel=0.02)


def fibres(program, runs):
    """So early, diffusion hardly changes what the kinetics have made of the stimulus."""
    x, y = np.meshgrid(*[np.arange(9) / 8] * 2)
    weights = np.outer(*[np.r_[0.5, np.ones(7), 0.5] / 8] * 2) / 4
    start = [np.exp(-((x ** 2 + y ** 2) / 0.1) ** 2), 0 * x]
    excited, _ = integrate(lambda u, v: [u * (1 - u) * (u - 0.1) - v, 0.005 * (u - 2 * v)], start, 1)
    return figure(runs[0], "integral"), approx(np.sum(weights * excited), rel=0.01)


def front(program, runs):
    _, values = insulated_flow(lambda u: [u * (1 - u) * (u - 0.1)],
                               [lambda x, y: np.exp(-((x * x + y * y) / 0.04) ** 2)],
                               [lambda z: (1e-5 * z) ** 0.85], [4], 2, 96)
    return figure(runs[0], "integral"), approx(values.mean(), rel=1e-4)


def function(program, runs):
    """The expected ‖u‖² is Σ g(λ)² over the disk's modes. Some 400 of them count, so one draw is within 10%."""
    modes = np.concatenate([jn_zeros(abs(order), 30) for order in range(-80, 81)]) ** 2 / 600
    return figure(runs[0]), approx(np.linalg.norm(modes ** 2 * np.exp(-2 * modes)), rel=0.1)


def matern(program, runs):
    return np.mean([figure(run) ** 2 / run["measure"] for run in runs]), approx(1, rel=0.15)
