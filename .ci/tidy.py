"""Runs clang-tidy on every C++ file of a build, and skips those that have passed in their present form."""

import concurrent.futures
import hashlib
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "specfrac-tidy"


def fingerprint(command: list[str], directory: str) -> str:
    """A hash of all that the verdict depends on: the tool, its settings, the flags, and the code with its comments."""
    code = subprocess.run([*command, "-E", "-P", "-C"], cwd=directory, capture_output=True, check=True).stdout
    version = subprocess.run(["clang-tidy", "--version"], capture_output=True, check=True).stdout.splitlines()[:1]
    settings = [path.read_bytes() for path in sorted(ROOT.glob("**/.clang-tidy"))]
    text = b"".join([*version, *settings, " ".join(command).encode(), code])
    return hashlib.sha256(text.replace(bytes(ROOT), b"")).hexdigest()


def check(file: str, command: list[str], directory: str) -> bool:
    stamp = PASSED / fingerprint(command, directory)
    if stamp.exists():
        return True
    flags = [flag for flag in command[1:] if flag not in (file, "-Werror")]
    # On some machines, bugprone-narrowing-conversions of version 14 crashes on a bit-field whose width depends on a
    # template parameter. The second try runs every check again, without the templates that the file never uses.
    for tried in flags, [*flags, "-fdelayed-template-parsing"]:
        result = subprocess.run(["clang-tidy", "--quiet", file, "--", *tried], cwd=directory,
                                capture_output=True, text=True)
        if result.returncode >= 0:
            break
    if result.returncode == 0:
        stamp.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    commands: dict[str, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        commands.setdefault(entry["file"], words[:words.index("-o")] + [entry["file"]])
    PASSED.mkdir(parents=True, exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(lambda file: check(file, commands[file], str(build)), commands))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} files are clean")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
