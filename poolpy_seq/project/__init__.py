"""What the Snakefile needs while it is parsed: the checked project, targets and resources."""

from poolpy_seq.project.loading import Project, load_project
from poolpy_seq.project.rules import Targets, code_digest, memory, minutes
from poolpy_seq.project.session import Session

__all__ = [
    "Project",
    "Session",
    "Targets",
    "code_digest",
    "load_project",
    "memory",
    "minutes",
]
