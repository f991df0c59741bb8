"""The settings of the config's `align` section, grouped by the step that uses them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal


@dataclass(frozen=True)
class FilterSettings:
    """Which alignments count, whoever made them."""

    max_insert: int = 500
    min_mapq: int = 0
    circular: bool | Sequence[str] = False


@dataclass(frozen=True)
class AlignSettings(FilterSettings):
    aligner: str = "bowtie2"
    bowtie2_options: str = ""
    shortcut: bool = True
    trim_adapters: bool | Literal["auto"] = False
    adapters: Sequence[str] = ()


@dataclass(frozen=True)
class FragmentSettings:
    keep_duplicates: bool = False
    fragment_length: int = 200
    circular: bool | Sequence[str] = False


def chosen(kind: type, config: Mapping[str, Any]) -> dict[str, Any]:
    """One group's values, as plain data for a rule's params."""
    given = {**config["reference"], **config["align"]}
    return {field.name: given[field.name] for field in fields(kind)}
