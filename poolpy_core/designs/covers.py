"""The search for a few samples that between them are in all of some pools."""

from .subsets import bits


class OutOfEffort(Exception):
    """The search was cut short."""


class CoverSearch:
    """Sets of pools and of samples are the bits of integers. `effort` counts down by steps."""

    def __init__(self, pools_of: list[int], samples_in: list[int], effort: int = 0) -> None:
        self.pools_of = pools_of
        self.samples_in = samples_in
        self.effort = effort

    def find(self, pools: int, samples: int, most: int, reach: int, spare: int = 0) -> int | None:
        """Up to `most` of `samples` that cover all but `spare` of `pools`, if there are such.

        No sample may be in more than `reach` of the pools.
        """
        self.effort -= 1
        if self.effort < 0:
            raise OutOfEffort
        needed = pools.bit_count() - spare
        if needed <= 0:
            return 0
        if needed > most * reach:
            return None
        if most == 1 and not spare:
            for pool in bits(pools):
                samples &= self.samples_in[pool]
                if not samples:
                    return None
            return samples & -samples
        last = pools.bit_length() - 1
        for sample in bits(samples & self.samples_in[last]):
            samples ^= 1 << sample
            rest = self.find(pools & ~self.pools_of[sample], samples, most - 1, reach, spare)
            if rest is not None:
                return rest | 1 << sample
        return self.find(pools ^ 1 << last, samples, most, reach, spare - 1) if spare else None
