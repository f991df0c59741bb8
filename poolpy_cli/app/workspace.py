"""What a user has typed and uploaded. It is held in memory, under a key that is in the address."""

import secrets
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple

from werkzeug.datastructures import FileStorage, MultiDict

from poolpy_core.names import file_stem
from poolpy_core.tables import Upload

MAX_UPLOAD_MB = 20
_STARTING_VALUES = {
    "samples": "96",
    "basis": "prevalence",
    "prevalence": "1%",
    "max_error": "1%",
    "max_positives": "1",
    "one_step": "yes",
    "format": "manual",
    "volume_ul": "5",
}


class Round(NamedTuple):
    """A finished round. `planned_for` holds its decoding options, if the app chose its design."""

    design: Upload
    readouts: Upload
    planned_for: dict[str, str] | None = None
    wells: Upload | None = None


@dataclass
class Workspace:
    fields: MultiDict[str, str] = field(default_factory=lambda: MultiDict(_STARTING_VALUES))
    uploads: dict[str, Upload] = field(default_factory=dict)
    rounds: list[Round] = field(default_factory=list)
    """The rounds before that of the current design."""
    refusals: list[str] = field(default_factory=list)
    """Why the last action failed, to be shown once."""
    pipetted: str | None = None
    """The fingerprint of the design whose worklists were last downloaded."""

    @property
    def has_readout_file(self) -> bool:
        return "readouts" in self.uploads or bool(self.rounds)

    def text(self, name: str) -> str:
        """A field's last value, since a checkbox follows the empty value that stands for 'off'."""
        return ["", *self.fields.getlist(name)][-1].strip()

    def keep(self, form: MultiDict[str, str], files: MultiDict[str, FileStorage]) -> None:
        """Take in a submitted form. A file stays until it is replaced or removed."""
        for name, values in form.lists():
            self.fields.setlist(name, values)
        self.uploads.pop(form.get("remove", ""), None)
        if form.get("remove") == "design" and self.rounds:
            self._reopen_round()
        for name, file in files.items():
            if file.filename:
                self._keep_file(name, file_stem(PureWindowsPath(file.filename).name), file)
        if {"earlier_design", "earlier_readouts"} <= self.uploads.keys():
            earlier = self.uploads.pop("earlier_design"), self.uploads.pop("earlier_readouts")
            self.rounds.append(Round(*earlier, wells=self.uploads.pop("earlier_wells", None)))

    def finish_round(self, finished: Round, next_design: Upload) -> None:
        self.rounds.append(finished)
        self.uploads["design"] = next_design
        self.uploads.pop("readouts", None)
        self.uploads.pop("wells", None)
        self.pipetted = None

    def _reopen_round(self) -> None:
        design, self.uploads["readouts"], planned_for, wells = self.rounds.pop()
        self.uploads.pop("wells", None)
        if wells is not None:
            self.uploads["wells"] = wells
        if planned_for is None:
            self.uploads["design"] = design
        self.pipetted = None

    def _keep_file(self, name: str, file_name: str, file: FileStorage) -> None:
        most = MAX_UPLOAD_MB * 1_000_000
        content = file.stream.read(most + 1)
        if len(content) > most:
            self.refusals.append(too_large(file_name))
        else:
            self.uploads[name] = Upload(file_name, content)


def too_large(what: str) -> str:
    return (
        f"{what} is over the app's limit of {MAX_UPLOAD_MB} MB, and was not taken. "
        "Use the poolpy command for larger files."
    )


def new_key() -> str:
    """Unguessable, since others who are logged in to this computer can reach its ports."""
    return secrets.token_urlsafe(12)
