"""What the user is told before the first job and after the last."""

import sys
from collections.abc import Mapping
from typing import Any

from poolpy_core import InputError
from poolpy_seq.project.loading import Project, load_project


def open_project(config: Mapping[str, Any]) -> Project:
    try:
        return load_project(config)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
