"""The reference pages agree with the code that they describe."""

import importlib
import inspect
import re

import pytest

from tests.docs import write_config_tables
from tests.docs.pages import ROOT, quoted, read_page
from tests.releases.surface import PUBLIC_MODULES

MODULES = [f"poolpy_core{suffix}" for suffix in PUBLIC_MODULES]


def public_callables():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                yield f"{module.__name__}.{name}", thing
            if inspect.isclass(thing):
                for method in vars(thing):
                    member = getattr(thing, method)
                    if not method.startswith("_") and callable(member):
                        yield f"{module.__name__}.{name}.{method}", member


def documented_names(thing):
    """The entries of a numpydoc docstring's sections on parameters and attributes."""
    titles = "Parameters|Other Parameters|Attributes"
    section = rf"^(?:{titles})\n-+\n(.*?)(?=^[\w ]+\n-+$|\Z)"
    text = "".join(re.findall(section, inspect.getdoc(thing), re.MULTILINE | re.DOTALL))
    entries = re.findall(r"^([\w*, ]+?)(?: :.*)?\n +\S", text, re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("thing", [pytest.param(one, id=name) for name, one in public_callables()])
def test_a_public_function_documents_its_parameters(thing):
    assert thing.__doc__
    parameters = {name for name in inspect.signature(thing).parameters if not name.startswith("_")}
    assert parameters - {"self"} <= documented_names(thing)


def test_the_api_page_has_every_public_module():
    assert set(re.findall(r"^::: (\S+)", read_page("docs/api.md"), re.MULTILINE)) == set(MODULES)


def test_the_config_tables_are_those_of_the_schemas():
    page = read_page(write_config_tables.PAGE)
    assert "| `decode.min_probability` | `0.9` |" in page and "| `fq1` |" in page
    assert page == write_config_tables.with_tables(page), write_config_tables.__doc__


def test_every_check_is_in_the_manual():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("poolpy_*/**/*.py"))
    checks = set(re.findall(r'\b(?:Check|verdict)\(\s*"(\w+)"', source))
    assert {"pool_swap", "copy_number"} <= checks
    assert checks <= set(quoted(read_page("docs/decoding.md") + read_page("docs/assays.md")))
