"""Smooth variation along the genome, held in bins."""

import numpy as np
from numpy.typing import NDArray

BIN = 50

Field = NDArray[np.float32]


def bin_count(genome_size: int) -> int:
    return -(-genome_size // BIN)


def smooth_field(rng: np.random.Generator, bins: int, scale: int) -> Field:
    """Values of unit variance that forget each other over about `scale` bases."""
    step = scale // BIN
    knots = rng.standard_normal(bins // step + 3, dtype=np.float32)
    # Sine and cosine weights keep the variance the same between knots as on them.
    angles = np.arange(step, dtype=np.float32) * np.float32(np.pi / 2 / step)
    field = knots[:-1, None] * np.cos(angles) + knots[1:, None] * np.sin(angles)
    shift = rng.integers(step)
    return field.ravel()[shift : shift + bins]
