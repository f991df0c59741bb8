"""A user's config, whose settings override those of its preset and the schemas' defaults."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from poolpy_core.errors import InputError, Problems, listing, suggestion
from poolpy_seq.bundle import ROOT
from poolpy_seq.project.schema import complaints, expanded, load_schema, normalised, with_defaults

_YAML_ADVICE = "Write each key once, with a colon and a space after it, and indent with spaces."
_PRESETS = ROOT / "resources/presets"


@dataclass(frozen=True)
class CheckedConfig:
    """Every setting. The `faulty` keys hold their defaults, so that checking can go on."""

    settings: dict[str, Any]
    faulty: frozenset[str]
    #: What messages call the config.
    source: str

    def is_sound(self, *keys: str) -> bool:
        """Whether nothing was wrong with these keys, the keys in them or their sections."""
        return not any(
            f"{bad}.".startswith(f"{key}.") or key.startswith(f"{bad}.")
            for key in keys
            for bad in self.faulty
        )


def check_config(given: Mapping[str, Any], source: str, problems: Problems) -> CheckedConfig:
    schema = load_schema("config.schema.yaml")
    faulty: set[str] = set()

    def sound_part(layer: Mapping[str, Any], name: str) -> dict[str, Any]:
        layer = normalised(layer, schema)
        for key, complaint in list(complaints(layer, schema)):
            problems.add(f"{name}: '{key}' {complaint}")
            faulty.add(key)
            _remove(layer, key)
        return dict(layer)

    settings = sound_part(given, source)
    assay, named_in, seen = with_defaults(settings, schema)["assay"], source, set()
    with problems.gathering():
        # A user's preset may name the one that it builds on.
        while assay and (path := _preset_path(assay, named_in)) not in seen:
            seen.add(path)
            preset = sound_part(read_yaml(path), named_in := str(path))
            assay = preset.pop("assay", None)
            settings = _merged(preset, settings)
    return CheckedConfig(with_defaults(settings, schema), frozenset(faulty), source)


class _NoRepeatedKeys(yaml.SafeLoader):
    """YAML readers keep only the last of two sections with one name, and say nothing."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"'{key.value}' is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_text(encoding="utf-8"), _NoRepeatedKeys)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except yaml.MarkedYAMLError as error:
        place = f"{path}, line {error.problem_mark.line + 1}" if error.problem_mark else path
        raise InputError(f"{place}: {error.problem}. {_YAML_ADVICE}") from None
    except (UnicodeDecodeError, yaml.YAMLError):
        raise InputError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: holds no 'key: value' lines. {_YAML_ADVICE}")
    return content


def _preset_path(assay: str, source: str) -> Path:
    if assay.endswith((".yaml", ".yml")):
        return Path(expanded(assay))
    presets = {path.stem: path for path in sorted(_PRESETS.glob("*.yaml"))}
    if assay not in presets:
        raise InputError(
            f"{source}: 'assay' must be one of {listing(list(presets))} or your own .yaml file, "
            f"not '{assay}'.{suggestion(assay, presets)}"
        )
    return presets[assay]


def _merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**under, **over}
    for key in under.keys() & over.keys():
        if isinstance(under[key], Mapping) and isinstance(over[key], Mapping):
            merged[key] = _merged(under[key], over[key])
    return merged


def _remove(settings: Any, key: str) -> None:
    section, _, rest = key.partition(".")
    if key in settings or section not in settings:
        settings.pop(key, None)
    else:
        _remove(settings[section], rest)
