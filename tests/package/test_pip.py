"""pip in a fresh virtual environment. It takes NumPy and SciPy from the system, and asks no index."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from support.installed import USE_OF_THE_MODULE, found_before
from support.program import ROOT

# With the settings of this build, ccache has every object.
SETTINGS = " ".join(f"-D{name}={found_before(name)}" for name in (
    "SPECFRAC_WERROR", "SPECFRAC_DEBUG_DEAL_II", "CMAKE_BUILD_TYPE", "CMAKE_CXX_FLAGS", "deal.II_DIR"))


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT, tmp_path / "checkout", ignore=lambda directory, names: [
        name for name in names if directory == str(ROOT) and name.startswith((".git", "build")) or "-output" in name])
    return tmp_path / "checkout"


def pip_install(tmp_path, what, settings=SETTINGS):
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv"], check=True)
    return subprocess.run([tmp_path / "venv/bin/pip", "install", "--no-index", "--no-cache-dir", what],
                          cwd=tmp_path / "checkout", text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env=os.environ | {"SPECFRAC_CMAKE_ARGS": settings})


@pytest.mark.parametrize("way", ["directory", "git"])
def test_the_module_works_without_its_checkout(tmp_path, checkout, way):
    before = sorted(checkout.iterdir())
    if way == "git":
        for words in "init", "add .", "-c user.name=test -c user.email=test@localhost commit -m all":
            subprocess.run(["git", *words.split()], cwd=checkout, check=True, capture_output=True)
    result = pip_install(tmp_path, f"git+file://{checkout}" if way == "git" else ".")
    assert result.returncode == 0, result.stdout
    assert way == "git" or sorted(checkout.iterdir()) == before
    shutil.rmtree(checkout)
    (tmp_path / "empty").mkdir()
    home = subprocess.check_output([tmp_path / "venv/bin/python", "-I", "-c", USE_OF_THE_MODULE],
                                   cwd=tmp_path / "empty", text=True)
    assert home.startswith(str(tmp_path / "venv")) and not any((tmp_path / "empty").iterdir())
    (tmp_path / "empty/case.prm").write_text("subsection Mesh\nset Refinements = 2\nend\n")
    for command in "specfrac case.prm --output out", "specfrac-plot out":
        name, *words = command.split()
        subprocess.run([tmp_path / "venv/bin" / name, *words], cwd=tmp_path / "empty", check=True)
    assert list(tmp_path.glob("empty/out/*.png"))


@pytest.mark.parametrize("package, words", [("deal.II", "needs deal.II 9.4"), ("Python3", "needs the headers")])
def test_what_is_missing_is_named(tmp_path, checkout, package, words):
    result = pip_install(tmp_path, ".", f"{SETTINGS} -DCMAKE_DISABLE_FIND_PACKAGE_{package}=ON")
    assert result.returncode != 0 and "Traceback" not in result.stdout
    for expected in words, "specfrac cannot be built", "libdeal.ii-dev", "pybind11-dev", "DEAL_II_DIR":
        assert expected in result.stdout


def test_the_source_archive_holds_all_that_cmake_reads(tmp_path):
    subprocess.run([sys.executable, "-B", "-c", f"import wheel_backend; wheel_backend.build_sdist('{tmp_path}')"],
                   cwd=ROOT / "cmake", check=True)
    with tarfile.open(next(tmp_path.glob("specfrac-*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "unpacked")
    (source,) = (tmp_path / "unpacked").iterdir()
    assert "Requires-Dist: scipy" in (source / "PKG-INFO").read_text()
    assert (source / "PKG-INFO").read_text().startswith("Metadata-Version: 2.2\n")
    subprocess.run([sys.executable, "-B", "-c", "import wheel_backend as w; w.prepare_metadata_for_build_wheel('..')"],
                   cwd=source / "cmake", check=True)
    assert {path.name for path in source.glob("*.dist-info/*")} == {"METADATA", "WHEEL", "entry_points.txt"}
    subprocess.run(["cmake", "-S", source, "-B", tmp_path / "build", "-DSPECFRAC_MODULE=REQUIRED", *SETTINGS.split()],
                   check=True)
