"""Compares docs/outputs.md with the results of a run. The workflow's tests supply the runs."""

import re

from tests.docs.pages import quoted, read_page, sections, table_rows

PAGE = sections(read_page("docs/outputs.md"))


def undocumented(results):
    """The files that the page lacks, and the columns that a file's row or its links lack."""
    rows = [row for section in PAGE.values() for row in _file_rows(section)]
    faults = []
    for name in _files(results):
        texts = [text for pattern, text in rows if _pattern(pattern).fullmatch(name)]
        if not texts:
            faults.append(name)
        elif name.endswith(".tsv") and not name.startswith(("reference/", "robot/")):
            named = [_pattern(word) for text in texts for word in quoted(_with_links(text))]
            columns = (results / name).read_text("utf-8").partition("\n")[0].split("\t")
            faults += [
                f"{name}: {column}"
                for column in columns
                if name != "analysis/similarity.tsv"  # Its columns are the samples.
                and not any(word.fullmatch(column) for word in named)
            ]
    return faults


def not_written(results, *anchors):
    """The files in these sections of the page that the run lacks."""
    files = _files(results)
    return [
        pattern
        for anchor in anchors
        for pattern, _ in _file_rows(PAGE[anchor])
        if not any(map(_pattern(pattern).fullmatch, files))
    ]


def _files(results):
    paths = (path for path in results.rglob("*") if path.is_file())
    return [str(path.relative_to(results)) for path in paths if path.name != ".snakemake_timestamp"]


def _file_rows(section):
    tables = "".join(re.findall(r"^\| File .*\n(?:\|.*\n)+", section, re.MULTILINE))
    return [(name, " ".join(row[1:])) for row in table_rows(tables) for name in quoted(row[0])]


def _pattern(name):
    """`<word>` and `…` stand for any name, and a folder for all that is in it."""
    return re.compile(re.sub(r"<\w+>|…", "[^/]+", re.escape(name)) + ".+" * name.endswith("/"))


def _with_links(text):
    links = re.findall(r"\]\(([\w.]*)#([\w-]+)\)", text)
    linked = (sections(read_page(f"docs/{page or 'outputs.md'}"))[anchor] for page, anchor in links)
    return "\n".join([text, *linked])
