"""One invocation of Snakemake: what the user is told before the first job and after the last."""

import logging
import os
import shlex
import sys
import sysconfig
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from poolpy_core import InputError
from poolpy_core.files import replacing
from poolpy_seq.engine.cluster import refuse_while_jobs_run
from poolpy_seq.engine.internals import Invocation
from poolpy_seq.engine.jobs import Notice, notices_since
from poolpy_seq.engine.programs import require_programs
from poolpy_seq.engine.provenance import Provenance
from poolpy_seq.project.config import read_yaml
from poolpy_seq.project.loading import Project, load_project

DEFAULT_CONFIGS = ("config/config.yaml", "config.yaml")
# A file server's clock, or a file system's coarse one, may lag this machine's.
_CLOCK_SLACK_SECONDS = 1


class Session(logging.Handler):
    """What the rule files call `session`. It also collects the warnings of our packages."""

    def __init__(self, workflow: Any, rules_folder: Path) -> None:
        super().__init__(logging.WARNING)
        self._snakemake = Invocation(workflow)
        self._rules_folder = rules_folder
        #: The cores that jobs share on this machine. None on a cluster, or without a limit.
        self.local_cores = self._snakemake.local_cores
        self._started = time.time() - _CLOCK_SLACK_SECONDS
        self._logs = self._snakemake.output_folder("logs")
        self._warnings: list[Notice] = []
        for package in ("poolpy_core", "poolpy_seq"):
            logging.getLogger(package).handlers = [self]
            logging.getLogger(package).propagate = False
        _reach_own_environment()
        stopping = _stopping_on_mistakes()
        self._snakemake.before_resuming(
            stopping(lambda will_submit: refuse_while_jobs_run(Path(), will_submit=will_submit))
        )
        self._snakemake.before_first_job(stopping(require_programs))

    def default_config(self, config: Mapping[str, Any]) -> str | None:
        """The working directory's config file, unless the user has given a config."""
        given = self._snakemake.given_configs
        with _stopping_on_mistakes():
            default = None if given or "design" in config else _only_default_config()
            for path in [default] if default else given:
                read_yaml(Path(path))  # Snakemake's reader is silent on where a mistake is.
        return default

    def open_project(self, config: Mapping[str, Any]) -> Project:
        """Check the project, and have its jobs rerun by content from here on."""
        files = dict.fromkeys(map(os.path.relpath, self._snakemake.configs))
        results = self._snakemake.output_folder("results")
        try:
            with _stopping_on_mistakes():
                project = load_project(config, " + ".join(files) or "config", results)
        except ModuleNotFoundError as error:
            if error.name != "python_calamine":
                raise
            stop("a sheet is a workbook. Save it as CSV, or install python-calamine too.")
        provenance = Provenance(results, project.config, project.libraries.values())
        self._snakemake.judge_jobs(provenance, self._rules_folder)
        return project

    def emit(self, record: logging.LogRecord) -> None:
        notice = Notice("Warning", record.getMessage())
        # Each cluster job parses the workflow again, and need not say it all again.
        if self._snakemake.is_main_process and notice not in self._warnings:
            self._warnings.append(notice)
            print(notice, file=sys.stderr)

    def finish(self) -> None:
        """Repeat what scrolled past, or stayed on a cluster node. A user's mistake exits 2."""
        notices = dict.fromkeys([*self._warnings, *notices_since(self._started, self._logs)])
        if notices:
            in_order = sorted(notices, key=lambda notice: notice.kind != "Warning")
            print("\nFrom this run:", *in_order, "", sep="\n", file=sys.stderr)
        if any(notice.kind == "Error" for notice in notices):
            sys.exit(2)


@contextmanager
def _stopping_on_mistakes() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        stop(str(error))


def _only_default_config() -> str:
    found = [name for name in DEFAULT_CONFIGS if Path(name).is_file()]
    if len(found) > 1:
        raise InputError(f"both {' and '.join(found)} are here. Choose one with --configfile.")
    if not found:
        raise InputError(
            f"there is no {' or '.join(DEFAULT_CONFIGS)} in {Path.cwd()}. Write a project with "
            "'poolpy init', or name a config with --configfile."
        )
    return found[0]


def _reach_own_environment() -> None:
    """Let jobs find this Python and the programs beside it, though nothing was activated."""
    search_path = [*os.get_exec_path(), sysconfig.get_path("scripts")]
    if shlex.quote(sys.executable) != sys.executable:
        # Snakemake puts this path into shell commands unquoted, so a space would split it.
        folder, sys.executable = os.path.split(sys.executable)
        search_path[:0] = [str(_macs3_launcher(Path(folder, sys.executable))), folder]
    os.environ["PATH"] = os.pathsep.join(search_path)


def _macs3_launcher(python: Path) -> Path:
    """A folder with a `macs3` that starts. MACS3's own first line cannot hold a space."""
    folder, script = Path(".snakemake/poolpy/bin").resolve(), python.with_name("macs3")
    text = f'#!/bin/sh\nexec {shlex.join([str(python), str(script)])} "$@"\n'
    if script.exists() and not script.is_symlink():  # A link leads to another Python's MACS3.
        with replacing(folder / "macs3") as draft:
            draft.write_text(text, encoding="utf-8")
            draft.chmod(0o755)
    return folder


def stop(problem: str) -> NoReturn:
    print(f"Error: {problem}", file=sys.stderr)
    sys.exit(2)
