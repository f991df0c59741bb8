"""Users' names for samples, pools and libraries: checked, joined, and made safe as file names."""

import csv
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from .errors import InputError, listing
from .limits import MAX_NAME_CHARACTERS

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_UNSAFE_IN_FILE_NAME = re.compile(r"[^\w.-]|^[.-]")
# File systems allow 255 bytes, and outputs add suffixes.
_MAX_STEM_BYTES = 150


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Names for things the user did not name: S1, S2, ..."""
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def name_problems(names: Sequence[str], kind: str) -> list[str]:
    """What is wrong with a list of names of one kind, such as "sample"."""
    problems = []
    for number, name in enumerate(names, start=1):
        if not name.strip():
            problems.append(f"{kind} number {number} has no name. Give it one.")
        elif len(name) > MAX_NAME_CHARACTERS or _CONTROL_CHARACTER.search(name):
            problems.append(
                f"the {kind} name {name[:40]!r} is not one line of at most "
                f"{MAX_NAME_CHARACTERS} characters. Rename it."
            )
    repeated = [name for name, count in Counter(names).items() if count > 1 and name]
    if repeated:
        problems.append(f"more than one {kind} is named {listing(repeated)}. Rename or remove one.")
    return problems


def join_names(names: Iterable[str]) -> str:
    """Names in one cell, joined by commas. One that holds a comma or quote is quoted as in CSV."""
    return ",".join(
        '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        for name in names
    )


def split_names(cell: str) -> list[str]:
    """The inverse of `join_names`."""
    return next(csv.reader([cell]))


def file_stem(name: str) -> str:
    """The name as one harmless path component: `lac I` becomes `lac_I`, and `σ70` stays."""
    stem = _UNSAFE_IN_FILE_NAME.sub("_", unicodedata.normalize("NFC", name))
    return stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")


def file_stems(names: Iterable[str], kind: str) -> dict[str, str]:
    """Each name's file stem. Names that would share a file, on any file system, are refused."""
    stems = {name: file_stem(name) for name in names}
    owners = defaultdict(list)
    for name, stem in stems.items():
        owners[stem.casefold()].append(name)
    clashes = [
        f"the {kind} names {' and '.join(map(repr, group))} would share the file name "
        f"'{stems[group[0]]}'. Rename one."
        for group in owners.values()
        if len(group) > 1
    ]
    if clashes:
        raise InputError(*clashes)
    return stems
