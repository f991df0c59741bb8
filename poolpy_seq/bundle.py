"""This release, and where its Snakefile, schemas and resources are: a checkout or a wheel."""

from pathlib import Path

# Here and not in the package metadata, which a clone or a conda environment lacks.
VERSION = "0.2.0"

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
