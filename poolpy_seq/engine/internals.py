"""Everything that relies on Snakemake's internals. No other file may.

`tests/workflow/test_internals.py` fails, and names what has gone, when Snakemake changes them.
The rule files run this file to find our packages, so it imports none of them.
"""

import io
import logging
import sys
import tempfile
import zipfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, NoReturn, Protocol

from snakemake import __version__
from snakemake.cli import args_to_api, parse_args
from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job, Reason
from snakemake.logging import logger
from snakemake.settings.enums import Quietness, RerunTrigger
from snakemake.sourcecache import HostingProviderFile, LocalGitFile, LocalSourceFile, SourceFile
from snakemake.workflow import Workflow
from snakemake_interface_logger_plugins.common import LogEvent

TESTED_VERSION = "9.27"
# What is replaced or overridden below. If one were renamed, our version would silently not run.
_OVERRIDDEN = {
    Workflow: ("_prepare_dag",),
    DAG: ("update_needrun", "bfs", "register_running", "finish"),
    Reason: ("updated_input", "_updated_input", "input_changed", "code_changed", "params_changed"),
}


def missing_internals() -> list[str]:
    return [
        f"{owner.__name__}.{name}"
        for owner, names in _OVERRIDDEN.items()
        for name in names
        if name not in dir(owner)
    ]


# Finding our packages

_SHIPPED = ("envs", "poolpy_core", "poolpy_seq", "resources", "workflow")
_LOGIN_NODE_PACKAGES = ("numpy", "pandas")


def make_importable(workflow: Workflow) -> Path:
    """Put our packages on the import path, which Snakemake hands on to every script.

    Returns the folder that holds the rule files from here on.
    """
    if gone := missing_internals():
        _stop(
            f"Snakemake {__version__} no longer has {', '.join(gone)}, which poolpy-workflow "
            f"needs. Install Snakemake {TESTED_VERSION}, or a newer poolpy-workflow."
        )
    if absent := " ".join(name for name in _LOGIN_NODE_PACKAGES if not find_spec(name)):
        _stop(
            f"the Python that runs Snakemake ({sys.executable}) lacks "
            f"{absent.replace(' ', ' and ')}. Run 'pip install {absent}' or "
            f"'conda install -c conda-forge {absent}' in its environment."
        )
    rules_folder = workflow.current_basedir
    if isinstance(rules_folder, LocalSourceFile):
        root = _path(rules_folder).parents[1]
    else:
        root = _unpacked(rules_folder)
        # The Snakefile goes on with the unpacked stages: Snakemake 9.27 fails on any `script:`
        # that it has to find in a git+file:// module.
        workflow.included_stack[-2] = LocalSourceFile(str(root / "workflow/Snakefile"))
    sys.path[:0] = [str(root), str(root / "workflow/scripts")]
    return root / "workflow/rules"


def _unpacked(rules_folder: SourceFile) -> Path:
    """The code at the module's commit, in the working directory so that cluster nodes see it."""
    if isinstance(rules_folder, LocalGitFile):
        import git  # GitPython fails to import where there is no git.

        repository = git.Repo(rules_folder.repo_path)
    elif isinstance(rules_folder, HostingProviderFile):
        repository = rules_folder.hosted_repo.repo
    else:
        raise WorkflowError(
            "poolpy-workflow cannot list its files behind a plain URL. Name the module's "
            "snakefile with github(...), gitlab(...), a git+file:// URL or a path."
        )
    commit = repository.commit(rules_folder.ref).hexsha
    root = Path(".snakemake/poolpy", commit).resolve()
    if not root.exists():
        inside = PurePosixPath(rules_folder.path.strip("/")).parents[1]
        archive = io.BytesIO()
        parts = [str(inside / part) for part in _SHIPPED]
        repository.archive(archive, commit, path=parts, format="zip")
        root.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root.parent) as draft:
            zipfile.ZipFile(archive).extractall(Path(draft, "code"))
            Path(draft, "code", inside).rename(root)
    return root


def _path(source: SourceFile) -> Path:
    return Path(source.get_path_or_uri(secret_free=True)).resolve()


def _stop(problem: str) -> NoReturn:
    print(f"Error: {problem}", file=sys.stderr)
    sys.exit(2)


# The running workflow


class Step(NamedTuple):
    """A job, as plain data. It has either a script or a shell command."""

    script: Path | None
    command: str | None
    params: list[Any]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


class Changes(NamedTuple):
    """How a job differs from the one that made its outputs. None leaves it to Snakemake."""

    code: bool
    params: bool | None = None
    #: Whether the number of inputs has changed.
    input_list: bool | None = None
    #: The inputs whose content has changed.
    inputs: frozenset[str] | None = None


