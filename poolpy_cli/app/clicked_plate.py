"""The pool plates to click on, and the clicks as a readout file like any other."""

import io
from dataclasses import dataclass
from hashlib import sha256

from poolpy_cli.app.automate_page import robot_call
from poolpy_cli.app.workspace import Workspace
from poolpy_core import Design, InputError
from poolpy_core.robots.plan import Plate, Well
from poolpy_core.robots.transfers import pool_layout
from poolpy_core.tables import Upload, spreadsheet_safe, text_writer


@dataclass(frozen=True)
class ClickedPlates:
    plates: dict[Plate, dict[tuple[int, int], Well]]
    tag: str
    """Ends the fields' names, so that clicks never stand for another design's or layout's."""
    marked: dict[str, set[str]]
    """The keys of the wells that are `positive`, and of those that are `unmeasured`."""
    is_entered: bool
    """An untouched plate is not a negative one until the user says so."""

    def key(self, well: Well) -> str:
        return f"{list(self.plates).index(well.plate) + 1}:{well.name}"

    def as_file(self, name: str) -> Upload:
        if not self.is_entered:
            raise InputError("there are no results for this design yet. Click, and press Decode.")
        writer = text_writer(text := io.StringIO(), ",")
        writer.writerow(["pool", "plate", "well", "result"])
        for plate, wells in self.plates.items():
            for well in wells.values():
                key = self.key(well)
                result = (
                    "" if key in self.marked["unmeasured"] else int(key in self.marked["positive"])
                )
                writer.writerow([spreadsheet_safe(well.content), plate.name, well.name, result])
        return Upload(name, text.getvalue().encode())


def clicked_plates(workspace: Workspace, design: Design) -> ClickedPlates:
    plates: dict[Plate, dict[tuple[int, int], Well]] = {}
    for well in pool_layout(design, **robot_call(workspace).options):
        plates.setdefault(well.plate, {})[well.row, well.column] = well
    layout = [
        (number, well.name, well.label)
        for number, wells in enumerate(plates.values())
        for well in wells.values()
    ]
    tag = sha256(repr((design.fingerprint, layout)).encode()).hexdigest()[:12]
    marked = {
        mark: set(workspace.fields.getlist(f"{mark}_{tag}")) - {""}
        for mark in ("positive", "unmeasured")
    }
    is_entered = bool(marked["positive"] or workspace.text(f"decoded_{tag}"))
    return ClickedPlates(plates, tag, marked, is_entered)
