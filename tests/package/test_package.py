"""The Debian package, unpacked far from the checkout."""

import re
import subprocess
import sys
from pathlib import Path

from support.installed import USE_OF_THE_MODULE
from support.program import ROOT, SPECFRAC


def test_the_package_serves_users_and_programmers(tmp_path):
    def run(*command):
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    # Finding the dependencies of deal.II's libraries takes minutes, and unpacking does not need them.
    run("cpack", "--config", Path(SPECFRAC).parent / "CPackConfig.cmake", "-D", "CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF")
    package = next(tmp_path.glob("specfrac_*.deb"))
    run("dpkg-deb", "--extract", package, "unpacked")
    prefix = tmp_path / "unpacked/usr"
    for file in prefix.rglob("*.cmake"):
        assert not re.search(rf'(^|[\s";:]){re.escape(str(ROOT))}[/";]', file.read_text())

    assert "Open plate-output/solution.pvd" in run(prefix / "bin/specfrac", prefix / "share/specfrac/prm/plate.prm",
                                                   "--set", "Mesh/Refinements=0")
    assert "solution.png" in run(prefix / "bin/specfrac-plot", "plate-output")

    path = f"import sys; sys.path.insert(0, '{prefix}/lib/python3/dist-packages')"
    assert run(sys.executable, "-I", "-B", "-c", path + USE_OF_THE_MODULE).startswith(str(prefix))
    assert "python3-scipy" in run("dpkg-deb", "--field", package, "Depends")
    manual = run("man", "--warnings", "--local-file", prefix / "share/man/man1/specfrac.1")
    assert set(re.findall(r"--[a-z-]+", manual)) == set(re.findall(r"--[a-z-]+", run(SPECFRAC, "--help")))

    run("cmake", "-S", prefix / "share/doc/specfrac/docs/examples/hanging_nodes", "-B", "example",
        f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "-S", ROOT / "tests/package", "-B", "own", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "own")
    assert run("own/own_matrices").startswith("right") and run("own/own_method").startswith("right")
    assert "deal" not in run("ldd", "own/own_method")