class Judge(Protocol):
    """Decides which jobs are out of date, and hears of each that runs."""

    def changes(self, step: Step) -> Changes: ...
    def planned(self, step: Step, *, will_run: bool) -> None: ...
    def begin(self, step: Step) -> None: ...
    def finish(self, step: Step) -> None: ...
    def save(self) -> None: ...


class Invocation:
    """What our code needs to know of Snakemake's `workflow` object."""

    def __init__(self, workflow: Workflow) -> None:
        self._workflow = workflow
        # Each import of the workflow as a module has globals of its own.
        self._globals = workflow.globals
        #: False in a cluster job, which parses the workflow again.
        self.is_main_process: bool = workflow.is_main_process
        self.given_configs = list(map(str, workflow.overwrite_configfiles or ()))
        #: None on a cluster, or where there is no limit.
        self.local_cores: int | None = (
            None if workflow.remote_exec else workflow.resource_settings.cores
        )

    @property
    def configs(self) -> list[str]:
        return list(map(str, self._workflow.configfiles))

    def output_folder(self, name: str) -> Path:
        """A module's `prefix` moves its outputs."""
        return Path(self._workflow.modifier.modify_path(f"{name}/", "output"))

    def before_resuming(self, check: Callable[[bool], None]) -> None:
        """Call `check` before a real run, if jobs of an earlier run could still exist.

        It is told whether this run submits its jobs to a cluster.
        """
        workflow = self._workflow

        def if_resuming() -> None:
            if not (self._is_real_run() and self.is_main_process):
                return
            is_possible = workflow.non_local_exec or any(Path().glob(".snakemake/incomplete/*"))
            if is_possible and workflow.execution_settings.lock:
                check(workflow.non_local_exec)

        self._after_preparing(if_resuming)

    def before_first_job(self, check: Callable[[set[str]], None]) -> None:
        """Call `check` with the `programs` of the jobs that will look for them on our PATH.

        Unlike an `onstart` handler, this also runs when the workflow is a module.
        """
        workflow = self._workflow

        def precede_onstart() -> None:
            onstart = workflow._onstart

            def check_and_start(log: Any) -> None:
                if self.is_main_process and not workflow.touch:
                    jobs = filter(self._uses_our_path, workflow.dag.needrun_jobs())
                    check({name for job in jobs for name in job.params.get("programs") or ()})
                onstart(log)

            workflow._onstart = check_and_start

        self._after_preparing(precede_onstart)

    def _uses_our_path(self, job: Job) -> bool:
        workflow = self._workflow
        return (
            job.rule.module_globals is self._globals
            and not workflow.deployment_settings.deployment_method
            and (workflow.local_exec or job.is_local)
        )

    def judge_jobs(self, judge: Judge, rules_folder: Path) -> None:
        """Let `judge`, and not the files' dates, decide which jobs of these rule files run."""
        self._after_preparing(lambda: self._attach(self._workflow.dag, judge, rules_folder))

    def _after_preparing(self, action: Callable[[], None]) -> None:
        """Snakemake has no hook between parsing a workflow and planning its jobs."""
        prepare = self._workflow._prepare_dag

        def prepare_and_act(*args: Any, **kwargs: Any) -> None:
            prepare(*args, **kwargs)
            action()

        self._workflow._prepare_dag = prepare_and_act

    def _is_real_run(self) -> bool:
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    def _attach(self, dag: Any, judge: Judge, rules_folder: Path) -> None:
        plan, start, finish = dag.update_needrun, dag.register_running, dag.finish
        workflow, is_real = self._workflow, self._is_real_run()
        ours = {
            rule
            for rule in workflow.rules
            if rule.module_globals is self._globals and _path(rule.basedir) == rules_folder
        }

        async def plan_by_content(*args: Any, **kwargs: Any) -> None:
            # A checkpoint in an importing workflow makes Snakemake plan again during the run.
            unjudged = [job for job in dag.jobs if not isinstance(dag.reason(job), _FixedReason)]
            steps = dict(_steps(unjudged, ours))
            for job, step in steps.items():
                dag._reason[job] = _FixedReason(judge.changes(step), workflow.rerun_triggers)
            with _looking_past_ancient_inputs(dag):
                await plan(*args, **kwargs)
            if is_real:
                for job, step in steps.items():
                    judge.planned(step, will_run=dag.needrun(job))
            judge.save()

        def begin_and_start(jobs: Any) -> None:
            for _, step in _steps(jobs, ours):
                judge.begin(step)
            start(jobs)

        async def record_and_finish(job: Any, *args: Any, **kwargs: Any) -> Any:
            for _, step in _steps([job], ours):
                judge.finish(step)
            return await finish(job, *args, **kwargs)

        if self.is_main_process:
            dag.update_needrun = plan_by_content
        # A cluster job records itself too, since it may outlive the process that submitted it.
        if is_real and not (
            self.is_main_process and workflow.remote_execution_settings.immediate_submit
        ):
            dag.register_running, dag.finish = begin_and_start, record_and_finish


