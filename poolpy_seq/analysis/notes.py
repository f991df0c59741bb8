"""Saves a job's warnings, so that the report can repeat them."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path

from poolpy_core.files import write_text


@contextmanager
def keeping_notes(path: str | Path) -> Iterator[None]:
    """Write the warnings of the block as a JSON list of sentences."""
    handler = BufferingHandler(capacity=10_000)
    handler.setLevel(logging.WARNING)
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)
    write_text(path, json.dumps([record.getMessage() for record in handler.buffer]))
