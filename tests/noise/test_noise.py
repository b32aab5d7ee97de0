"""White noise and Matérn fields."""

import math

import numpy as np
import pytest
import scipy.special

from specfrac_plot import vtu
from support import simplices

pytestmark = pytest.mark.usefixtures("either_solver")


def test_the_variance_matches_the_trace_formula(program):
    samples = 3000
    program.runs({"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Equation/Alpha": 0.7, "Equation/Reaction": 2,
                  "Noise/Amplitude": 3, "Noise/Samples": samples, "Method/Tolerance": 1e-4})
    grid = program.grid("statistics.vtu")
    values, vectors, mass, inside = simplices.eigenpairs(grid)
    gains = 1 / (values ** 0.7 + 2)
    variance = 9 * vectors ** 2 @ gains ** 2
    # Four standard deviations of each estimate.
    assert mass @ grid.point_data["u_variance"][inside] == pytest.approx(
        9 * np.sum(gains ** 2), abs=4 * 9 * math.sqrt(2 * np.sum(gains ** 4) / samples))
    assert grid.point_data["u_variance"][inside] == pytest.approx(variance, rel=4 * math.sqrt(2 / samples))
    assert np.all(np.abs(grid.point_data["u_mean"][inside] - vectors @ (gains * (mass @ vectors)))
                  < 4 * np.sqrt(variance / samples))


def test_consistent_noise_has_the_mass_matrix_as_its_covariance(program):
    samples = 3000
    runs = program.runs({"Mesh/Dimension": 1, "Mesh/Refinements": 3, "Discretization/Scheme": "consistent",
                         "Equation/Source": 0, "Equation/Alpha": 0.1, "Noise/Amplitude": 1, "Noise/Samples": samples,
                         "Method/Tolerance": 1e-4, "Output/Formats": "none"})
    cosines = np.cos(np.pi * np.arange(1, 8) / 8)
    squared_gains = (6 * 64 * (1 - cosines) / (2 + cosines)) ** -0.2
    assert np.mean([run["solution"]["u"]["l2"] ** 2 for run in runs]) == pytest.approx(
        squared_gains.sum(), abs=4 * math.sqrt(2 * np.sum(squared_gains ** 2) / samples))


@pytest.mark.parametrize("nu, lengths, angle", [(0.8, (0.08, 0.08), 0), (1.5, (0.12, 0.06), 30)])
def test_the_covariance_is_the_matern_function(program, nu, lengths, angle):
    program.runs({"Mesh/Refinements": 7, "Boundary/Periodic": "x, y", "Noise/Smoothness": nu, "Noise/Variance": 2,
                  "Noise/Correlation length": "%g, %g" % lengths, "Noise/Angle": angle, "Noise/Samples": 200,
                  "Method/Tolerance": 1e-4})
    covariance = 0
    for _, file in vtu.read_frames(program.output / "solution.pvd"):
        u = program.field(file=file.name)[1].reshape(129, 129)[:-1, :-1]
        covariance += np.fft.ifft2(np.abs(np.fft.fft2(u)) ** 2).real / u.size / 200
    turn = np.exp(-1j * np.radians(angle))
    for i, j in (0, 0), (4, 0), (0, 8), (8, 8), (8, -8), (20, 0):
        offset = (i + 1j * j) / 128 * turn
        x = math.sqrt(2 * nu) * math.hypot(offset.real / lengths[0], offset.imag / lengths[1]) + 1e-12
        # The sampling error is about 0.03, and the mesh adds up to 0.04.
        correlation = 2 * (x / 2) ** nu * scipy.special.kv(nu, x) / math.gamma(nu)
        assert covariance[i, j] == pytest.approx(2 * correlation, abs=0.12)


@pytest.mark.parametrize("entries", [{"Mesh/Shape": "sphere"}, {"Mesh/Simplices": "true", "Boundary/Periodic": "x"},
                                     {"Discretization/Scheme": "consistent", "Discretization/Degree": 2},
                                     {"Discretization/Scheme": "finite-difference", "Mesh/Dimension": 3}])
def test_one_seed_gives_one_field_on_any_number_of_ranks(program, entries):
    fields = []
    for seed, ranks in (5, 1), (5, 3), (6, 1):
        program.solve(entries | {"Mesh/Refinements": 3, "Noise/Smoothness": 1, "Noise/Correlation length": 0.3,
                                 "Noise/Seed": seed}, ranks=ranks)
        fields.append(program.field()[1])
    assert np.abs(fields[0] - fields[1]).max() < 1e-6 and np.abs(fields[0] - fields[2]).max() > 0.5
