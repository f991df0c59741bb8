"""Made-up results of 96 samples in 16 pools, in the layouts that instruments export."""

import numpy as np

from poolpy_core.designs import choose_design
from poolpy_core.readouts import decode_files
from poolpy_core.tables import Upload

DESIGN = choose_design(96, max_positives=2).design
WELLS = [f"{'AB'[number // 12]}{number % 12 + 1}" for number in range(16)]


def file(text, name="results.txt"):
    return Upload(name, text if isinstance(text, bytes) else text.encode())


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


MAP = file(lines([("pool", "well"), *zip(DESIGN.pools, WELLS, strict=True)]), "map.csv")


def pools_of(*samples):
    return DESIGN.matrix[[DESIGN.samples.index(sample) for sample in samples]].any(axis=0)


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, 16)


HITS = pools_of("S10", "S57")
SIGNALS = (np.where(HITS, 1.9, 0.08) * (1 + noise(0.08))).round(3).tolist()
CTS = (28 + noise(0.4)).round(2).tolist()


def cts(undetermined="Undetermined", hits=HITS):
    return [ct if hit else undetermined for ct, hit in zip(CTS, hits, strict=True)]


def tms(seed=0, **shifts):
    total = sum(pools_of(sample) * shift for sample, shift in shifts.items())
    return (52 + total + noise(0.12, seed)).round(2)


def plate(values, rows=8, columns=12, empty=0.07):
    """The values from A1 on, twelve to a row, as rows of a plate without labels."""
    cells = [[empty] * columns for _ in range(rows)]
    for number, value in enumerate(values):
        cells[number // 12][number % 12] = value
    return cells


def grid(values, corner="", end=(), **shape):
    cells = plate(values, **shape)
    body = [[chr(ord("A") + number), *row, *end] for number, row in enumerate(cells)]
    return [[corner, *range(1, len(cells[0]) + 1)], *body]


def by_pool(header, values, *more_rows):
    return lines([("pool", header), *zip(DESIGN.pools, values, strict=True), *more_rows])


def decoded(text, **options):
    return decode_files(DESIGN, file(text), **{"max_positives": 2} | options)


def answer(text, **options):
    [row] = decoded(text, **options).table.itertuples()
    return row.status, row.positives, row.candidates


def told(text, **options):
    return "\n".join(decoded(text, **options).sentences)


RIGHT = ("unique", "S10,S57", "")
