"""Coverage tracks as pseudo-fragments, which are called and decoded like any library.

A track does not say how many fragments made it, and that number sets its counting noise. It is
estimated from the track's roughness: the fewer fragments, the more jagged it is.
"""

import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from poolpy_core import InputError
from poolpy_core.files import write_text
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import tile
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.track_files import BIN, Floats, read_track

logger = logging.getLogger(__name__)

Values = Literal["coverage", "difference", "log2_ratio"]

#: Background fragments per base. A smoothed track would otherwise claim any depth.
_MAX_DEPTH = 0.5
#: Cut off at zero, a difference keeps the background's rises and loses its dips. The rises would
#: be taken for peaks if counting noise did not hide them.
_MAX_DEPTH_IF_CLIPPED = 0.08
_MOST_FRAGMENTS = 30_000_000
#: The depth that a subtracted control is taken to have had.
_SUBTRACTED_DEPTH = 0.2
_BACKGROUND_SHARE = 0.8
_NEIGHBOURHOOD = 21
_LARGEST_LOG2 = 30


def import_track(
    library: str,
    paths: Sequence[str],
    genome: Genome,
    values: Values,
    fragment_length: int,
    outputs: tuple[str | Path, str | Path],
) -> None:
    """Write the pseudo-fragments and their summary. Several files, such as strands, are added."""
    level = sum(_linear(read_track(path, genome), values, path) for path in paths)
    fragments = track_fragments(np.asarray(level), genome, fragment_length, values == "difference")
    warnings = []
    if not len(fragments):
        warnings.append(f"Library {library} ({', '.join(paths)}): the track holds no signal.")
        logger.warning("%s", warnings[0])
    fragments.save(outputs[0])
    summary: dict[str, object] = {
        "library": library,
        "source": "track",
        "layout": "single",
        "files": list(paths),
        **dict.fromkeys(["reads", "usable", "fragments"], len(fragments)),
        **dict.fromkeys(["alignment_rate", "trimmed"]),
        "duplication": 0.0,
        "duplicates_removed": False,
        "insert_size": {"median": None, "histogram": {"lengths": [], "counts": []}},
        "warnings": warnings,
    }
    write_text(outputs[1], json.dumps(summary, ensure_ascii=False) + "\n")


def track_fragments(
    level: Floats, genome: Genome, fragment_length: int, is_difference: bool = False
) -> Fragments:
    """Fragments whose midpoints follow `level` as evenly as they can, so that no noise is added."""
    is_clipped = is_difference and level.min() >= 0
    background, roughness = _background_and_roughness(level, is_clipped)
    # Coverage is a random walk, with a step at each of a fragment's two ends.
    rough_at_unit_depth = np.sqrt(2 * BIN) / fragment_length
    max_depth = _MAX_DEPTH_IF_CLIPPED if is_clipped else _MAX_DEPTH
    if is_difference and level.any():
        restored = roughness * np.sqrt(_SUBTRACTED_DEPTH) / rough_at_unit_depth or 1.0
        level, background = np.maximum(level - background + restored, 0), restored
    starts, ends = tile(genome, BIN)
    areas = np.append(0, np.cumsum(level * (ends - starts)))
    if not background > 0:
        return Fragments.collect(starts[:0], ends[:0])

    depth = (rough_at_unit_depth * background / roughness) ** 2 if roughness else max_depth
    count = round(min(min(depth, max_depth) * areas[-1] / background, _MOST_FRAGMENTS))
    quantiles = (np.arange(count) + 0.5) * (areas[-1] / max(count, 1))
    middles = np.interp(quantiles, areas, np.append(starts, genome.size)).astype(np.int64)
    lows, highs = genome.contig_bounds(middles)
    lefts = middles - fragment_length // 2
    return Fragments.collect(
        np.maximum(lefts, lows), np.minimum(lefts + fragment_length, highs), keep_duplicates=True
    )


def _linear(track: Floats, values: Values, path: str) -> Floats:
    if values == "log2_ratio":
        if track.max() > _LARGEST_LOG2:
            raise InputError(
                f"{path} reaches {track.max():g}, which is too large for a log2 ratio. "
                "Change 'tracks.values'."
            )
        return np.exp2(track)
    if values == "coverage" and track.min() < 0:
        raise InputError(
            f"{path} has negative values, so it is not coverage. Set 'tracks.values' to difference "
            "if a control was subtracted, or to log2_ratio."
        )
    return track


def _background_and_roughness(level: Floats, is_clipped: bool) -> tuple[float, float]:
    """The mean level away from peaks and gaps, and the spread of its second differences there."""
    if len(level) < _NEIGHBOURHOOD:
        return float(level.mean()), 0.0
    around = np.convolve(np.abs(level), np.ones(_NEIGHBOURHOOD), mode="same")[1:-1]
    if not (covered := around > 0).any():
        return 0.0, 0.0
    is_background = covered & (around <= np.quantile(around[covered], _BACKGROUND_SHARE))
    seen = (
        is_background & (level[:-2] > 0) & (level[1:-1] > 0) & (level[2:] > 0)
        if is_clipped
        else is_background
    )
    roughness = np.diff(level, 2)[seen if seen.any() else is_background].std()
    return float(level[1:-1][is_background].mean()), float(roughness)
