"""`poolpy run`: Snakemake on the packaged workflow, with what a laptop user needs around it."""

import signal
import sys
from argparse import Namespace
from collections.abc import Collection, Iterable
from contextlib import nullcontext
from pathlib import Path

import click
from snakemake.utils import available_cpu_count

from poolpy_cli.output import say
from poolpy_cli.resuming import sole_run
from poolpy_core.errors import InputError, suggestion
from poolpy_seq.bundle import ROOT
from poolpy_seq.engine.internals import CommandLine
from poolpy_seq.engine.session import DEFAULT_CONFIGS
from poolpy_seq.project.config import read_yaml

# What to point out under results/, by the target that keeps it up to date.
_RESULTS = {
    "all": {"report.html": "the report: open this first"},
    "decode": {
        "design/next_round.csv": "the proposed next round; its worklists are in robot/next_round",
        "decoded/peaks": "each sample's peaks",
        "decoded/assignments.tsv": "the calls, with each sample's own probability",
        "decoded/events.tsv": "every event, with its samples and probability",
        "decoded/features.tsv": "every feature, with its samples and probability",
    },
    "peaks": {"peaks": "each library's peaks, before decoding"},
    "robot": {"robot": "worklists"},
    "design": {"design/design.csv": "the design"},
}


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.option(
    "--configfile",
    "configfiles",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help=f"The config.  [default: {' or '.join(DEFAULT_CONFIGS)}]",
)
@click.option("--cores", metavar="N", help="How many cores to use.  [default: all]")
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[TARGET]... [SNAKEMAKE FLAGS]")
def command(configfiles: tuple[Path, ...], cores: str | None, words: tuple[str, ...]) -> None:
    """Run the workflow in the current folder.

    The targets are design, robot, peaks, decode and all (the default). Other flags go to
    Snakemake: -n shows what would run, --use-conda installs each rule's programs, and
    --workflow-profile slurm submits the jobs to a cluster. After a crash the same command resumes.
    """
    for path in configfiles:
        read_yaml(path)  # Snakemake opens these before the workflow can check them.
    argv = [
        *(["--configfile", *map(str, configfiles)] if configfiles else []),
        *(["--cores", cores] if cores else []),
        *("--snakefile", str(ROOT / "workflow/Snakefile"), "--rerun-incomplete"),
        *words,
    ]
    snakemake = CommandLine(argv)
    args = snakemake.args
    _refuse_unknown_targets(args.targets)
    _default_to_laptop(snakemake)
    folder = Path(args.directory or "")
    with nullcontext() if args.dryrun or args.nolock else sole_run(folder):
        # Snakemake stalls if it cannot print. A run that is killed instead can be resumed.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        succeeded = snakemake.execute()
    if not succeeded:
        sys.exit(1)
    if _makes_targets(args):
        configs = args.configfile or [folder / name for name in DEFAULT_CONFIGS]
        _sum_up(folder, args.targets or ["all"], configs)


def _refuse_unknown_targets(targets: Iterable[str]) -> None:
    """Files and the names of single rules are targets too."""
    stages = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    for target in targets:
        if target not in _RESULTS and "/" not in target and f"rule {target}:" not in stages:
            raise InputError(
                f"there is no target '{target}'. Give one of {', '.join(_RESULTS)}, or a file "
                f"under results/.{suggestion(target, _RESULTS)}"
            )


def _default_to_laptop(snakemake: CommandLine) -> None:
    """Use every core and print a line a job, unless flags or a profile say otherwise."""
    args = snakemake.args
    if args.cores is None and args.jobs is None:
        args.cores = available_cpu_count()
    if args.quiet is None and not (args.dryrun or args.verbose or args.printshellcmds):
        snakemake.print_a_line_a_job()


def _makes_targets(args: Namespace) -> bool:
    """False for the flags that list, draw or tidy, whose output a summary would bury."""
    shows = ("dryrun", "lint", "report", "summary", "list_rules", "dag", "rulegraph")
    tidies = ("unlock", "delete_all_output", "conda_create_envs_only")
    return not any(getattr(args, flag) for flag in (*shows, *tidies))


def _sum_up(folder: Path, asked: Collection[str], configfiles: list[Path]) -> None:
    made = [target for target in _RESULTS if target in asked or "all" in asked]
    results, truth = folder / "results", folder / "truth.tsv"
    events = results / "decoded/events.tsv"
    is_simulated = any(read_yaml(path).get("simulated") for path in configfiles if path.exists())
    if is_simulated and "decode" in made and events.exists() and truth.exists():
        from poolpy_seq.simulation.demo import compare_with_truth

        table, sentences = compare_with_truth(events, truth)
        say(f"\n{table.to_string(index=False)}\n\n{sentences}")
    say(f"\nThe results are in {results.resolve()}")
    for target in made:
        for path, meaning in _RESULTS[target].items():
            if (results / path).exists():
                say(f"  {path:<24}{meaning}")
