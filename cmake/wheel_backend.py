"""The build backend that pip calls (PEP 517). It runs CMake, and packs the module and the program as a wheel.

It needs the standard library alone, so that pip also works on a cluster with no network. The wheel links the libraries
of the machine that built it. DEAL_II_DIR and SPECFRAC_CMAKE_ARGS count as they do for scripts/run.
"""

import base64
import hashlib
import importlib.util
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any, Optional

ROOT = Path(__file__).resolve().parents[1]
SOURCES = "pyproject.toml CMakeLists.txt README.md cmake docs include meshes prm scripts source".split()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
Settings = Optional[dict[str, Any]]


def version() -> str:
    return str(re.findall(r"project\(specfrac VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[0])


def metadata() -> bytes:
    lines = ["Metadata-Version: 2.2", f"Name: {PROJECT['name']}", f"Version: {version()}",
             f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}",
             "Description-Content-Type: text/markdown", *(f"Requires-Dist: {need}" for need in PROJECT["dependencies"])]
    for extra, needs in PROJECT["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f"Requires-Dist: {need}; extra == '{extra}'" for need in needs)]
    return "\n".join([*lines, "", ""]).encode() + (ROOT / str(PROJECT["readme"])).read_bytes()


def refuse(cause: str) -> SystemExit:
    packages = re.findall(r"packages\+?=\((.*?)\)", (ROOT / "scripts/setup.sh").read_text("utf-8"), re.DOTALL)
    needed = [name for name in " ".join(packages).split() if not re.match('"?python3-(?!dev)|ccache', name)]
    return SystemExit(f"\nspecfrac cannot be built: {cause}.\nOn Debian, this installs all that it needs:\n\n"
                      f"    sudo apt-get install {' '.join(needed)}\n\n"
                      "For a deal.II of your own, set DEAL_II_DIR to the place where it is installed.")


def configuration() -> list[str]:
    options = ["-DSPECFRAC_MODULE=REQUIRED", f"-DPython3_EXECUTABLE={sys.executable}"]
    if shutil.which("ninja"):
        options += ["-G", "Ninja"]
    if shutil.which("ccache"):
        options.append("-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
    if (pybind11 := importlib.util.find_spec("pybind11")) and pybind11.origin:
        options.append(f"-DPYBIND11_DIR={Path(pybind11.origin).parent}")
    return options + os.environ.get("SPECFRAC_CMAKE_ARGS", "").split()


def compile_module(build: Path) -> None:
    if not shutil.which("cmake"):
        raise refuse("CMake was not found")
    environment = os.environ | {"CCACHE_BASEDIR": str(ROOT)}
    if subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build), "--log-level=WARNING", *configuration()],
                      env=environment).returncode != 0:
        raise refuse("CMake misses a compiler or a library, which its message above names")
    jobs = subprocess.check_output(["bash", str(ROOT / "scripts/jobs")], text=True).strip()
    if subprocess.run(["cmake", "--build", str(build), "--target", "specfrac_for_users", "--parallel", jobs],
                      env=environment).returncode != 0:
        raise SystemExit("\nspecfrac cannot be built: the compiler has failed, see above.")


def tag() -> str:
    python = f"cp{sysconfig.get_config_var('py_version_nodot')}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def descriptions() -> dict[str, bytes]:
    """The files of the .dist-info directory, but for the record."""
    commands = "".join(f"{name} = {function}\n" for name, function in PROJECT["scripts"].items())
    return {"METADATA": metadata(), "entry_points.txt": f"[console_scripts]\n{commands}".encode(),
            "WHEEL": f"Wheel-Version: 1.0\nGenerator: specfrac\nRoot-Is-Purelib: false\nTag: {tag()}\n".encode()}


def record(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    """A system's pybind11 knows the Python of that system, but perhaps no later one."""
    has_own = Path("/usr/include/pybind11/pybind11.h").exists() and any(
        Path(f"/usr/bin/python3.{minor}").exists() for minor in range(sys.version_info.minor, 30))
    return [] if has_own or "PYBIND11_DIR" in os.environ else ["pybind11>=2.13"]


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    """With this, pip finds out about NumPy and SciPy before the build, and not after it."""
    directory = Path(metadata_directory) / f"specfrac-{version()}.dist-info"
    directory.mkdir(exist_ok=True)
    for name, contents in descriptions().items():
        (directory / name).write_bytes(contents)
    return directory.name


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: Optional[str] = None) -> str:
    # Beside build/, the compiler sees the same relative paths, and so ccache finds the objects of scripts/run.
    with tempfile.TemporaryDirectory(prefix="build-wheel-", dir=ROOT if os.access(ROOT, os.W_OK) else None) as build:
        compile_module(Path(build))
        packages = Path(build) / "python"
        files = {str(path.relative_to(packages)): path.read_bytes()
                 for path in sorted(packages.rglob("*")) if path.is_file()}
        program = f"specfrac-{version()}.data/scripts/specfrac"
        files[program] = (Path(build) / "specfrac").read_bytes()
    info = f"specfrac-{version()}.dist-info"
    files |= {f"{info}/{name}": contents for name, contents in descriptions().items()}
    files[f"{info}/RECORD"] = ("".join(record(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()
    name = f"specfrac-{version()}-{tag()}.whl"
    with zipfile.ZipFile(Path(wheel_directory) / name, "w") as wheel:
        for path, contents in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (stat.S_IFREG | (0o755 if path == program else 0o644)) << 16
            wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    stem = f"specfrac-{version()}"
    with tarfile.open(Path(sdist_directory) / f"{stem}.tar.gz", "w:gz") as archive, \
            tempfile.NamedTemporaryFile() as description:
        Path(description.name).write_bytes(metadata())
        archive.add(description.name, f"{stem}/PKG-INFO")
        for name in SOURCES:
            archive.add(ROOT / name, f"{stem}/{name}", filter=lambda file: None if "__pycache__" in file.name else file)
    return f"{stem}.tar.gz"
