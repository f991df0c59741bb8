"""Decides from content, and never from dates, whether a job's outputs are up to date.

Each output has a record of the code, the settings and the inputs that it was made from. The
records lie among the results, so that they survive a copy of the project or the loss of
`.snakemake`.
"""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from poolpy_core.files import write_text
from poolpy_seq.engine.imports import code_digest
from poolpy_seq.engine.internals import Changes, Step
from poolpy_seq.project.archived import RECORDS, FinishedLibraries, read_record
from poolpy_seq.project.fingerprints import Fingerprints, digest
from poolpy_seq.reads.libraries import Library


class Provenance:
    """Implements `internals.Judge`."""

    def __init__(
        self, results: Path, config: dict[str, Any], libraries: Iterable[Library] = ()
    ) -> None:
        self._results = results
        self._files = Fingerprints()
        self._finished = FinishedLibraries(config, results, self._files)
        self._library_of = {self._finished.fragments_path(one.name): one for one in libraries}
        self._begun: dict[tuple[str, ...], dict[str, Any]] = {}
        self._code_digest = cache(code_digest)

    def changes(self, step: Step) -> Changes:
        records = [self._record(path) for path in step.outputs]
        known = [record for record in records if record]
        # Outputs without a record come from release 0.1.0, or from a job that did not finish.
        is_unrecorded = not self._is_download(step) and any(
            record is None and Path(path).exists()
            for path, record in zip(step.outputs, records, strict=True)
        )
        if not known:
            return Changes(code=is_unrecorded)
        now = self._origin(step)
        earlier = {tuple(record["inputs"]) for record in known}
        comparable = [inputs for inputs in earlier if len(inputs) == len(step.inputs)]
        return Changes(
            code=is_unrecorded or any(record["code"] != now["code"] for record in known),
            params=any(record["params"] != now["params"] for record in known),
            input_list=len(comparable) < len(earlier),
            inputs=frozenset(
                path
                for inputs in comparable
                for path, old, new in zip(step.inputs, inputs, now["inputs"], strict=True)
                if old != new
            ),
        )

    def planned(self, step: Step, *, will_run: bool) -> None:
        if all(self._record(path) for path in step.outputs if Path(path) in self._library_of):
            self._record_library(step, is_current=not will_run)

    def begin(self, step: Step) -> None:
        # Taken now, so that an input that changes while the job runs is noticed by the next run.
        self._begun[step.outputs] = self._origin(step)
        for path in step.outputs:
            self._record_path(path).unlink(missing_ok=True)

    def finish(self, step: Step) -> None:
        origin = self._begun.pop(step.outputs)
        for path in step.outputs:
            record = {"output": path, "content": self._files.of(path), **origin}
            write_text(self._record_path(path), json.dumps(record))
        self._record_library(step, is_current=True)

    def save(self) -> None:
        self._files.save()

    def _origin(self, step: Step) -> dict[str, Any]:
        if self._is_download(step):
            code = ""  # What an archive serves does not depend on the code that fetches it.
        else:
            code = self._code_digest(step.script) if step.script else digest(step.command)
        inputs = [self._content(path) for path in step.inputs]
        return {"code": code, "params": digest(step.params), "inputs": inputs}

    def _content(self, path: str) -> str | None:
        """A temporary file that was removed is known by its record."""
        return self._files.of(path) or (self._record(path) or {}).get("content", "unknown")

    def _is_download(self, step: Step) -> bool:
        return all(Path(path).is_relative_to(self._results / "downloads") for path in step.outputs)

    def _record_library(self, step: Step, *, is_current: bool) -> None:
        for path in step.outputs:
            if library := self._library_of.get(Path(path)):
                self._finished.record(library, is_current=is_current)

    def _record(self, output: str) -> dict[str, Any] | None:
        return read_record(self._record_path(output))

    def _record_path(self, output: str) -> Path:
        return self._results / RECORDS / digest(output)
