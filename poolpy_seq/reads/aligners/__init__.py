"""The aligners that `align.aligner` can name. The Snakefile reads this.

To add one, implement `Aligner` in a module here, and list it below, in the schema and in
envs/align.yaml.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poolpy_seq.reads.align_settings import AlignSettings, chosen
from poolpy_seq.reads.aligners.bowtie2 import Bowtie2
from poolpy_seq.reads.aligners.interface import Aligner
from poolpy_seq.reads.aligners.minimap2 import Minimap2

ALIGNERS: dict[str, type[Aligner]] = {"bowtie2": Bowtie2, "minimap2": Minimap2}


def prebuilt_index(config: Mapping[str, Any]) -> list[str]:
    """The files of `reference.index`, as a rule's input. Empty where none is given."""
    aligner, given = ALIGNERS[config["align"]["aligner"]], config["reference"]["index"]
    return [str(path) for path in aligner.find_index(Path(given).expanduser())] if given else []


def check_alignment(config: Mapping[str, Any]) -> None:
    """Refuse settings, or a prebuilt index, that the chosen aligner cannot use."""
    ALIGNERS[config["align"]["aligner"]].options(AlignSettings(**chosen(AlignSettings, config)))
    prebuilt_index(config)
