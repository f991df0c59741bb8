"""Pools mixed from real E. coli ChIP data, so that the answer is known.

The truth comes from each sample's material before mixing, and from no decoder: a sample has a site
wherever that material is at least twice its own background, and at least a fifth as enriched as
the strongest sample there. The second condition keeps a ripple in one sample from excusing a wrong
call of another's peak. `score_assignments` then judges calls as it does for a simulation.
"""

import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pybigtools
from scipy.ndimage import uniform_filter1d

from poolpy_core import Design
from poolpy_core.files import replacing
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments

CONTIG, GENOME_SIZE = "NC_000913.3", 4_641_652
_LEAST_FOLD, _LEAST_OF_STRONGEST = 2.0, 0.2
_STEP = 10

#: A factor's replicates. Tracks of other growth conditions are left out.
TRACKS = {
    "ArgR": ["SRR3086964"],
    "Cra": ["cra_ace_1", "cra_ace_2"],
    "FlhD": ["ERR475429", "ERR475430"],
    "FlhC": ["ERR475432", "ERR475433"],
    "FliA": ["ERR475428", "ERR475431"],
    "PuuR": ["puur_putrescine_1"],
    "CpxR": ["CpxRR2_S2_R2"],
}
_SHARE_SPREAD = 0.6
_FRAGMENT_LENGTHS = (100, 300)


class Mixture(NamedTuple):
    experiment: Experiment
    truth: pd.DataFrame


