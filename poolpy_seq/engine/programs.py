"""Finding a missing program before the first job starts, and not hours into a run."""

import shutil
from collections.abc import Iterable

from poolpy_core import InputError

_PACKAGES = {"bowtie2-build": "bowtie2"}


def require_programs(programs: Iterable[str]) -> None:
    """Refuse to start unless all are on PATH. A rule lists its own in `params.programs`."""
    if missing := [name for name in dict.fromkeys(programs) if not shutil.which(name)]:
        packages = " ".join(dict.fromkeys(_PACKAGES.get(name, name) for name in missing))
        raise InputError(
            f"this run needs programs that are not on PATH: {', '.join(missing)}. Add --use-conda "
            "to have them installed, or install them yourself, for example with "
            f"'conda install -c conda-forge -c bioconda {packages}'."
        )
