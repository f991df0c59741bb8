"""MkDocs hooks, so that one set of pages reads the same in the repository and on the site."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
_OUTSIDE_DOCS = (
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "LICENSE",
    "config/README.md",
    "resources/labware/example.csv",
)
_MATHS = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Give every page its path in the repository, so that relative links need no rewriting."""
    in_docs = [file for file in files if file.src_dir == config.docs_dir]
    for file in in_docs:
        files.remove(file)
    paths = [f"docs/{file.src_uri}" for file in in_docs if file.inclusion.is_included()]
    for path in [*_OUTSIDE_DOCS, *paths]:
        files.append(File(path, str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_content(content: str, **_: object) -> str:
    """Render LaTeX as MathML, which browsers show without a script from another host."""
    return _MATHS.sub(
        lambda found: convert(
            html.unescape(found[2]), display="block" if found[1] == "div" else "inline"
        ),
        content,
    )
