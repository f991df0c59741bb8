"""What the formats share in spelling out a plan."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..instrument import Worklist
from ..plan import Transfer, TransferPlan
from ..units import PL_PER_UL

FRESH_TIPS = "Set a fresh tip for every line."


def microlitres(volume: int) -> str:
    """With a decimal point even when whole, as upstream PoolPy writes it."""
    return str(volume / PL_PER_UL)


def delimited(rows: Iterable[Sequence[object]], delimiter: str = ",") -> bytes:
    """Lines for Windows. Nothing is quoted, since instruments' parsers may not know quoting."""
    return "".join(delimiter.join(map(str, row)) + "\r\n" for row in rows).encode()


def stages(plan: TransferPlan) -> dict[str, tuple[Transfer, ...]]:
    """The diluent, if any, and then the samples, by the word for each in file names."""
    return ({"diluent": plan.top_ups} if plan.top_ups else {}) | {"protocol": plan.transfers}


def csv_per_stage(
    plan: TransferPlan,
    header: Sequence[str],
    row: Callable[[Transfer], Sequence[object]],
    note: str,
) -> list[Worklist]:
    """The diluent gets a file of its own, since software may reorder the lines within one."""
    return [
        Worklist(f"{stage}.csv", delimited([header, *map(row, transfers)]), note)
        for stage, transfers in stages(plan).items()
    ]


def part_name(stage: str, number: int, parts: int) -> str:
    """A file name that sorts in running order."""
    return f"{stage}.csv" if parts == 1 else f"{stage}_{number:0{len(str(parts))}}.csv"


def render(template: str, **values: object) -> bytes:
    """Fill in a template of this folder. Values are escaped in HTML templates."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=".html" in template,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["literal"] = ascii
    return environment.get_template(template).render(values).encode()
