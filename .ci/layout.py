"""Checks the tree against the table of folders in docs/architecture.md. It compiles nothing, so it takes a moment."""

import functools
import re
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

# The headers by which a library shows. Trilinos comes with deal.II, and counts as a part of it.
LIBRARIES = {"MPI": ("mpi.h",), "deal.II": ("deal.II/", "Epetra_", "ml_")}
# The folders of those public headers whose paths name others.
MOVED = {"specfrac/solvers/fractional_operator.h": "driver", "specfrac/operators/function_operator.h": "driver"}
MOST_FILES = 32
OPENINGS = {".cc": "// ", ".h": "// ", ".py": '"""', ".cmake": "# ", ".sh": "# "}


@dataclass
class Folder:
    may_use: set[str]
    libraries: set[str]


class Tree:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.folders: dict[str, Folder] = {}
        page = (root / "docs/architecture.md").read_text()
        table = page.split("## Folders")[1].split("\n#")[0]
        for name, used, libraries in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|(.*)\|$", table, re.MULTILINE):
            earlier = re.findall(r"`(\w+)`", used)
            if not set(earlier) <= set(self.folders):
                raise SystemExit(f"docs/architecture.md: {name} may only use folders that stand above it")
            may_use = {name}.union(*(self.folders[other].may_use for other in earlier))
            self.folders[name] = Folder(may_use, {library for library in LIBRARIES if library in libraries})

    def code(self, *tops: str) -> list[Path]:
        return sorted(file for top in tops for file in (self.root / top).rglob("*") if file.suffix in OPENINGS)

    def find(self, header: str, beside: Path) -> Optional[Path]:
        return first_file(header, beside.parent, self.root / "source", self.root / "include")

    def folder_of(self, file: Path) -> str:
        top, *parts = file.relative_to(self.root).parts
        return MOVED.get("/".join(parts), parts[1]) if top == "include" else parts[0] if top == "source" else top

    def libraries_of(self, file: Path, seen: set[Path]) -> set[str]:
        """Those that it includes, also through our own headers."""
        found = set()
        for header in includes_of(file):
            own = self.find(header, file)
            if own is None:
                found |= {library for library, starts in LIBRARIES.items() if header.startswith(starts)}
            elif own not in seen:
                seen.add(own)
                found |= self.libraries_of(own, seen)
        return found

    def faults_of(self, file: Path) -> Iterator[str]:
        name = self.folder_of(file)
        if name not in self.folders:
            yield "its folder is missing from docs/architecture.md"
            return
        for header in includes_of(file):
            own = self.find(header, file)
            if own is not None and self.folder_of(own) not in self.folders[name].may_use:
                yield f"it includes {header}, but {name} may not use {self.folder_of(own)}"
        for library in sorted(self.libraries_of(file, set()) - self.folders[name].libraries):
            yield f"it reaches {library}, which {name} may not use"

    def faults(self) -> Iterator[str]:
        for file in self.code("source", "include"):
            yield from (f"{file.relative_to(self.root)}: {fault}" for fault in self.faults_of(file))
        for file in self.code("source", "include", "tests", "benchmarks", "scripts", "cmake", "docs", ".ci"):
            if not file.read_text().startswith(OPENINGS[file.suffix]):
                yield f"{file.relative_to(self.root)}: it must open with a sentence on its job"
        for name in self.folders:
            for place in f"source/{name}", f"tests/{name}":
                if not self.code(place):
                    yield f"{place}: it holds no code"
        for folder, count in Counter(file.parent for file in self.code("source")).items():
            if count > MOST_FILES:
                yield f"{folder.relative_to(self.root)}: it holds {count} files; split it by their jobs"


@functools.cache
def first_file(name: str, *folders: Path) -> Optional[Path]:
    return next(((folder / name).resolve() for folder in folders if (folder / name).is_file()), None)


@functools.cache
def includes_of(file: Path) -> list[str]:
    return re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', file.read_text(), re.MULTILINE)


def main(root: Path) -> int:
    faults = list(Tree(root.resolve()).faults())
    print("\n".join(faults) or "layout: every folder keeps to what it may use")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1]))
