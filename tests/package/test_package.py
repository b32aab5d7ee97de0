"""The Debian package, unpacked far from the checkout."""

import subprocess
from pathlib import Path

from support.program import ROOT, SPECFRAC


def test_the_package_serves_users_and_programmers(tmp_path):
    def run(*command):
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    # Finding the dependencies of deal.II's libraries takes minutes, and unpacking does not need them.
    run("cpack", "--config", Path(SPECFRAC).parent / "CPackConfig.cmake", "-D", "CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF")
    run("dpkg-deb", "--extract", next(tmp_path.glob("specfrac_*.deb")), "unpacked")
    prefix = tmp_path / "unpacked/usr"
    for file in prefix.rglob("*.cmake"):
        assert str(ROOT) not in file.read_text()

    assert "Open plate-output/solution.pvd" in run(prefix / "bin/specfrac", prefix / "share/specfrac/prm/plate.prm",
                                                   "--set", "Mesh/Refinements=0")
    assert "solution.png" in run(prefix / "bin/specfrac-plot", "plate-output")

    run("cmake", "-S", ROOT / "tests/package", "-B", "own", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "own")
    assert run("own/own_matrices").startswith("right") and run("own/own_method").startswith("right")
    assert "deal" not in run("ldd", "own/own_method")
