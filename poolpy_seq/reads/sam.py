"""SAM's flags and header lines."""

from collections.abc import Iterable, Sequence

PAIRED, PROPER, UNMAPPED, MATE_UNMAPPED, REVERSE, MATE_REVERSE, FIRST, SECOND = (
    1 << bit for bit in range(8)
)
QC_FAILED, DUPLICATE = 0x200, 0x400
NOT_PRIMARY = 0x900


def header_tags(line: bytes) -> dict[str, str]:
    fields = line.decode(errors="replace").rstrip().split("\t")[1:]
    return {field[:2]: field[3:] for field in fields}


def program_line(**tags: str) -> bytes:
    """A @PG line with the tags that are not empty."""
    fields = (f"{tag}:{' '.join(value.split())}" for tag, value in tags.items() if value)
    return "\t".join(["@PG", *fields]).encode(errors="surrogateescape") + b"\n"


def with_own_step(header: Sequence[bytes], step: str, description: str) -> list[bytes]:
    """The header with a last @PG line, for a step that this package carried out itself."""
    ids = [header_tags(line).get("ID", "") for line in header if line.startswith(b"@PG")]
    name = f"poolpy.{step}"
    if name in ids:
        name += f".{len(ids)}"
    previous = ids[-1] if ids else ""
    return [*header, program_line(ID=name, PP=previous, PN="poolpy-workflow", DS=description)]


def merge_headers(headers: Iterable[Sequence[bytes]]) -> list[bytes]:
    """Headers with the same contigs, as one. Of lines that share an ID, the first is kept."""
    lines: dict[object, bytes] = {}
    for header in headers:
        for line in header:
            has_id = line.startswith((b"@PG", b"@RG"))
            lines.setdefault((line[:3], header_tags(line).get("ID")) if has_id else line, line)
    return list(lines.values())
