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
from poolpy_seq.report.gallery import choose_events, draw_events
from poolpy_seq.report.page import write_report
from poolpy_seq.report.plots.svg import GAIN, LOSS
from tests.browser import chromium, console_errors, requested_urls
from tests.seq.report.runs import CODES, DESIGN, assignments_of, events_of, run_of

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
        checks=pd.DataFrame({"check": ["pool_x"], "subject": ODD_POOLS[0], "value": 1}).assign(
            status="warning", message=f"`{ODD[0]}`"
        ),
        genes=pd.DataFrame({"chrom": ["chr1"], "start": 7200, "end": 7900}).assign(
            strand="+", gene="<i>metJ</i>"
        ),
        targets=pd.DataFrame({"event": ["E7"], "samples": ODD[0], "gene": "<i>metJ</i>"}),
        motifs=pd.concat([motif.assign(assay=assay) for assay in ("pooled", "single")]),
        matrices={
            assay: {file_stem(name): np.eye(4) for name in ODD} for assay in ("pooled", "single")
        },
        agreement=each.assign(single_peaks=8, pooled_peaks=8, shared=8, recall=1.0, precision=1.0),
        similarity=pd.DataFrame(np.eye(3), index=ODD, columns=ODD),
        known_sites=each.assign(known=3, recovered_single=2, recovered_pooled=1),
        published_sites=each.assign(events=8, known=3, published_known=4),
        labels=pd.DataFrame([ODD_POOLS[:2]], columns=["pool_1", "pool_2"]).assign(
            status="open", log10_bayes_factor=0.0
        ),
        label_evidence=each.assign(source="known sites", matches=1, expected=0.1),
        next_round=Design([[1], [0], [1]], ODD, ["<b>R2</b>"]),
        next_round_reasons=each.assign(reason="silent", pools=["<b>R2</b>", "", "<b>R2</b>"]),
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
    assert texts(browser, "#next_round td:first-child") == ODD[::2]
    assert not texts(browser, "img, b")
    assert "Simulated data" in texts(browser, "header")[0]

    click(browser, "#event-table .event")
    assert texts(browser, ".detail .pools td:first-child") == ODD_POOLS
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


def test_each_sample_has_its_own_call_at_a_crowded_event(browser, tmp_path):
    events = events_of(("shared", "a", "b", "c"), ("unique", "c"))
    assignments = assignments_of(events).assign(
        probability=[0.999, 0.95, 0.4, 0.99],
        called=[True, True, False, True],
        summit=[1100, 1180, 1150, 2150],
        strength=[30, 4, 2, 90],
        flag=["", "", "", "template_carryover"],
    )
    visit(browser, written(tmp_path, run_of(events, assignments=assignments)))
    assert texts(browser, "#event-table .event td:nth-child(4)") == [
        "c possible template carry-over",
        "a + b possibly c",
    ]
    assert texts(browser, "#samples small") == ["1 more possible", "1 may be template carry-over"]
    assert texts(browser, "#samples .targets") == ["E1", "E1", ""]
    click(browser, "#event-table .event:last-child")
    assert texts(browser, ".assignments td") == [
        *("a", ">0.99", "30", "1,100", "yes"),
        *("b", "0.95", "4", "1,180", "yes"),
        *("c", "0.40", "2", "1,150", "no"),
    ]


def table_run(features, direction, design=DESIGN, **parts):
    features = features.drop(columns=["chrom", "start", "end", "summit"])
    settings = {"signal": "counts", "counts": {"direction": direction}}
    if strength := parts.pop("strength", None):
        parts["assignments"] = assignments_of(features).assign(strength=strength)
    return run_of(features, design, settings, **parts)


@pytest.mark.parametrize(
    ("direction", "extremes"),
    [("gain", ["3", "1"]), ("loss", ["0", "0.9"]), ("both", ["0", "3"])],
)
def test_a_table_with_gains_losses_and_missing_values(browser, tmp_path, direction, extremes):
    features = events_of(("unique", "a"), ("unique", "b")).assign(
        event="twice",
        name=["<b>HDAC1", ""],
        enrichment_P1=[0.0, 3.0],
        enrichment_P2=[0.125, 0.9],
        enrichment_P3=[1.0, np.nan],
    )
    checks = pd.DataFrame({"check": ["pool_missing"], "subject": "P3", "status": "warning"})
    checks = checks.assign(value=0.5, message="P3 lacks half.")
    page = written(tmp_path, table_run(features, direction, strength=[0.05, 3], checks=checks))
    visit(browser, page)
    assert sections(page) == [
        "verdict",
        "design",
        "samples",
        "hits",
        "events",
        "quality",
        "methods",
    ]
    assert texts(browser, "#event-table .event td:nth-child(6)") == extremes
    assert texts(browser, "#samples .targets") == ["<b>HDAC1\xa0(0.05×)", "twice\xa0(3.00×)", ""]
    assert texts(browser, "#quality > .scroll .marked td") == ["P3", "2", "1", "–", "0", "50%"]
    assert "MACS3" not in texts(browser, ".methods")[0]
    assert not texts(browser, "b")
    assert console_errors(browser) == []

    plot = ElementTree.parse(tmp_path / "plots/hits.svg").getroot()
    cells = [(one[0].text, one.get("fill"), one.get("fill-opacity")) for one in plot if len(one)]
    assert cells[:3] == [
        ("P1: <0.02", LOSS, "1.00"),
        ("P2: 0.125", LOSS, "0.50"),
        ("P1: 3", GAIN, "1.00"),
    ]
    assert [one.text for one in plot].count("×") == 1


def test_a_likely_feature_that_is_not_called_is_shown_as_such(tmp_path):
    page = written(tmp_path, table_run(events_of(("unique", "a"), ("ambiguous", "b")), "gain"))
    assert re.findall("not called: <i>(.*?)<", page.read_text(encoding="utf-8")) == ["E2"]


def test_the_page_stays_small_with_many_samples_and_any_can_be_looked_up(browser, tmp_path):
    wells = np.arange(3000)
    design = Design(np.c_[np.eye(50)[wells % 50], np.eye(60)[wells // 50]])
    calls = [("unique", sample) for sample in (*design.samples[::10], "S2991")]
    checks = pd.DataFrame({"check": "sample_signal", "subject": design.samples})
    checks = checks.assign(status="warning", value=0, message="It has no events.")
    page = written(
        tmp_path, table_run(events_of(*calls, design=design), "gain", design, checks=checks)
    )
    assert page.stat().st_size < 400_000
    visit(browser, page)
    assert texts(browser, "#samples tbody th")[:2] == ["S2991", "S1"]
    assert "S2981" not in texts(browser, "#samples tbody th")
    browser.find_element("id", "sample-filter").send_keys("S2981")
    assert listed(browser) == ["E299"]


def test_parts_without_input_are_left_out(tmp_path):
    assert sections(written(tmp_path, run_of())) == ["verdict", "design", "methods"]
    page = written(tmp_path, run_of(events_of()))
    assert sections(page) == ["verdict", "design", "samples", "quality", "methods"]
    assert "imulated data" not in page.read_text(encoding="utf-8")


def test_a_full_page_keeps_the_assigned_events_and_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(event_table, "MAX_BYTES", 2000)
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
