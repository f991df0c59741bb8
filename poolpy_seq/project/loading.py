"""One experiment: its config, design and libraries, checked against each other."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolpy_core import Design
from poolpy_core.errors import Problems
from poolpy_core.names import file_stems
from poolpy_seq.libraries import Library
from poolpy_seq.project.config import check_config
from poolpy_seq.project.sheet import read_libraries

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Project:
    #: Every key of the schemas. One that was not given and has no default is None.
    config: dict[str, Any]
    design: Design
    #: By file stem, in the sheet's order. Empty before sequencing.
    libraries: dict[str, Library]
    #: Each sample's file stem, in the design's order. Empty before sequencing.
    sample_stems: dict[str, str]

    def stems(self, *roles: str) -> list[str]:
        """The libraries that have one of these roles, or all of them."""
        return [stem for stem, one in self.libraries.items() if one.role in roles or not roles]

    def sheet(self, *roles: str) -> list[dict[str, str]]:
        """The same libraries as plain data, which a rule's params can carry to a script."""
        chosen = (self.libraries[stem] for stem in self.stems(*roles))
        return [
            {
                "name": one.name,
                "stem": one.stem,
                "role": one.role,
                "target": one.target,
                "batch": one.batch,
            }
            for one in chosen
        ]


def load_project(
    given: Mapping[str, Any], source: str = "config", results: Path = Path("results")
) -> Project:
    """Check everything that can be checked before a job starts, and list all that is wrong."""
    from poolpy_core import read_design

    problems = Problems()
    checked = check_config(given, source, problems)
    config = checked.settings
    design, libraries, sample_stems = None, [], {}
    if checked.is_sound("design"):
        with problems.gathering():
            design = read_design(config["design"]["file"])
    if config["libraries"]:
        with problems.gathering():
            libraries = read_libraries(
                config["libraries"], design, problems, have_sources=config["signal"] != "counts"
            )
        with problems.gathering():
            sample_stems = file_stems(design.samples if design else (), "sample")
    problems.raise_if_any()
    assert design is not None
    return Project(config, design, {one.stem: one for one in libraries}, sample_stems)