@contextmanager
def _looking_past_ancient_inputs(dag: Any) -> Iterator[None]:
    """Snakemake examines no job below one that will run, expecting that all of them will run too.

    Those that take its output as `ancient` will not, and so would stay out of date.
    """
    search = dag.bfs
    follows = {
        job: {
            consumer: files
            for consumer, files in dag.depending[job].items()
            if not all(file.is_ancient for file in files)
        }
        for job in dag.jobs
    }
    dag.bfs = lambda _, *jobs: search(follows, *jobs)
    try:
        yield
    finally:
        dag.bfs = search


def _steps(jobs: Iterable[Any], rules: set[Any]) -> Iterator[tuple[Job, Step]]:
    """The jobs of these rules, groups unpacked. Files in remote storage are left to Snakemake."""
    for job in (one for item in jobs for one in (item if item.is_group() else [item])):
        rule, files = job.rule, [*job.input, *job.output]
        if rule in rules and job.output and not any(file.is_storage for file in files):
            script = _path(rule.basedir.join(rule.script)) if rule.script else None
            inputs = tuple(str(file) for file in job.input if not file.is_ancient)
            params, outputs = job.non_derived_params, tuple(map(str, job.output))
            yield job, Step(script, rule.shellcmd, params, inputs, outputs)


class _FixedReason(Reason):
    """A job's reason to run, in which Snakemake cannot overwrite what a `Judge` has decided."""

    __slots__ = ("_fixed",)

    def __init__(self, changes: Changes, triggers: set[RerunTrigger]) -> None:
        object.__setattr__(self, "_fixed", {})
        super().__init__()
        # `--rerun-triggers` keeps its meaning, with content in the place of dates.
        settings = changes.params and "the settings of this rule"  # Printed after a colon.
        decided = {
            "code_changed": (changes.code, RerunTrigger.CODE in triggers),
            "params_changed": (settings, RerunTrigger.PARAMS in triggers),
            "input_changed": (changes.input_list, RerunTrigger.INPUT in triggers),
            "_updated_input": (changes.inputs, True),
        }
        for name, (value, applies) in decided.items():
            if value is not None and applies:
                setattr(self, name, value)
                self._fixed[name] = value

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._fixed:
            super().__setattr__(name, value)

    def clear(self) -> None:
        self._fixed.clear()
        super().clear()

    @property
    def updated_input(self) -> set[str]:
        if "_updated_input" in self._fixed:
            return set(self._updated_input)  # A copy, which Snakemake may change to no effect.
        return super().updated_input


def remove_locks(folder: Path) -> None:
    """What `--unlock` does, without the time that it takes to plan the jobs."""
    for lock in folder.glob(".snakemake/locks/*.lock"):
        lock.unlink()


# Snakemake's command line, inside `poolpy run`


class CommandLine:
    def __init__(self, argv: list[str]) -> None:
        parsed: tuple[ArgumentParser, Namespace] = parse_args(argv)
        self._parser, self.args = parsed

    def print_a_line_a_job(self) -> None:
        """One line for each finished job, in place of the ten that Snakemake prints around it."""
        # Snakemake's own `--quiet rules` would hide why a cluster job failed, too.
        self.args.quiet = {Quietness.HOST}
        logger.addFilter(_JobLines())

    def execute(self) -> bool:
        """Whether the run succeeded."""
        return bool(args_to_api(self.args, self._parser))


class _JobLines(logging.Filter):
    _CHATTER = (
        "Select jobs",
        "Assuming unrestricted",
        "Using shell",
        "Conda environments: ignored",
        "Removing temporary output",
    )
    _REPLACED = (
        LogEvent.JOB_INFO,
        LogEvent.JOB_STARTED,
        LogEvent.JOB_FINISHED,
        LogEvent.RUN_INFO,
        LogEvent.SHELLCMD,
    )

    def __init__(self) -> None:
        super().__init__()
        self._jobs: dict[int, str] = {}
        self._finished = ""
        self._has_explained = False

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        event, message = fields.get("event"), str(record.msg)
        if event == LogEvent.JOB_INFO:
            subject = fields["wildcards"].values()
            self._jobs[fields["jobid"]] = " ".join([fields["rule_name"], *subject])
        elif event == LogEvent.JOB_FINISHED:
            self._finished = self._jobs.get(fields["job_id"], "")
        elif event == LogEvent.PROGRESS:
            fields.update(event=None, msg=f"[{fields['done']}/{fields['total']}] {self._finished}")
        elif "CalledProcessError" in message:
            # A script exits 2 once it has told the user what to fix.
            self._has_explained = "scripts" in message and message.endswith("exit status 2.")
            return not self._has_explained
        elif event == LogEvent.JOB_ERROR:
            return not self._has_explained
        return not (event in self._REPLACED or message.startswith(self._CHATTER))
