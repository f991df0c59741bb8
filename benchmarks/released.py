"""The decoder of release 0.1.0, run on today's experiments in a process of its own.

That process runs this file with the release's packages on its path, so our packages are imported
only inside `_decode`, under the names that they had then.
"""

import hashlib
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import pandas as pd

COMMIT = "519e8af"
ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / ".cache" / f"released-{COMMIT}"


def released_events(experiment, name: str) -> tuple[pd.DataFrame, float]:
    """The events, and the CPU seconds that they took. Both are kept under `name` for reuse."""
    design = experiment.design
    libraries = {
        library: (one.starts, one.lengths, one.copies)
        for library, one in experiment.libraries.items()
    }
    # A changed simulator must not be compared with results from the old one.
    digest = hashlib.sha256(design.fingerprint.encode())
    for starts, _, _ in libraries.values():
        digest.update(starts)
    kept = CACHE / "events" / f"{name}-{digest.hexdigest()[:12]}.pickle"
    if not kept.exists():
        plain = (
            (design.matrix, design.samples, design.pools),
            experiment.genome.lengths,
            libraries,
            experiment.pools,
            experiment.controls,
        )
        with tempfile.TemporaryFile() as saved:
            pickle.dump(plain, saved, protocol=5)
            saved.seek(0)
            environment = os.environ | {"PYTHONPATH": str(_source())}
            answer = subprocess.check_output(
                [sys.executable, __file__], stdin=saved, env=environment
            )
        kept.parent.mkdir(exist_ok=True)
        kept.write_bytes(answer)
    return pickle.loads(kept.read_bytes())


def _source() -> Path:
    folder = CACHE / "source"
    if not folder.exists():
        command = ["git", "archive", COMMIT, "poolpy_core", "poolpy_seq"]
        with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command, cwd=ROOT))) as tar:
            tar.extractall(folder, filter="data")
    return folder


def _decode() -> None:
    from poolpy_seq.fragments import Fragments

    import poolpy_seq
    from poolpy_core import Design
    from poolpy_seq.decoding.experiment import Experiment
    from poolpy_seq.decoding.likelihood import decode_by_likelihood
    from poolpy_seq.genome import Genome

    assert Path(poolpy_seq.__file__).is_relative_to(CACHE)
    design, contigs, arrays, pools, controls = pickle.load(sys.stdin.buffer)
    libraries = {name: Fragments(*columns) for name, columns in arrays.items()}
    experiment = Experiment(Design(*design), Genome(contigs), libraries, pools, controls)
    start = time.process_time()
    events = decode_by_likelihood(experiment).events
    pickle.dump((events, time.process_time() - start), sys.stdout.buffer)


if __name__ == "__main__":
    _decode()
