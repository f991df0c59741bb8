import re
import shutil
import zipfile
from xml.etree import ElementTree

import pytest
import yaml

from tests.browser import chromium, console_errors, requested_urls
from tests.docs.outputs_page import not_written, undocumented
from tests.workflow.running import configure, read_tsv, run, tiny_project

ODD = ["<b>lac I", "001", 'σ70,"x"']


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A whole simulated run with single assays, whose annotation calls the contig otherwise."""
    folder = tiny_project(tmp_path_factory.mktemp("a b"), ODD, singles=True, sites_per_sample=30)
    genes = folder / "genes.gff3"
    genes.write_text(genes.read_text().replace("sim1", "NC_1"))
    (folder / "motifs.jaspar").write_text(
        "".join(
            f">{motif.sample}\n"
            + "".join(
                " ".join(str(int(one == base)) for one in motif.consensus) + "\n" for base in "ACGT"
            )
            for motif in read_tsv(folder / "motifs.tsv").itertuples()
        ),
        encoding="utf-8",
    )
    reference = yaml.safe_load((folder / "config.yaml").read_bytes())["reference"]
    reference["known_motifs"] = "motifs.jaspar"
    configure(folder, decode={"compare": True}, analysis={}, reference=reference)
    run(folder)
    return folder / "results"


def visit(page, folder, script):
    from selenium.webdriver.support.wait import WebDriverWait

    with chromium(folder) as browser:
        browser.get(page.as_uri())
        WebDriverWait(browser, 60).until(lambda _: browser.find_elements("css selector", ".event"))
        answer = browser.execute_script(script)
        assert console_errors(browser) == []
        assert requested_urls(browser) == []
        return answer


@pytest.mark.xdist_group("report")
def test_the_outputs_page_lists_what_a_run_writes_and_nothing_else(results):
    assert undocumented(results) == []
    absent = not_written(results, "before-the-bench", "decoded-peaks", "analysis")
    assert absent == ["analysis/published_sites.tsv"]


@pytest.mark.xdist_group("report")
def test_each_sample_is_most_like_its_own_single_assay(results):
    similarity = read_tsv(results / "analysis/similarity.tsv").set_index("sample")
    assert similarity.idxmax(axis=1).to_dict() == {name: name for name in ODD}
    known = read_tsv(results / "analysis/known_sites.tsv")
    assert list(known) == ["sample", "known", "recovered_single", "recovered_pooled"]
    assert known.recovered_pooled.sum() > 0.7 * known.known.sum()


@pytest.mark.xdist_group("report")
def test_the_planted_motifs_come_out_of_the_pools(results):
    planted = read_tsv(results.parent / "motifs.tsv").set_index("sample").consensus
    motifs = read_tsv(results / "analysis/motifs.tsv").query(
        "assay == 'pooled' and sequences >= 15"
    )
    assert len(motifs) >= 2
    for motif in motifs.itertuples():
        truth = planted[motif.sample]
        assert motif.consensus in (truth, truth[::-1].translate(str.maketrans("ACGT", "TGCA")))
        assert float(motif.match) > 0.9


@pytest.mark.xdist_group("report")
def test_the_page_in_a_browser(results, tmp_path):
    text = visit(results / "report.html", tmp_path, "return document.body.innerText")
    for words in ("Simulated data", "The experiment worked\n", "reading NC_1 as sim1", *ODD):
        assert words in text
    assert re.search(r"MACS3 3\.\d.*bedtools 2\.\d.*Snakemake 9\.\d", text)


@pytest.mark.xdist_group("report")
def test_a_swap_in_the_sheet_is_named_on_the_terminal_and_in_the_headline(results, tmp_path):
    folder = shutil.copytree(results.parent, tmp_path / "swapped")
    sheet = read_tsv(folder / "libraries.tsv")
    sheet["target"] = sheet["target"].replace({"P1": "P3", "P3": "P1"})
    sheet.to_csv(folder / "libraries.tsv", sep="\t", index=False)
    configure(folder, decode={}, analysis={"motifs": "none", "multiqc": False})
    printed = run(folder)
    assert "pools P1 and P3 seem to be swapped" in printed
    assert all(source in printed for source in ("known sites", "known motif", "single assay"))
    page = (folder / "results/report.html").read_text("utf-8")
    assert "<h1>Pools P1 and P3 seem to be swapped</h1>" in page


@pytest.mark.xdist_group("report")
def test_the_page_and_the_igv_session_point_at_files_that_exist(results):
    links = re.findall(r'<a href="([^#"]+)"', (results / "report.html").read_text("utf-8"))
    session = ElementTree.parse(results / "igv_session.xml").getroot()
    tracks = [resource.get("path") for resource in session.iter("Resource")]
    assert "multiqc/multiqc_report.html" in links
    assert len(tracks) == 1 + 7 + 2 * 3  # The genes, the libraries, and two for each sample.
    assert all((results / path).exists() for path in [*links, *tracks, session.get("genome")])


@pytest.mark.xdist_group("report")
def test_multiqc_has_every_section(results):
    page = (results / "multiqc/multiqc_report.html").read_text("utf-8")
    for title in ("Alignment and duplication", "Insert size", "Reads in peaks", "Median insert"):
        assert title in page


@pytest.mark.xdist_group("report")
def test_snakemakes_own_report_holds_ours(results):
    run(results.parent, "--report", "snakemake.zip")
    names = {
        name.split("/")[-1] for name in zipfile.ZipFile(results.parent / "snakemake.zip").namelist()
    }
    assert {"report.html", "similarity.tsv", "design.svg", "multiqc_report.html"} <= names


@pytest.mark.slow
@pytest.mark.xdist_group("ecoli")
def test_the_report_of_real_reads(ecoli_run, tmp_path):
    assert read_tsv(ecoli_run / "results/analysis/known_sites.tsv").known.sum() == 101
    script = "return [document.querySelector('h1').textContent, document.body.innerText]"
    headline, text = visit(ecoli_run / "results/report.html", tmp_path, script)
    # The protein is not RutR, nor any of the ten, and the page must not pass it off as such.
    assert "worked" not in headline
    assert "The two decoders" in text
    assert "Simulated" not in text
