"""The configuration against libraries that were built and installed otherwise than Debian's."""

import json
import re
import shutil
import subprocess
from pathlib import Path

from support.installed import found_before
from support.program import ROOT, SPECFRAC, Program


def test_the_optional_libraries_can_be_left_out(tmp_path):
    """Only their own files differ, so those are compiled anew and linked before the library."""
    build = Path(SPECFRAC).parent
    subprocess.run(["cmake", "-S", ROOT, "-B", ".", "-G", "Ninja", f"-Ddeal.II_DIR={found_before('deal.II_DIR')}",
                    "-DSPECFRAC_FFTW=OFF", "-DSPECFRAC_LIBDEFLATE=OFF", "-DSPECFRAC_WERROR=ON",
                    "-DSPECFRAC_UNITY=OFF"], cwd=tmp_path, check=True)
    assert "SPECFRAC_WITH_" not in (tmp_path / "compile_commands.json").read_text()
    objects = [f"CMakeFiles/specfrac_library.dir/source/{name}.cc.o"
               for name in ("solvers/axis_transform", "output/vtk_encoding")]
    subprocess.run(["ninja", *objects], cwd=tmp_path, check=True)
    link = subprocess.check_output(["ninja", "-t", "commands", "-s", "specfrac"], cwd=build, text=True)
    link = re.sub(r"\S*lib(fftw3|deflate)\.\w+|-Wl,--dependency-file=\S+", "", link).replace(
        "-o specfrac ", f"-o {tmp_path}/plain {' '.join(str(tmp_path / name) for name in objects)} ")
    subprocess.run(link, shell=True, cwd=build, check=True)

    program = Program(tmp_path)
    program.execute([tmp_path / "plain", *program.command({"Mesh/Refinements": 8})[1:]])
    run = program.summary()["runs"][0]
    assert run["solver"] == "batched" and program.field()[1].max() == run["solution"]["u"]["max"]
    assert "without FFTW" in program.execute(
        [tmp_path / "plain", *program.command({"Solver/Name": "transform"})[1:]], 2).stderr


def test_the_flags_of_deal_ii_and_the_header_of_muparser_reach_the_compiler(tmp_path):
    real = found_before("deal.II_DIR")
    (tmp_path / "deal.II").mkdir()
    shutil.copy(f"{real}/deal.IIConfigVersion.cmake", tmp_path / "deal.II")
    (tmp_path / "deal.II/deal.IIConfig.cmake").write_text(
        f'include({real}/deal.IIConfig.cmake)\n'
        'set(DEAL_II_CXX_FLAGS "-Wsynth -march=native -mllvm -inline-threshold=9")\n'
        'set(DEAL_II_CXX_FLAGS_RELEASE "-O1 -mtune=native")\n')
    (tmp_path / "muparser/include").mkdir(parents=True)
    for header in Path(found_before("MUPARSER_INCLUDE_DIR")).glob("muParser*.h"):
        shutil.copy(header, tmp_path / "muparser/include")
    subprocess.run(["cmake", "-S", ROOT, "-B", "build", "-G", "Ninja", f"-Ddeal.II_DIR={tmp_path}/deal.II",
                    f"-DMUPARSER_DIR={tmp_path}/muparser"], cwd=tmp_path, check=True)
    commands = json.loads((tmp_path / "build/compile_commands.json").read_text())
    assert len(commands) > 30
    for entry in commands:
        words = set(entry["command"].split())
        assert {"-march=native", "-mtune=native", f"{tmp_path}/muparser/include"} <= words, entry["file"]
        assert not {"-Wsynth", "-O1", "-mllvm"} & words
