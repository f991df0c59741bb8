"""The names of the samples, from a sheet or a plain list."""

import logging
import re
import shlex

from ..errors import InputError
from ..limits import MAX_SAMPLES
from ..names import name_problems
from ..tables import Source, read_grid
from ..tables.well_maps import drawn_plates, wells_column

logger = logging.getLogger(__name__)

SAMPLE_LABELS = ("sample", "sample name", "sample id", "samples", "name", "id")
_FOOTER = re.compile(r"(grand )?total|sum|\W{3,}", re.IGNORECASE)


def read_samples(source: Source) -> list[str]:
    """Read the names of the samples.

    Parameters
    ----------
    source
        A sheet with a column `sample` (or `name`, or `id`), plates drawn as grids, or a list with
        a name a line.

    Returns
    -------
    list of str
        The names in the file's order. Plates are read row by row.
    """
    grid = read_grid(source, SAMPLE_LABELS)
    table = grid.with_header(SAMPLE_LABELS)
    if plates := drawn_plates(grid):
        filled = [cell for plate in plates for cell in plate.cells.values() if cell.text]
        names, lines = [cell.text for cell in filled], [cell.line for cell in filled]
    elif grid.cells.shape[1] == 1 and table.find(*SAMPLE_LABELS) is None:
        names, lines = grid.cells[:, 0].tolist(), grid.lines.tolist()
        logger.warning(
            "%s has no header 'sample', so '%s' is the first sample.", grid.source, names[0]
        )
    else:
        names, lines = table.cells[:, table.require(*SAMPLE_LABELS)].tolist(), table.lines.tolist()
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


def warn_of_wells(source: Source) -> None:
    """Say how to pass a sheet's wells to the robot, since a design file holds only the names."""
    grid = read_grid(source, SAMPLE_LABELS)
    if drawn_plates(grid) or wells_column(grid.with_header(SAMPLE_LABELS)):
        logger.warning(
            "%s gives the samples' wells, which a design file does not keep. To draw the samples "
            "from those wells, add --sample-sheet %s to poolpy robot.",
            grid.source,
            shlex.quote(grid.source),
        )
