"""One experiment: its config, design and libraries, checked against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolpy_core import Design
from poolpy_core.errors import Problems
from poolpy_core.names import file_stems
from poolpy_seq.project import cross_checks
from poolpy_seq.project.archived import FinishedLibraries
from poolpy_seq.project.assay_checks import TABLE_SIGNALS
from poolpy_seq.project.batches import check_batches
from poolpy_seq.project.config import check_config
from poolpy_seq.project.fingerprints import Fingerprints
from poolpy_seq.project.rounds import assign_rounds, checked_rounds, join_rounds
from poolpy_seq.project.sheet import read_libraries
from poolpy_seq.reads.libraries import Library


@dataclass(frozen=True)
class Project:
    #: Every key of the schemas. One that was not given and has no default is None.
    config: dict[str, Any]
    #: The pools of all rounds.
    design: Design
    #: The options of each format of worklists to write.
    worklists: dict[str, dict[str, Any]]
    #: By file stem, in the sheet's order. Empty before sequencing.
    libraries: dict[str, Library]
    #: Each sample's file stem, in the design's order. Empty before sequencing.
    sample_stems: dict[str, str]
    #: The stems of the libraries whose raw files are gone, so that their fragments are reused.
    archived: frozenset[str] = frozenset()
    #: The design of each round. The first is the one that results/design/design.csv records.
    rounds: tuple[Design, ...] = ()

    @property
    def design_file(self) -> str:
        """The file that holds `design`, for rules that decode it."""
        return f"results/design/{'all_rounds' if len(self.rounds) > 1 else 'design'}.csv"

    def stems(self, *roles: str) -> list[str]:
        """The libraries that have one of these roles, or all of them."""
        return [stem for stem, one in self.libraries.items() if one.role in roles or not roles]

    def sheet(self, *roles: str) -> list[dict[str, str]]:
        """The same libraries as plain data, which a rule's params can carry to a script."""
        fields = ("name", "stem", "role", "target", "batch", "round")
        return [
            {field: getattr(self.libraries[stem], field) for field in fields}
            for stem in self.stems(*roles)
        ]


def load_project(
    given: Mapping[str, Any], source: str = "config", results: Path = Path("results")
) -> Project:
    """Check everything that can be checked before a job starts, and list all that is wrong."""
    problems = Problems()
    config = check_config(given, source, problems)
    settings = config.settings
    design = cross_checks.checked_design(config, results, problems)
    worklists = cross_checks.checked_worklists(config, design, "robot" in given, problems)
    rounds = checked_rounds(config, design, results, problems)
    design = join_rounds(rounds) if rounds else None
    libraries: list[Library] = []
    sample_stems: dict[str, str] = {}
    archived: frozenset[str] = frozenset()
    if settings["libraries"]:
        finished = FinishedLibraries(settings, results, Fingerprints())
        have_sources = settings["signal"] not in TABLE_SIGNALS
        libraries = read_libraries(
            settings["libraries"],
            design,
            problems,
            have_sources=have_sources,
            is_finished=finished.includes,
        )
        libraries = assign_rounds(libraries, rounds, settings["libraries"], problems)
        archived = finished.archived(libraries, problems)
        cross_checks.check_sequencing(config, libraries, results, problems)
        with problems.gathering():
            sample_stems = file_stems(design.samples if design else (), "sample")
    problems.raise_if_any()
    assert design is not None
    by_stem = {library.stem: library for library in libraries}
    project = Project(settings, design, worklists, by_stem, sample_stems, archived, rounds)
    if libraries:
        # Batches can be set against the design only once every pool has its library.
        check_batches(design, project.sheet(), settings["libraries"])
    return project
