"""Runs clang-tidy on every unit of a build, and skips those that have passed in their present form.

    tidy.py BUILD FILE...    fails too if one of the files is in no unit
"""

import concurrent.futures
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "specfrac-tidy"
VERSION = subprocess.run(["clang-tidy", "--version"], capture_output=True, check=True).stdout.splitlines()[0]


def check(command: list[str]) -> tuple[bool, set[Path]]:
    """Whether the unit is clean, and the files that it holds."""
    *flags, file = command[1:]
    code = subprocess.run([*command, "-E", "-C"], capture_output=True, check=True).stdout
    files = {Path(name.decode()).resolve() for name in set(re.findall(rb'^# \d+ "(/.+)"', code, re.MULTILINE))}
    # All that the verdict depends on: the tool, its settings, the flags, and the code with its comments.
    text = b"".join([VERSION, (ROOT / ".clang-tidy").read_bytes(), " ".join(command).encode(), code])
    stamp = PASSED / hashlib.sha256(text.replace(bytes(ROOT), b"")).hexdigest()
    if stamp.exists():
        return True, files
    tidy = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file, "--", *flags, "-Wno-error"]
    # On some machines, bugprone-narrowing-conversions of version 14 crashes on a bit-field whose width depends on a
    # template parameter. The second try runs every check again, without the templates that the file never uses.
    for tried in tidy, [*tidy, "-fdelayed-template-parsing"]:
        result = subprocess.run(tried, capture_output=True, text=True)
        if result.returncode >= 0:
            break
    if result.returncode == 0:
        stamp.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0, files


def main(build: Path, wanted: set[Path]) -> int:
    commands: dict[str, list[str]] = {}  # by the unit's text, since several targets compile the same
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        commands.setdefault(Path(entry["file"]).read_text(), words[:words.index("-o")] + [entry["file"]])
    PASSED.mkdir(parents=True, exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts, files = zip(*pool.map(check, commands.values()))
    missed = wanted.difference(*files)
    for file in sorted(missed):
        print(f"{file.relative_to(ROOT)}: no target compiles it, so clang-tidy has not seen it")
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} units are clean")
    return 0 if all(verdicts) and not missed else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]}))
