"""What the build makes of other machines and other libraries."""

import json
import os
import subprocess

import pytest

from support.installed import found_before
from support.program import ROOT

GB = 2 ** 30


@pytest.mark.parametrize("variables, files, expected", [
    ({}, {}, 8), ({"SLURM_CPUS_PER_TASK": 24}, {}, 24), ({"SLURM_CPUS_ON_NODE": 24, "SLURM_MEM_PER_NODE": 7000}, {}, 3),
    ({"CMAKE_BUILD_PARALLEL_LEVEL": 40}, {}, 40), ({}, {"proc/meminfo": "MemAvailable:   1000000 kB"}, 1),
    ({}, {"sys/fs/cgroup/user/cpu.max": "400000 100000", "sys/fs/cgroup/user/job/cpu.max": "max 100000"}, 4),
    ({}, {"sys/fs/cgroup/user/job/memory.max": 10 * GB}, 5),
    ({}, {"sys/fs/cgroup/memory/old/memory.limit_in_bytes": 4 * GB}, 2)])
def test_compilers_fit_the_job(program, variables, files, expected):
    machine = {"proc/meminfo": "MemAvailable:   500000000 kB", "proc/self/cgroup": "4:memory:/old\n0::/user/job",
               "nproc": "#!/bin/sh\necho ${OMP_NUM_THREADS:-128}"}
    for name, contents in (machine | files).items():
        program.write(name, f"{contents}\n").chmod(0o755)
    environment = {"PATH": f"{program.directory}:{os.defpath}", "OMP_NUM_THREADS": 1} | variables
    assert int(subprocess.check_output([ROOT / "scripts/jobs", program.directory],
                                       env={key: str(value) for key, value in environment.items()})) == expected


def configure(program, *options):
    return subprocess.run(["cmake", "-S", ROOT, "-B", program.directory / "build", "-DSPECFRAC_MODULE=OFF",
                           f"-Ddeal.II_DIR={found_before('deal.II_DIR')}", *options], capture_output=True, text=True)


def test_a_site_with_its_own_fftw_and_eigen_5(program):
    header = program.write("fftw/include/fftw3.h", "")
    program.write("eigen/Eigen3Config.cmake", "add_library(Eigen3::Eigen INTERFACE IMPORTED)")
    program.write("eigen/Eigen3ConfigVersion.cmake", "set(PACKAGE_VERSION 5.0.0)\n"
                  "if(PACKAGE_FIND_VERSION_MAJOR EQUAL 5)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\nendif()")
    result = configure(program, f"-DFFTW_DIR={header.parents[1]}", f"-DEigen3_DIR={program.directory / 'eigen'}")
    assert result.returncode == 0, result.stderr
    assert f"Eigen3_DIR:UNINITIALIZED={program.directory}" in (program.directory / "build/CMakeCache.txt").read_text()
    entries = json.loads((program.directory / "build/compile_commands.json").read_text())
    (command,) = [entry["command"] for entry in entries if entry["file"].endswith("axis_transform.cc")]
    assert str(header.parent) in command and "-ftree-vectorize" in command


def test_a_trilinos_without_epetra_is_named(program):
    program.write("deal/deal.IIConfig.cmake", "".join(
        f"set(DEAL_II_WITH_{name} ON)\n" for name in "MPI TRILINOS P4EST LAPACK".split())
        + "add_library(specfrac::deal_ii INTERFACE IMPORTED)")
    program.write("deal/deal.IIConfigVersion.cmake", "set(PACKAGE_VERSION 9.7)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)")
    result = configure(program, f"-Ddeal.II_DIR={program.directory / 'deal'}")
    assert result.returncode != 0 and "Epetra_CrsMatrix.h" in result.stderr
