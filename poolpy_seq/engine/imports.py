"""The code behind a script: every module of ours that it imports, directly or not."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from poolpy_seq.project.fingerprints import digest

_PACKAGES = Path(__file__).resolve().parents[2]
# Parsing these statements alone takes a tenth of the time of parsing every module.
_IMPORT = re.compile(r"^[ \t]*((?:from [\w.]+ )?import (?:\([^)]*\)|.*))", re.MULTILINE)


def code_digest(script: Path) -> str:
    """Changes when the script changes, or a module that it reaches, or a data file of one."""
    modules = reached_from(script)
    folders = sorted({module.parent for module in modules})
    data = [path for folder in folders for path in _data_files(folder)]
    return digest([_content(path) for path in (script, *modules, *data)])


def reached_from(script: Path) -> list[Path]:
    """Our modules that the script can import. Imports inside functions count."""
    reached: set[Path] = set()
    waiting = [script]
    while waiting:
        names = imported_names(waiting.pop())
        found = {path for name in names for path in _sources(_PACKAGES, name)}
        waiting += found - reached
        reached |= found
    return sorted(reached)


@cache
def imported_names(path: Path) -> frozenset[str]:
    """The full dotted name of everything that a file imports."""
    names = set()
    for statement in _IMPORT.findall(path.read_text(encoding="utf-8")):
        try:
            node = ast.parse(statement).body[0]
        except SyntaxError:  # A line of a docstring.
            continue
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            package = path.relative_to(_PACKAGES).parts[: -node.level] if node.level else ()
            module = ".".join([*package, *filter(None, [node.module])])
            names |= {f"{module}.{alias.name}" for alias in node.names}
    return frozenset(names)


@cache
def _sources(packages: Path, name: str) -> list[Path]:
    """The files that importing this name runs, its packages' included."""
    parts = name.split(".")
    if parts[0] not in ("poolpy_core", "poolpy_seq"):
        return []
    stems = [packages.joinpath(*parts[:end]) for end in range(1, len(parts) + 1)]
    candidates = [path for stem in stems for path in (stem / "__init__.py", Path(f"{stem}.py"))]
    return [path for path in candidates if path.is_file()]


def _data_files(folder: Path) -> Iterator[Path]:
    """Templates and tables beside a package's modules."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__")) or path.name == "bundled" or path.suffix == ".py":
            continue
        if path.is_file():
            yield path
        elif not any(path.glob("*.py")):
            yield from _data_files(path)


@cache
def _content(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
