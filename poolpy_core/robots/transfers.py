"""From a design and the user's options to a checked transfer plan."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from ..design import Design
from ..errors import InputError, listing
from .bench import Bench, set_up
from .layout import Deck
from .plan import Transfer, TransferPlan, Well
from .robot_options import Settings
from .stocks import read_stocks
from .units import picolitres, shown
from .volumes import Volumes, check_pipettable

_MAX_TRANSFERS = 5_000_000
_ROUNDING_WORTH_A_NOTE = 0.05


def check_settings(format: str, design: Design | None = None, **options: Any) -> None:
    """Raise the InputError that writing the worklists would.

    Parameters
    ----------
    format
        The name of a format in `FORMATS`.
    design
        Without a design, wells and sample sheets are not checked.
    **options
        The keys of the config's `robot` section, such as `sample_sheet` and `replicates`.
    """
    if design is not None:
        plan_transfers(design, format, **options)
        return
    bench = set_up(format, Settings.from_options(options))
    check_pipettable("volume", bench.settings.volume_ul, bench.pipetting)
    check_pipettable("pool volume", bench.settings.pool_volume_ul, bench.pipetting)


def plan_transfers(design: Design, format: str, **options: Any) -> TransferPlan:
    """Decide every well and volume, or raise InputError for what cannot be pipetted.

    Parameters
    ----------
    design
        The design to pipette.
    format
        The name of a format in `FORMATS`.
    **options
        The keys of the config's `robot` section, such as `sample_sheet` and `replicates`.

    Returns
    -------
    TransferPlan
    """
    settings = Settings.from_options(options)
    bench = set_up(format, settings)
    check_pipettable("pool volume", settings.pool_volume_ul, bench.pipetting)
    if not design.matrix.any():
        raise InputError("the design puts no sample in any pool. Check its file.")
    stocks = read_stocks(design, settings)
    deck = Deck(bench)
    samples = deck.sample_wells(design, stocks)
    volumes = Volumes(
        design, bench, stocks, design.matrix.nonzero(), picolitres(settings.volume_ul)
    )
    volumes.check()
    _check_length(volumes)
    pools = deck.pool_wells(design)
    diluent, top_ups = _top_ups(volumes, deck, pools)
    deck.check()
    return TransferPlan(
        design=design,
        format=format,
        settings=settings,
        wells=(*samples, *pools, *diluent),
        top_ups=tuple(top_ups),
        transfers=tuple(_transfers(volumes, samples, pools)),
        notes=tuple(_notes(volumes)),
    )


def pool_layout(design: Design, format: str, **options: Any) -> list[Well]:
    """The wells that `plan_transfers` gives the pools and controls, whatever the volumes."""
    settings = Settings.from_options(options)
    deck = Deck(set_up(format, settings))
    deck.sample_wells(design, read_stocks(design, settings))
    return deck.pool_wells(design)


def _check_length(volumes: Volumes) -> None:
    settings, most = volumes.bench.settings, volumes.bench.pipetting.most
    parts = np.concatenate([volumes.shares[volumes.members[0]], volumes.top_ups])
    trips = int(np.ceil(parts / most).sum()) * settings.replicates
    trips += -(-volumes.final // most) * settings.negative_controls
    if trips > _MAX_TRANSFERS:
        raise InputError(
            f"this takes {trips:,} transfers, and a plan holds at most {_MAX_TRANSFERS:,}. "
            "Split the samples into batches."
        )


def _transfers(volumes: Volumes, samples: list[Well], pools: list[Well]) -> Iterator[Transfer]:
    """By sample, then replicate, then pool."""
    design, bench = volumes.design, volumes.bench
    for source, code, share in zip(samples, design.matrix, volumes.shares.tolist(), strict=True):
        pieces, targets = bench.pipetting.split(share), np.flatnonzero(code).tolist()
        for replicate in range(bench.settings.replicates):
            for pool in targets:
                destination = pools[replicate * len(design.pools) + pool]
                for piece in pieces:
                    yield Transfer(source, destination, piece)


def _top_ups(volumes: Volumes, deck: Deck, pools: list[Well]) -> tuple[list[Well], list[Transfer]]:
    """The diluent's wells, as many as it takes, and the transfers out of them."""
    bench = volumes.bench
    wanted = volumes.top_ups.tolist() * bench.settings.replicates
    wanted += [volumes.final] * bench.settings.negative_controls
    if not any(wanted):
        return [], []
    usable = _usable_diluent(bench)
    pipetting = bench.pipetting._replace(most=min(bench.pipetting.most, usable))
    trips: list[tuple[int, Well, int]] = []
    opened, left = 0, 0
    for destination, volume in zip(pools, wanted, strict=True):
        for piece in pipetting.split(volume):
            if piece > left:
                opened, left = opened + 1, usable
            left -= piece
            trips.append((opened - 1, destination, piece))
    wells = deck.diluent_wells(opened)
    return wells, [
        Transfer(wells[index], destination, piece) for index, destination, piece in trips
    ]


def _usable_diluent(bench: Bench) -> int:
    labware, (least, _, step) = bench.labware["diluent"], bench.pipetting
    usable = (labware.capacity - labware.dead) // step * step
    if usable < 2 * least:
        raise InputError(
            f"a well of {labware.name} gives only {shown(usable)} of diluent, too little for "
            f"transfers of {shown(least)} or more. Choose larger diluent labware."
        )
    return usable


def _notes(volumes: Volumes) -> Iterator[str]:
    """What a user might wrongly take for granted."""
    design, stocks, settings = volumes.design, volumes.stocks, volumes.bench.settings
    if settings.plate_map is not None:
        if stocks.sheet_has_wells and settings.plate_map != settings.sample_sheet:
            yield "The sample sheet's wells are not used, since the plate map gives the wells."
    elif stocks.unused_wells:
        yield (
            f"The sample sheet's column '{stocks.unused_wells[0]}' is not used, so the samples are "
            "taken to fill their plates in the design's order. If it gives their wells, name it "
            "'well' and write them as A1, B1, ..."
        )
    if settings.equal == "volume":
        if stocks.sheet_has_concentrations:
            yield (
                "The sample sheet's concentrations are not used, since every sample gives the same "
                "volume. Ask for equal concentration to use them."
            )
    elif stocks.concentration is None:
        yield (
            "No sample sheet gives a 'concentration' column, so all stocks are taken to be "
            "equally concentrated."
        )
    off = np.abs(volumes.shares - volumes.ideal) > _ROUNDING_WORTH_A_NOTE * volumes.ideal
    if off.any():
        yield (
            f"Rounding to the instrument's step moves the amount of "
            f"{listing(list(compress(design.samples, off)))} by more than "
            f"{_ROUNDING_WORTH_A_NOTE:.0%}. A larger volume lessens that."
        )
    if empty := list(compress(design.pools, volumes.pooled == 0)):
        yield f"No sample goes into {listing(empty)}."
