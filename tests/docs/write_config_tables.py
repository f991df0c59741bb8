"""Writes the tables of config/README.md from the schemas.

Run it from the repository's root: python -m tests.docs.write_config_tables
"""

import re

import yaml

from poolpy_seq.project.schema import load_schema
from tests.docs.pages import ROOT, read_page

PAGE = "config/README.md"


def with_tables(text):
    """The page, with each part between a `<!-- from FILE -->` and an `<!-- end -->` renewed."""
    tables = {"config.schema.yaml": key_tables, "libraries.schema.yaml": column_table}
    return re.sub(
        r"(<!-- from workflow/schemas/(\S+) -->\n).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{tables[found[2]](load_schema(found[2]))}\n{found[3]}",
        text,
        flags=re.DOTALL,
    )


def column_table(schema):
    rows = (
        f"| `{name}` | {part['description']} |\n" for name, part in schema["properties"].items()
    )
    return "".join(["| Column | Holds |\n| --- | --- |\n", *rows])


def key_tables(schema, prefix=""):
    rows, subsections = ["| Key | Default | Meaning |\n| --- | --- | --- |\n"], []
    for key, part in schema["properties"].items():
        if "properties" in part:
            subsections.append(f"\n### {key}\n\n{meaning(part)}\n\n{key_tables(part, f'{key}.')}")
        else:
            default = "" if part.get("default") in (None, "", []) else code(part["default"])
            rows.append(f"| `{prefix}{key}` | {default} | {meaning(part)} |\n")
    return "".join([*rows, *subsections])


def meaning(part):
    choices = ", ".join(map(code, part.get("enum", [])))
    text = re.sub(r"(?<![\w`])([\w/.]*<\w+>[\w/]*)", r"`\1`", part["description"])
    return text + f" One of {choices}." * bool(choices)


def code(value):
    return f"`{yaml.safe_dump(value, default_flow_style=True).splitlines()[0]}`"


if __name__ == "__main__":
    (ROOT / PAGE).write_text(with_tables(read_page(PAGE)), encoding="utf-8")
