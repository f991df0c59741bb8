"""The names of the samples, from a sheet or a plain list."""

import logging
import re

from ..errors import InputError
from ..limits import MAX_SAMPLES
from ..names import name_problems
from ..tables import Source, read_grid

logger = logging.getLogger(__name__)

_LABELS = ("sample", "sample name", "sample id", "samples", "name", "id")
_FOOTER = re.compile(r"(grand )?total|sum|\W{3,}", re.IGNORECASE)


def read_samples(source: Source) -> list[str]:
    """The column `sample` (or `name`, or `id`) of a sheet, or else a list with a name a line."""
    grid = read_grid(source, _LABELS)
    table = grid.with_header(_LABELS)
    if grid.cells.shape[1] == 1 and table.find(*_LABELS) is None:
        names, lines = grid.cells[:, 0].tolist(), grid.lines
        logger.warning(
            "%s has no header 'sample', so '%s' is the first sample.", grid.source, names[0]
        )
    else:
        names, lines = table.cells[:, table.require(*_LABELS)].tolist(), table.lines
    if not 0 < len(names) <= MAX_SAMPLES:
        raise InputError(f"{grid.source}: list from 1 to {MAX_SAMPLES:,} samples, one a line.")
    if "" in names:
        line = lines[names.index("")]
        raise InputError(f"{grid.source}, line {line}: the sample has no name. Give it one.")
    if problems := name_problems(names, "sample"):
        raise InputError(*(f"{grid.source}: {problem}" for problem in problems))
    if _FOOTER.fullmatch(names[-1]):
        logger.warning("%s, line %d: '%s' was read as a sample.", grid.source, lines[-1], names[-1])
    return names
