import random
import subprocess
from itertools import islice

import pytest

from poolpy_core import InputError
from poolpy_seq.engine import progress
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.fasta import prepare_fasta
from poolpy_seq.reads import bowtie2, parts, shortcut
from poolpy_seq.reads.index import build_index
from tests.seq.reads import toy
from tests.seq.reads.toy import CONTIGS, Lab, fastq, mates, random_bases, reverse_complement

TRUSEQ = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCTCGTATGCCGTCTTCTGCTTG"


def messy_pairs(count):
    """From everywhere, repeats too, with errors, odd inserts, chimeras and duplicates."""
    rng, pairs = random.Random(0), []
    for _ in range(count):
        contig = rng.choice(["chr1", "chr1", "plasmid"])
        start = rng.randrange(len(CONTIGS[contig]))
        length = rng.choice(
            [rng.randint(45, 55), rng.randint(495, 505), *[rng.randint(60, 450)] * 4]
        )
        pair = list(mates(contig, start, start + length))
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 4])):
            side, at = rng.randrange(2), rng.randrange(45)
            change = rng.choice(["A", "C", "G", "T", "N", "", "AC"])
            pair[side] = pair[side][:at] + change + pair[side][at + 1 :]
        if pairs and rng.random() < 0.05:
            pair[1] = rng.choice(rng.choice(pairs))
        pairs += [tuple(rng.sample(pair, 2))] * rng.choice([1, 1, 1, 2, 3])
    return pairs