def mix_reads(
    data: Path,
    cache: Path,
    design: Design,
    seed: int = 0,
    genotypes: str = "AB",
    size: int = GENOME_SIZE,
) -> Mixture:
    """Each sample is a genotype's two ChIP libraries, turned round the genome by its own offset.

    Its pools get the replicates in turn, split where it has more than two pools, so no read is in
    two libraries at one place. The two controls are the inputs, turned by every offset. `size`
    keeps only the start of the genome.
    """
    rng = np.random.default_rng(seed)
    count = len(design.samples)
    offsets = (rng.permutation(count) + rng.uniform(0, 0.5, count)) * GENOME_SIZE / count
    parts = {name: [] for name in [*design.pools, "control_1", "control_2"]}
    material = {}
    for number, sample in enumerate(design.samples):
        genotype = genotypes[number % len(genotypes)]
        chips, inputs = (
            [
                _turned(
                    _aligned(data, cache, f"genotype{genotype}_rep{rep}_{kind}"), offsets[number]
                )
                for rep in (1, 2)
            ]
            for kind in ("ext", "inp")
        )
        pools = rng.permutation(np.array(design.pools)[design.matrix[number]])
        for replicate in (0, 1):
            parts[f"control_{replicate + 1}"].append(inputs[replicate])
            if len(takers := pools[replicate::2]):
                shares = np.array_split(rng.permutation(chips[replicate]), len(takers))
                for pool, share in zip(takers, shares, strict=True):
                    parts[pool].append(share)
        middles = np.concatenate(chips).sum(axis=1) // 2
        material[sample] = np.bincount(middles // _STEP, minlength=GENOME_SIZE // _STEP + 1)
    parts = {name: [one[one[:, 1] <= size] for one in part] for name, part in parts.items()}
    # These libraries are shallow: in less than a kb, chance alone often doubles the count.
    truth = _truth(material, window=1000)
    return _mixture(design, size, parts, truth[truth["start"] < size])


def mix_tracks(
    data: Path, design: Design, seed: int = 0, depth: float = 400, size: int = GENOME_SIZE
) -> Mixture:
    """Seven samples are real factors, whose fragments are drawn from their coverage tracks.

    Tracks stay in place, so shared sites and artefacts are the real ones. A factor's pools get its
    replicates in turn, in unequal shares. Further samples and the controls are flat, since the
    tracks come without inputs. `size` keeps only the start of the genome.
    """
    rng = np.random.default_rng(seed)
    flat = np.ones(size // _STEP)
    densities = {pool: np.zeros_like(flat) for pool in design.pools}
    factors = iter(TRACKS.values())
    material = {}
    for number in rng.permutation(len(design.samples)):
        replicates = [_track(data, name, size) for name in next(factors, [])] or [flat]
        pools = rng.permutation(np.array(design.pools)[design.matrix[number]])
        used = [replicates[turn % len(replicates)] for turn in range(len(pools))]
        for pool, track in zip(pools, used, strict=True):
            densities[pool] += track * rng.lognormal(0, _SHARE_SPREAD)
        material[design.samples[number]] = np.mean(used, axis=0)
    densities |= {"control_1": flat, "control_2": flat}
    parts = {name: [_drawn(rng, one, depth * size / 1000)] for name, one in densities.items()}
    return _mixture(design, size, parts, _truth(material, window=200))


def _aligned(data: Path, cache: Path, library: str) -> np.ndarray:
    """A library's proper pairs as rows of start and end. Bowtie2 runs once for each cache."""
    index, kept = cache / "ecoli", cache / f"{library}.npy"
    if not kept.exists():
        cache.mkdir(parents=True, exist_ok=True)
        if not index.with_suffix(".rev.2.bt2").exists():
            _run("bowtie2-build", data / "genome" / f"{CONTIG}.fa.gz", index)
        first, second = (data / "ecoli_chip_reads" / f"{library}_R{n}.fastq.gz" for n in (1, 2))
        sam = _run("bowtie2", "--no-head", "--no-mixed", "-x", index, "-1", first, "-2", second)
        records = (line.split("\t", 9) for line in sam.splitlines())
        pairs = [(int(r[3]) - 1, int(r[8])) for r in records if int(r[1]) & 2 and int(r[8]) > 0]
        with replacing(kept) as draft:
            np.save(draft, np.cumsum(pairs, axis=1))
    return np.unique(np.load(kept), axis=0)


def _run(*command: object) -> str:
    return subprocess.run([*map(str, command)], check=True, capture_output=True, text=True).stdout


def _turned(intervals: np.ndarray, offset: float) -> np.ndarray:
    moved = intervals + int(offset)
    moved[moved[:, 0] >= GENOME_SIZE] -= GENOME_SIZE
    return moved[moved[:, 1] <= GENOME_SIZE]


def _track(data: Path, name: str, size: int) -> np.ndarray:
    """Coverage in steps, with a background of 1."""
    bigwig = pybigtools.open(str(data / "ecoli_chip_coverage" / f"{name}.bw"))
    coverage = bigwig.values(CONTIG, 0, size // _STEP * _STEP, fillna=0)
    steps = coverage.reshape(-1, _STEP).mean(axis=1)
    return steps / _background(steps, window=200)


def _drawn(rng: np.random.Generator, density: np.ndarray, count: float) -> np.ndarray:
    steps = np.repeat(np.arange(len(density)), rng.poisson(density * count / density.sum()))
    lengths = rng.integers(*_FRAGMENT_LENGTHS, size=len(steps))
    starts = steps * _STEP + rng.integers(_STEP, size=len(steps)) - lengths // 2
    intervals = np.column_stack([starts, starts + lengths])
    return intervals[(starts >= 0) & (intervals[:, 1] <= len(density) * _STEP)]


def _background(density: np.ndarray, window: int) -> float:
    """The mean without the highest twentieth. A median is too low where coverage is patchy."""
    smooth = _smoothed(density, window)
    return smooth[smooth <= np.quantile(smooth, 0.95)].mean()


def _smoothed(density: np.ndarray, window: int) -> np.ndarray:
    return uniform_filter1d(density.astype(float), window // _STEP, mode="wrap")


def _truth(densities: dict[str, np.ndarray], window: int) -> pd.DataFrame:
    folds = {
        sample: _smoothed(density, window) / _background(density, window)
        for sample, density in densities.items()
    }
    least = np.maximum(_LEAST_FOLD, _LEAST_OF_STRONGEST * np.max(list(folds.values()), axis=0))
    sites = [_sites(fold, least, window).assign(sample=sample) for sample, fold in folds.items()]
    return pd.concat(sites, ignore_index=True)


def _sites(fold: np.ndarray, least: np.ndarray, window: int) -> pd.DataFrame:
    edges = np.flatnonzero(np.diff(fold >= least, prepend=False, append=False)).reshape(-1, 2)
    # A stretch that dips below the line for less than half a window is still one site.
    apart = edges[1:, 0] - edges[:-1, 1] >= window // 2 // _STEP
    starts = np.append(edges[:1, 0], edges[1:, 0][apart])
    ends = np.append(edges[:-1, 1][apart], edges[-1:, 1])
    summits = np.array([s + fold[s:e].argmax() for s, e in zip(starts, ends, strict=True)], int)
    places = {"start": starts * _STEP, "end": ends * _STEP, "summit": summits * _STEP}
    return pd.DataFrame({"chrom": CONTIG, **places, "enrichment": fold[summits]})


def _mixture(
    design: Design, size: int, parts: dict[str, list[np.ndarray]], truth: pd.DataFrame
) -> Mixture:
    libraries = {name: Fragments.collect(*np.concatenate(part).T) for name, part in parts.items()}
    pools = {pool: [pool] for pool in design.pools}
    controls = [name for name in libraries if name not in pools]
    experiment = Experiment(design, Genome({CONTIG: size}), libraries, pools, controls)
    return Mixture(experiment, truth)
