import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design
from poolpy_core.names import file_stem
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import write_bigwig
from poolpy_seq.report import event_table
from poolpy_seq.report.methods import methods_paragraph
from poolpy_seq.report.page import write_report
from poolpy_seq.report.showcase import choose_events, draw_events
from poolpy_seq.report.versions import read_versions
from tests.browser import chromium, console_errors, requested_urls
from tests.seq.report.runs import CODES, events_of, run_of

pytestmark = pytest.mark.xdist_group("report_page")

ODD = ["</script><img src=x onerror=document.title=1>", 'σ70, "a" & $b$ {{7}}', "__proto__"]
ODD_POOLS = ["<b>P1</b>", "001", "=1+1"]


def written(folder, run):
    write_report(run, folder / "report.html", folder / "plots")
    return folder / "report.html"


def sections(page):
    return re.findall(r'<section id="(\w+)"', page.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("downloads")) as driver:
        yield driver


@pytest.fixture(scope="module")
def odd_page(tmp_path_factory):
    """Every section, with names that would be markup if they were not kept as text."""
    folder, design = tmp_path_factory.mktemp("odd"), Design(CODES, ODD, ODD_POOLS)
    calls = [("unique", ODD[number % 3]) for number in range(24)]
    events = events_of(*calls, ("shared", *ODD[:2]), ("ambiguous", *ODD[1:]), design=design)
    tracks = [str(folder / f"{number}.bw") for number in range(3)]
    for path in tracks:
        edges = np.arange(0, 30_001, 100)
        write_bigwig(path, Genome({"chr1": 30_000}), edges[:-1], edges[1:], edges[1:] % 1000 / 100)
    each = pd.DataFrame({"sample": ODD})
    motif = each.assign(sequences=8, consensus="ACGT", sites=8, log10_p=-9.0, match=0.9)
    run = run_of(
        events,
        design,
        {
            "simulated": True,
            "reference": {"known_sites": __file__},
            "analysis": {"show_events": ["<i>metJ</i>"], "published_sites": __file__},
        },
        sheet=[{"role": "pool", "target": pool} for pool in ODD_POOLS],
        tracks=tracks,
        checks=pd.DataFrame({"check": ["x"], "status": "warning", "message": f"`{ODD[0]}`"}),
        genes=pd.DataFrame({"chrom": ["chr1"], "start": 7200, "end": 7900}).assign(
            strand="+", gene="<i>metJ</i>"
        ),
        targets=pd.DataFrame({"event": ["E7"], "gene": ["<i>metJ</i>"]}),
        motifs=pd.concat([motif.assign(assay=assay) for assay in ("pooled", "single")]),
        matrices={
            assay: {file_stem(name): np.eye(4) for name in ODD} for assay in ("pooled", "single")
        },
        agreement=each.assign(single_peaks=8, pooled_peaks=8, shared=8, recall=1.0, precision=1.0),
        similarity=pd.DataFrame(np.eye(3), index=ODD, columns=ODD),
        known_sites=each.assign(known=3, recovered_single=2, recovered_pooled=1),
        published_sites=each.assign(events=8, known=3, published_known=4),
        decoders=each.assign(events_likelihood=8, events_threshold=9, shared=7),
    )
    return written(folder, run)


def visit(browser, page):
    from selenium.webdriver.support.wait import WebDriverWait

    browser.get(page.as_uri())
    WebDriverWait(browser, 60).until(lambda _: texts(browser, "#event-table .event"))


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent)"
    return browser.execute_script(script, selector)


def click(browser, selector):
    browser.execute_script("document.querySelector(arguments[0]).click()", selector)


def listed(browser):
    return texts(browser, "#event-table .event button")


def test_the_page_works_offline_and_odd_names_stay_text(browser, odd_page):
    visit(browser, odd_page)
    assert texts(browser, "#samples tbody th") == ODD
    assert texts(browser, "#event-table .event strong")[0] == f"{ODD[0]} + {ODD[1]}"
    assert texts(browser, ".findings code") == [ODD[0]]
    assert not texts(browser, "img, b")
    assert "Simulated data" in texts(browser, "header")[0]

    click(browser, "#event-table .event")
    assert texts(browser, ".detail td td:first-child") == ODD_POOLS
    width = "const one = document.querySelector('img'); return one.decode().then(() => one.width)"
    assert browser.execute_script(width) > 0
    assert console_errors(browser) == []
    assert requested_urls(browser) == []


@pytest.mark.parametrize(
    ("words", "events"),
    [
        ("METJ", ["E7"]),
        ("chr1:3,100", ["E3"]),
        ("chr1:2300-4000", ["E4", "E3"]),
        ("σ70 ambiguous", ["E26"]),
        ("(nothing", []),
    ],
)
def test_search(browser, odd_page, words, events):
    visit(browser, odd_page)
    browser.find_element("id", "search").send_keys(words)
    assert listed(browser) == events


