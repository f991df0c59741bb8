"""Everything that users' programs may rely on, as a set of one-line facts.

At a release: python -m tests.releases.surface > tests/releases/VERSION/surface.txt
"""

import dataclasses
import importlib
import inspect
import re
from types import UnionType

from poolpy_cli.commands import COMMANDS
from poolpy_cli.main import main
from poolpy_seq.bundle import ROOT
from poolpy_seq.engine.session import Session
from poolpy_seq.project.loading import Project
from poolpy_seq.project.schema import load_schema
from poolpy_seq.reads.libraries import Lane, Library

PUBLIC_MODULES = ["", ".designs", ".features", ".likelihood", ".readouts", ".robots", ".tables"]
# Names that the manual gives, in modules that have no `__all__`.
DOCUMENTED = {".names": ["split_names"], ".files": ["replacing"]}
# What a Snakefile that imports the workflow as the module `poolpy` can reach.
IN_A_MODULE = {
    "poolpy.session": (Session, ["finish"]),
    "poolpy.project": (Project, ["libraries"]),
    "poolpy.project.libraries[stem]": (Library, ["role", "target", "lanes", "files"]),
    "poolpy.project.libraries[stem].lanes[0]": (
        Lane,
        ["fq1", "fq2", "bam", "fragments", "accession", "track"],
    ),
}


def surface():
    facts = {*python_facts(), *command_facts(), *workflow_facts()}
    return facts | set(key_facts("config ", load_schema("config.schema.yaml")))


def python_facts():
    for suffix in [*PUBLIC_MODULES, *DOCUMENTED]:
        module = importlib.import_module(f"poolpy_core{suffix}")
        for name in DOCUMENTED.get(suffix) or module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if not callable(thing):
                items = () if isinstance(thing, UnionType) else thing
                yield from (f"{path} holds {item}" for item in items)
                continue
            yield from parameter_facts(path, thing)
            if inspect.isclass(thing):
                yield from (f"{path}.{one}" for one in members(thing) if not one.startswith("_"))


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return {*vars(kind), *(field.name for field in fields)}


def workflow_facts():
    """Users name rules in `exclude`, `--forcerun` and a profile's `set-resources`."""
    for path in [ROOT / "workflow/Snakefile", *ROOT.glob("workflow/rules/*.smk")]:
        yield from re.findall(r"^ *(rule \w+):", path.read_text("utf-8"), re.MULTILINE)
    for path, (kind, names) in IN_A_MODULE.items():
        yield from (f"{path}.{name}" for name in members(kind) & set(names))


def parameter_facts(path, function):
    for number, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind >= parameter.KEYWORD_ONLY else f"argument {number}"
        has_default = parameter.default is not parameter.empty
        is_required = not has_default and "VAR" not in parameter.kind.name
        default = f" = {parameter.default!r}" if has_default else " REQUIRED" * is_required
        yield f"{path}: {place} {parameter.name}{default}"


def command_facts():
    for name in COMMANDS:
        yield f"poolpy {name}"
        for parameter in main.get_command(None, name).params:
            default = parameter.default
            is_plain = isinstance(default, str | int | float)
            rest = " REQUIRED" if parameter.required else f" = {default!r}" * is_plain
            for flag in parameter.opts + parameter.secondary_opts:
                yield f"poolpy {name}: {flag}{rest}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"poolpy {name}: {flag} takes {choice}"


def key_facts(prefix, schema):
    for key, rules in schema.get("properties", {}).items():
        yield prefix + key + (f" = {rules['default']!r}" if "default" in rules else "")
        yield from (f"{prefix}{key} takes {choice}" for choice in rules.get("enum", ()))
        yield from key_facts(f"{prefix}{key}.", rules)


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
