"""Time the app's answers for 1,000 samples: python benchmarks/app.py

An answer is a submitted form and the page or download that follows, without a browser's drawing.
Each case starts a new visit, so its first answer includes comparing all the methods.
"""

import io
import re
import time

from poolpy_cli.app.server import create_app
from poolpy_core import Design, read_design
from poolpy_core.tables import Upload

SAMPLES = 1000
CASES = {
    "prevalence 0.5%": {"prevalence": "0.5%"},
    "prevalence 2%": {"prevalence": "2%"},
    "prevalence 0.5%, with retests": {"prevalence": "0.5%", "one_step": ""},
    "2 positives, with retests": {"basis": "max_positives", "max_positives": "2", "one_step": ""},
    "5 positives, with retests": {"basis": "max_positives", "max_positives": "5", "one_step": ""},
}


def clicks(design: Design, page: bytes) -> dict[str, list[str]]:
    """The wells of two positive samples."""
    lit = design.matrix[[4, 700]].any(axis=0).nonzero()[0]
    wells = [f"{pool // 96 + 1}:{'ABCDEFGH'[pool % 96 // 12]}{pool % 12 + 1}" for pool in lit]
    return {re.findall(r'name="(positive_\w+)"', page.decode())[0]: wells}


def readouts(design: Design) -> tuple[io.BytesIO, str]:
    """A hundred readouts, each with one positive sample."""
    lines = [",".join(["readout", *design.pools])]
    lines += [",".join([f"r{n}", *map(str, design.matrix[n].astype(int))]) for n in range(100)]
    return io.BytesIO("\n".join(lines).encode()), "readouts.csv"


def time_visit(case: str, request: dict[str, str]) -> None:
    client = create_app().test_client()
    root = client.get("/").location.removesuffix("plan")

    def answer(step: str, page: str, **fields: object) -> bytes:
        cpu, wall = time.process_time(), time.perf_counter()
        response = client.post(root + page, data=fields, follow_redirects=True)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        if response.status_code != 200 or b"notice problem" in response.data:
            raise SystemExit(f"{case}: {step} was refused.")
        print(f"{case}\t{step}\t{cpu:.2f}\t{wall:.2f}", flush=True)
        return response.data

    answer("plan", "plan", samples=str(SAMPLES), **request)
    answer("compare", "compare")
    design = read_design(Upload("design.csv", answer("design file", "compare", download="design")))
    answer("automate", "automate", volume_ul="1", pool_labware="plate96-deep")
    answer("worklists", "automate", download="worklists")
    plate = answer("plate to click", "decode")
    answer("decode clicks", "decode", **clicks(design, plate))
    answer("decode 100 readouts", "decode", readouts=readouts(design))


if __name__ == "__main__":
    print("case\tanswer\tcpu_s\twall_s")
    for name, fields in CASES.items():
        time_visit(name, fields)
