"""Copy number and template carry-over, added to simulations: python -m benchmarks.artefacts

Each experiment has 10 samples in 5 pools. It is decoded as it is, then with an amplified region,
and then with an expression template for every sample and a site at each template's promoter.
"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np

from poolpy_core.designs import choose_design
from poolpy_seq.decoding.carry_over import Span, flag_carry_over, with_breaks_at
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation import Settings, Simulation, score_events

DESIGN = choose_design(10, method="constant-weight", for_peaks=True).design
REGION_SHARE = 0.1


def added(library, starts, ends):
    return Fragments.collect(np.append(library.starts, starts), np.append(library.ends, ends))


def called(decoding):
    return decoding.assignments[decoding.assignments["called"]]


def copy_number(simulation, plain, rng):
    """A tenth of the genome, with its sites, has 3 to 30 copies in each library."""
    size = plain.genome.size
    low, high = int(0.4 * size), int((0.4 + REGION_SHARE) * size)
    libraries = {}
    for library in simulation.libraries:
        own = plain.libraries[library.name]
        inside = np.flatnonzero((own.starts >= low) & (own.ends <= high))
        # The region is drawn afresh at a greater depth, and keeps its sites and biases.
        depth = simulation.settings.depth * np.exp(rng.uniform(np.log(3), np.log(30)))
        deep = Simulation(DESIGN, replace(simulation.settings, depth=depth)).fragments(library)
        drawn = (deep.starts >= low) & (deep.ends <= high)
        rest = Fragments.collect(np.delete(own.starts, inside), np.delete(own.ends, inside))
        libraries[library.name] = added(rest, deep.starts[drawn], deep.ends[drawn])
    counts = Counter()
    truth = simulation.truth[simulation.truth["summit"].between(low, high)]
    for name, one in (("plain", plain), ("amplified", replace(plain, libraries=libraries))):
        decoding = decode_by_likelihood(one)
        events = decoding.events[decoding.events["summit"].between(low, high)]
        score = score_events(events, truth)
        counts[f"{name} region: right calls"] = score.right
        counts[f"{name} region: wrong calls"] = score.wrong
        counts["calls without a template"] += len(called(decoding))
        flags = called(flag_carry_over(one, decoding, {}))["flag"]
        counts["calls without a template, flagged"] += int((flags != "").sum())
    return counts


def carry_over(plain, rng):
    """Templates are 400 to 1,500 bases long, at 5 to 50 times the background."""
    libraries, genes, promoters = dict(plain.libraries), {}, {}
    for number, (sample, code) in enumerate(zip(DESIGN.samples, DESIGN.matrix, strict=True)):
        start = plain.genome.size * (2 * number + 1) // (2 * len(DESIGN.samples))
        gene = Span(start, start + int(rng.integers(400, 1500)))
        genes[sample], promoters[sample] = [gene], start - int(rng.integers(20, 150))
        fold = np.exp(rng.uniform(np.log(5), np.log(50)))
        for pool in np.flatnonzero(code):
            name, rate = DESIGN.pools[pool], plain.pool_rates[pool]
            sizes = libraries[name].lengths
            lengths = rng.choice(sizes[sizes < 400], int(fold * rate * (gene.end - gene.start)))
            starts = rng.integers(gene.start, gene.end - lengths)
            libraries[name] = added(libraries[name], starts, starts + lengths)
            lengths = rng.choice(sizes, int(10 * rate * plain.fragment_length))
            starts = promoters[sample] - rng.integers(lengths)
            libraries[name] = added(libraries[name], starts, starts + lengths)
    counts = Counter(templates=len(genes))
    for name, known in (("with an annotation", genes), ("without", {})):
        experiment = with_breaks_at(replace(plain, libraries=libraries), known)
        calls = called(flag_carry_over(experiment, decode_by_likelihood(experiment), known))
        for sample, (gene,) in genes.items():
            own = calls[calls["sample"] == sample]
            flags = own["flag"][own["summit"].between(gene.start + 60, gene.end)]
            at_promoter = own["flag"][(own["summit"] - promoters[sample]).abs() <= 80]
            counts[f"{name}: templates called"] += len(flags) > 0
            counts[f"{name}: templates flagged"] += len(flags) > 0 and bool((flags != "").all())
            counts[f"{name}: promoters called and not flagged"] += bool((at_promoter == "").any())
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(3000, 3005))
    totals = Counter()
    for seed in parser.parse_args().seeds:
        settings = Settings(site_model="sparse", depth=100, sites_per_sample=15, seed=seed)
        simulation, rng = Simulation(DESIGN, settings), np.random.default_rng(seed)
        plain = simulation.experiment()
        totals.update(copy_number(simulation, plain, rng))
        totals.update(carry_over(plain, rng))
    for name, count in totals.items():
        print(f"{name}\t{count}")


if __name__ == "__main__":
    main()
