"""What the pools' noise is made of, from their covariance away from peaks.

A bias moves all pools. Faint sites move only those that have a sample in common, and where they
cover much of the genome they would otherwise pass for noise and hide the sites above them.
"""

from dataclasses import dataclass

import numpy as np

from poolpy_core.likelihood.signal import Floats
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, Flags, Numbers

MIN_PLACES = 60
_MIN_SHARED = 0.01
# The rest of what faint sites add still disturbs the pools that lack another sample's site.
_SHARE_TAKEN_OUT = 0.5
# Below this noise, faint sites cannot be told from a bias that some pools feel more than others.
_MIN_NOISE = 0.2


@dataclass(frozen=True)
class NoiseParts:
    #: The relative error that all pools have in common.
    shared: float
    #: By pool, the share of its variance that its samples cause.
    from_samples: Floats

    @classmethod
    def measure(cls, counts: Bins, expected: Bins, centres: Numbers, codes: Flags) -> "NoiseParts":
        """From the windows around `centres`. `codes` is the design."""
        pools = counts.shape[1]
        if len(centres) < MIN_PLACES or pools < 2:
            return cls(_MIN_SHARED, np.zeros(pools))
        windows = (centres[:, None] + np.arange(BINS_PER_WINDOW) - BINS_PER_WINDOW // 2) % len(
            counts
        )
        means = expected[windows].sum(axis=1) + 0.5
        covariances = np.cov((counts[windows].sum(axis=1) + 0.5) / means, rowvar=False)
        variances = covariances.diagonal() - (1 / means).mean(axis=0)

        others = ~np.eye(pools, dtype=bool)
        linked = others & (codes.T @ codes)
        apart = others & ~linked
        shared = np.median(covariances[apart if apart.any() else others])
        # A sample shows once for each other pool that it is in. One in no other is like the rest.
        showings = codes.T @ (codes.sum(axis=1) - 1) / np.maximum(codes.sum(axis=0), 1)
        from_samples = ((covariances - shared) * linked).sum(axis=1) / np.maximum(showings, 1)
        return cls(
            float(np.sqrt(max(shared, _MIN_SHARED**2))),
            np.clip(from_samples / np.maximum(variances, _MIN_SHARED**2), 0, 1),
        )

    def without_faint_sites(self, noise: Bins) -> Bins:
        usual = np.median(noise[::BINS_PER_WINDOW], axis=0) ** 2
        taken_out = (_SHARE_TAKEN_OUT * self.from_samples * usual).astype(np.float32)
        return np.sqrt(np.maximum(noise**2 - taken_out, np.minimum(noise, _MIN_NOISE) ** 2))
