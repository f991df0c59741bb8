"""Decoding each batch's tracks apart, into one table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from poolpy_seq.assays.batches import Batch, join_tables
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment


def batch_experiment(experiment: Experiment, batch: Batch) -> Experiment:
    """The part of a whole run's experiment that is this batch's."""
    names = [*(name for replicates in batch.pools.values() for name in replicates), *batch.controls]
    libraries = {name: experiment.libraries[name] for name in names}
    return replace(
        experiment,
        design=batch.design,
        libraries=libraries,
        pools=batch.pools,
        controls=batch.controls,
    )


def decode_batches(
    experiment: Experiment, batches: Sequence[Batch], decode: Callable[[Experiment], Decoding]
) -> Decoding:
    """Events are numbered throughout. Other batches' pools and libraries are left empty."""
    parts = [decode(batch_experiment(experiment, batch)) for batch in batches]
    events = join_tables(batches, [part.events for part in parts])
    events["event"] = [f"E{number + 1}" for number in events.index]
    # Nullable, or the gaps would turn counts into rounded decimals.
    signal = pd.concat([part.signal.convert_dtypes() for part in parts], ignore_index=True)
    signal["event"] = events["event"]
    return Decoding(events, signal, join_tables(batches, [part.checks for part in parts]))
