"""Volumes are whole picolitres, so that sums and droplet counts are exact."""

PL_PER_UL = 1_000_000
PL_PER_NL = 1_000


def picolitres(microlitres: float) -> int:
    return round(microlitres * PL_PER_UL)


def decimal(volume: int, unit: int = PL_PER_UL) -> str:
    """A volume as a plain number, never rounded and never with an exponent: `5`, `0.0025`."""
    return f"{volume / unit:.6f}".rstrip("0").rstrip(".")


def shown(volume: int) -> str:
    return f"{decimal(volume)} µL"
