"""Decoding a table of counts, whose background comes from the table itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..design import Design
from ..likelihood import Decoded, Signal
from ..likelihood.decoder import Direction, infer_counts
from ..likelihood.lone_peaks import Replicates
from ..likelihood.signal import Floats
from .count_baseline import feature_signal, library_sizes
from .libraries import Round

_SIGNS = {"gain": 1, "loss": -1, "both": 0}


def decode_count_features(
    design: Design,
    counts: pd.DataFrame,
    rounds: Sequence[Round],
    *,
    direction: Direction,
    min_probability: float,
    labels_checked: bool,
    elsewhere: pd.DataFrame | None = None,
) -> tuple[Decoded, Floats]:
    """The calls, and by feature and pool the enrichment over the background.

    `elsewhere` holds counts that are not decoded, and only help to scale the libraries.
    """
    scaling = counts if elsewhere is None else pd.concat([counts, elsewhere], ignore_index=True)
    signals, depths, replicates = [], {}, {}
    for one in rounds:
        names = one.libraries
        pools = [[*map(names.index, libraries)] for libraries in one.pools.values()]
        controls = [*map(names.index, one.controls)]
        everything, values = scaling[names].to_numpy(float), counts[names].to_numpy(float)
        sizes = library_sizes(everything, controls, _SIGNS[direction])
        signals.append(feature_signal(values, sizes, pools, controls, _SIGNS[direction]))
        for (pool, libraries), columns in zip(one.pools.items(), pools, strict=True):
            depths[pool] = everything[:, columns].sum()
            # For a loss it is enough that replicates which disagree raise a feature's noise.
            if len(columns) > 1 and direction != "loss":
                replicates[pool] = Replicates(libraries, values[:, columns], sizes[columns])
    order = pd.Index(depths).get_indexer(list(design.pools))
    seen, background, noise = (
        np.hstack([getattr(one, part) for one in signals])[:, order]
        for part in ("counts", "background", "noise")
    )
    signal = Signal(seen, background, noise)
    inference = infer_counts(
        design,
        signal,
        min_probability=min_probability,
        direction=direction,
        depths=[depths[pool] for pool in design.pools],
        labels_checked=labels_checked,
        replicates=replicates,
    )
    return inference.checked(design), signal.enrichment