def test_paging_sorting_and_a_samples_link(browser, odd_page):
    visit(browser, odd_page)
    click(browser, "#next")
    assert listed(browser) == ["E5", "E4", "E3", "E2", "E1", "E26"]
    click(browser, "#event-table th button")
    assert listed(browser)[:11] == [f"E{number}" for number in range(1, 12)]
    click(browser, "#samples tr:last-child a")
    assert listed(browser) == [*(f"E{number}" for number in range(3, 25, 3)), "E26"]


def test_the_plots_are_saved_as_svg_and_show_the_code(odd_page):
    folder = odd_page.parent / "plots"
    plots = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.svg")}
    roots = {name: ElementTree.parse(path).getroot() for name, path in plots.items()}
    assert {"design.svg", "events.svg", "similarity.svg", "known_sites.svg"} < set(roots)
    assert "motifs/single/__proto__.svg" in roots
    digits = [one.text for one in roots["events/E23.svg"] if one.text in ("0", "1")]
    assert digits == ["1", "0", "1"]


def test_an_event_is_drawn_with_the_pools_of_its_own_batch(odd_page):
    events = events_of(("unique", "a")).assign(batch="may")
    batches = {"P1": "may", "P2": "may", "P3": "june"}
    sheet = [{"role": "pool", "target": pool, "batch": batch} for pool, batch in batches.items()]
    run = run_of(events, sheet=sheet, tracks=sorted(odd_page.parent.glob("*.bw")))
    (plot,) = draw_events(run, events, choose_events(run, events)).values()
    assert re.findall(r"<title>(P\d)", plot) == ["P1", "P2"]


def test_features_without_coordinates_that_lose_signal(browser, tmp_path):
    features = events_of(("unique", "a"), ("unique", "b"))
    features = features.drop(columns=["chrom", "start", "end", "summit"])
    features = features.assign(enrichment_P1=[0.05, 0.5], enrichment_P2=1.0, enrichment_P3=1.0)
    settings = {"signal": "counts", "counts": {"direction": "loss"}}
    page = written(tmp_path, run_of(features, settings=settings))
    visit(browser, page)
    assert sections(page) == ["verdict", "design", "samples", "events", "methods"]
    assert texts(browser, "#event-table .event td:nth-child(5)") == ["0.05", "0.5"]
    assert texts(browser, "#samples .targets") == ["E1", "E2", ""]
    assert "MACS3" not in texts(browser, ".methods")[0]
    assert console_errors(browser) == []


def test_parts_without_input_are_left_out(tmp_path):
    assert sections(written(tmp_path, run_of())) == ["verdict", "design", "methods"]
    page = written(tmp_path, run_of(events_of()))
    assert sections(page) == ["verdict", "design", "samples", "methods"]
    assert "imulated data" not in page.read_text(encoding="utf-8")


def test_a_full_page_keeps_the_assigned_events_and_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(event_table, "MOST_BYTES", 2000)
    events = events_of(("unique", "a"), *[("background",)] * 500)
    visit(browser, written(tmp_path, run_of(events)))
    assert listed(browser)[0] == "E1"
    assert len(texts(browser, "#event-data")[0]) <= 2000
    assert "501 events" in texts(browser, "#events .note")[0]


def test_events_can_be_asked_for_by_name_gene_or_place(caplog):
    events = events_of(*[("unique", "a")] * 5, ("shared", "a", "b"), ("inconsistent",))
    run = run_of(
        events,
        settings={"analysis": {"show_events": ["E2", "metJ", "chr1:4,299", "chr1:5300"]}},
        targets=pd.DataFrame({"event": ["E3"], "gene": ["metJ"]}),
    )
    assert choose_events(run, events) == ([1, 2, 3], [4, 5, 3], [6])
    assert "chr1:5300" in caplog.text


def test_the_methods_say_what_this_run_did(tmp_path):
    (tmp_path / "Bowtie2.txt").write_text("/opt/b-1.0/bowtie2-align-s version 2.5.5\n64-bit\n")
    run = run_of(
        events_of(),
        settings={"reference": {"accession": "U00096.3"}, "align": {"keep_duplicates": True}},
        stats=[{"source": "reads", "layout": "single"}],
        versions=read_versions([tmp_path / "Bowtie2.txt"]),
    )
    methods = methods_paragraph(run)
    for words in ("U00096.3 with Bowtie2 2.5.5", "extended to 200", "kept", "without a control"):
        assert words in methods
    assert "Motifs" not in methods