def plain_recipe(lab, paths):
    """The records that the paper's commands leave, by name, flag, place, mate and bases."""
    script = (
        'set -o pipefail; bowtie2 --quiet -x genome -1 <(cat "$0") -2 <(cat "$1") '
        "| samtools fixmate -m - - | samtools sort | samtools markdup -r - - | samtools view"
    )
    done = subprocess.run(
        ["bash", "-c", script, *paths], cwd=lab.index.parent, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def proper_fragments(records):
    lefts = [fields for fields in records if int(fields[1]) & 2 and int(fields[8]) > 0]
    return sorted((one[2], int(one[3]) - 1, int(one[3]) - 1 + int(one[8])) for one in lefts)


def without_quality_and_tags(records):
    return sorted(fields[:4] + fields[5:11] for fields in records)


def test_pairs_become_their_fragments_with_copies_counted(lab):
    pair = mates("chr1", 100, 350)
    others = [mates("chr1", 100, 351), mates("plasmid", 0, 200)]
    result = lab.finish(lab.align(lab.lane([pair, pair[::-1], pair, *others])))
    assert result.rows == [("chr1", 100, 350, 3), ("chr1", 100, 351, 1), ("plasmid", 0, 200, 1)]
    assert len(result.records()) == 6
    assert toy.samtools("view", "-c", result.bam, "plasmid") == "2\n"
    summary = result.summary
    assert (summary["reads"], summary["usable"], summary["fragments"]) == (5, 5, 3)
    assert summary["duplication"] == pytest.approx(0.4)
    assert (summary["layout"], summary["insert_size"]["median"]) == ("paired", 250)
    assert summary["warnings"] == []


def test_duplicates_can_be_kept(lab):
    part = lab.align(lab.lane([mates("chr1", 100, 350)] * 3))
    result = lab.finish(part, keep_duplicates=True)
    assert result.rows == [("chr1", 100, 350, 1)] * 3
    assert (len(result.records()), len(result.records("-f", "DUP"))) == (6, 4)
    assert result.summary["duplication"] == pytest.approx(2 / 3)


@pytest.mark.parametrize("use_shortcut", [True, False])
def test_alignments_and_fragments_are_the_plain_recipes(lab, use_shortcut):
    paths = lab.lane(messy_pairs(1200))
    plain = plain_recipe(lab, paths)
    result = lab.finish(lab.align(paths, shortcut=use_shortcut))
    assert [row[:3] for row in result.rows] == proper_fragments(plain)
    assert without_quality_and_tags(result.records("-f", "2")) == without_quality_and_tags(
        fields for fields in plain if int(fields[1]) & 2
    )
    searched_in_full = sum("YT:Z:CP" in fields for fields in result.records("-f", "2"))
    assert (searched_in_full < len(result.rows)) == use_shortcut


def test_real_reads_give_the_plain_recipes_fragments(real_data, tmp_path):
    fasta = tmp_path / "genome.fa"
    genome = prepare_fasta(real_data / "genome/NC_000913.3.fa.gz", fasta, tmp_path / "genome.fai")
    lab = Lab(tmp_path, build_index(fasta, tmp_path / "index"), genome)
    paths = []
    for mate in (1, 2):
        with open_text(
            real_data / f"ecoli_chip_reads/genotypeB_rep1_inp_R{mate}.fastq.gz"
        ) as lines:
            paths.append(lab.write(f"{mate}.fq", "".join(islice(lines, 40_000)).encode()))
    plain = set(proper_fragments(plain_recipe(lab, paths)))
    ours = {row[:3] for row in lab.finish(lab.align(paths)).rows}
    assert len(ours & plain) >= 0.999 * len(ours | plain) > 8000


def test_cores_chunks_and_batches_change_nothing(lab, monkeypatch):
    paths = lab.lane(messy_pairs(400))
    whole = lab.finish(lab.align(paths))
    monkeypatch.setattr(parts, "BATCH_SIZE", 150)
    chunks = lab.finish(*(lab.align(paths, threads=2, chunk=k, chunks=2) for k in (0, 1)))
    assert (chunks.rows, chunks.summary) == (whole.rows, whole.summary)
    assert proper_fragments(chunks.records()) == proper_fragments(whole.records())
    monkeypatch.setattr(shortcut, "_MOST_REMEMBERED_BYTES", 1)
    monkeypatch.setattr(bowtie2, "_LARGEST_LOADED_BYTES", 1)
    assert lab.finish(lab.align(paths)).rows == whole.rows


def test_duplicates_are_found_across_lanes(lab):
    pair = mates("chr1", 100, 350)
    lanes = [lab.lane([pair], "one"), lab.lane([pair, mates("chr1", 500, 700)], "two")]
    result = lab.finish(*map(lab.align, lanes))
    assert result.rows == [("chr1", 100, 350, 2), ("chr1", 500, 700, 1)]
    assert len(result.records()) == 4


def test_single_reads_are_extended_and_the_strands_are_not_duplicates(lab):
    forward, reverse = mates("chr1", 1000, 1150)
    reads = [forward, forward[:40], reverse, reverse_complement(forward)]
    result = lab.finish(lab.align([lab.write("a.fq", fastq(reads))]), fragment_length=150)
    assert sorted(result.rows) == [
        ("chr1", 900, 1050, 1),
        ("chr1", 1000, 1150, 1),
        ("chr1", 1000, 1150, 2),
    ]
    assert len(result.records()) == 3
    assert (result.summary["layout"], result.summary["insert_size"]["median"]) == ("single", None)


@pytest.mark.parametrize(
    ("circular", "wrapped"), [(False, []), (["plasmid"], [(0, 150), (2850, 3000)])]
)
def test_extension_stops_at_a_contigs_end_or_goes_round(lab, circular, wrapped):
    reads = [mates("plasmid", 2950, 3000)[0], mates("plasmid", 0, 50)[1]]
    result = lab.finish(lab.align([lab.write("a.fq", fastq(reads))]), circular=circular)
    expected = sorted([(0, 50), (2950, 3000), *wrapped])
    assert result.rows == [("plasmid", *span, 1) for span in expected]


def test_pairs_across_the_origin_count_only_on_a_circle(lab):
    across = [mates("plasmid", 2900, 3100), mates("plasmid", 2900, 3120)[::-1]]
    part = lab.align(lab.lane([*across, across[0], mates("plasmid", 2500, 3400)]))
    assert lab.finish(part).rows == lab.finish(part, circular=["chr1"]).rows == []
    spans = [row[1:] for row in lab.finish(part, circular=True).rows]
    assert sorted(spans) == [(0, 100, 2), (0, 120, 1), (2900, 3000, 1), (2900, 3000, 2)]
    with pytest.raises(InputError, match=r"reference\.circular .*mito"):
        lab.finish(part, circular=["mito"])


def test_inserts_over_the_limit_are_reported_and_can_be_kept(lab, caplog):
    paths = lab.lane([mates("chr1", 100 * n, 100 * n + (700 if n < 2 else 300)) for n in range(10)])
    assert len(lab.finish(lab.align(paths)).rows) == 8
    assert paths[0] in caplog.text
    assert "20% of inserts are over the limit of 500 bp" in caplog.text
    raised = lab.finish(lab.align(paths, max_insert=1000))
    assert (len(raised.rows), raised.summary["warnings"]) == (10, [])


def test_inserts_that_press_on_the_limit_are_reported(lab):
    paths = lab.lane([mates("chr1", 100, 100 + length) for length in range(400, 500, 10)])
    (warning,) = lab.finish(lab.align(paths)).summary["warnings"]
    assert "20% of inserts press on the limit" in warning


def test_a_lane_that_hardly_aligns_is_named_even_beside_a_good_one(lab, caplog):
    good = lab.lane([mates("chr1", n, n + 200) for n in range(50)], "good")
    foreign = [(random_bases(50, f"a{n}"), random_bases(50, f"b{n}")) for n in range(9)]
    bad = lab.lane([*foreign, mates("chr1", 900, 1100)], "bad")
    (warning,) = lab.finish(lab.align(good), lab.align(bad)).summary["warnings"]
    assert bad[0] in warning
    assert "only 1 of 10 reads" in warning
    assert warning in caplog.text


def test_an_empty_library_gives_empty_files_and_a_warning(lab):
    result = lab.finish(lab.align(lab.lane([])))
    assert result.rows == result.records() == []
    assert "lane_R1.fq" in result.summary["warnings"][0]


def test_trimming_recovers_short_inserts_and_drops_adapter_dimers(lab):
    pairs = [mates("chr1", 500, end, TRUSEQ) for end in (530, 800, 500)]
    paths = lab.lane(pairs)
    assert lab.finish(lab.align(paths)).rows == [("chr1", 500, 800, 1)]
    result = lab.finish(lab.align(paths, trim_adapters=True, adapters=["AGATCGGAAGAGC"]))
    assert result.rows == [("chr1", 500, 530, 1), ("chr1", 500, 800, 1)]
    assert (result.summary["reads"], result.summary["trimmed"]) == (3, 2)


def test_an_empty_read_is_counted_and_passed_over(lab):
    first, second = mates("chr1", 100, 350)
    result = lab.finish(lab.align(lab.lane([(first, ""), (first, second)])))
    assert (result.rows, result.summary["reads"]) == ([("chr1", 100, 350, 1)], 2)


@pytest.mark.parametrize("use_shortcut", [True, False])
@pytest.mark.parametrize("name", ["run.{}/MATE", "run.{}.MATE length=50", "run:{} MATE:N:0:ACGT"])
def test_mates_stay_pairs_however_they_are_named(lab, name, use_shortcut):
    paths = [
        lab.write(f"{mate}.fq", fastq([bases], name.replace("MATE", str(mate))))
        for mate, bases in enumerate(mates("chr1", 100, 350), start=1)
    ]
    records = lab.finish(lab.align(paths, shortcut=use_shortcut)).records()
    assert [fields[1] for fields in records] == ["99", "147"]


def test_mapping_quality_and_bowtie2s_options_take_effect(lab):
    paths = lab.lane([mates("chr1", 100, 350), mates("chr1", 12_200, 12_400)])
    assert len(lab.finish(lab.align(paths)).rows) == 2
    assert len(lab.finish(lab.align(paths, bowtie2_options="-k 2")).rows) == 2
    assert lab.finish(lab.align(paths, min_mapq=10)).rows == [("chr1", 100, 350, 1)]
    assert lab.finish(lab.align(paths, bowtie2_options="-I 220")).rows == [("chr1", 100, 350, 1)]
    with pytest.raises(subprocess.CalledProcessError, match="bowtie2"):
        lab.align(paths, bowtie2_options="--no-such-option")
    for mistake in ("--rg-id 'a", "-X 900"):
        with pytest.raises(InputError, match="bowtie2_options"):
            lab.align(paths, bowtie2_options=mistake)


def test_an_index_of_another_genome_is_refused(lab):
    lab.genome = Genome({"chr1": 5000, "plasmid": 3000})
    with pytest.raises(InputError, match=r"The index .*genome was made from another reference"):
        lab.align(lab.lane([mates("chr1", 100, 350)]))


def test_a_long_alignment_shows_progress(lab, monkeypatch, caplog):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level("INFO", "poolpy_seq"):
        lab.align(lab.lane([mates("chr1", 100, 350)] * 2))
    assert caplog.records[-1].progress
    assert "lane_R1.fq: 2 reads aligned" in caplog.text
