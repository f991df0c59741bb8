"""Puts our packages on the import path, which Snakemake hands on to every script."""

import io
import sys
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

import git
from snakemake.exceptions import WorkflowError
from snakemake.sourcecache import HostingProviderFile, LocalGitFile, LocalSourceFile, SourceFile
from snakemake.workflow import Workflow

_NEEDED = ("envs", "poolpy_core", "poolpy_seq", "resources", "workflow")


def make_importable(workflow: Workflow) -> None:
    rules_folder = workflow.current_basedir
    if isinstance(rules_folder, LocalSourceFile):
        root = Path(rules_folder.get_path_or_uri(secret_free=True)).resolve().parents[1]
    else:
        root = _unpacked(rules_folder)
        # The Snakefile goes on with the unpacked stages: Snakemake 9.27 fails on any `script:`
        # that it has to find in a git+file:// module.
        workflow.included_stack[-2] = LocalSourceFile(str(root / "Snakefile"))
    sys.path[:0] = [str(root), str(root / "workflow/scripts")]


def _unpacked(rules_folder: SourceFile) -> Path:
    """The code at the module's commit, in the working directory so that cluster nodes see it."""
    if isinstance(rules_folder, LocalGitFile):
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
        parts = [str(inside / part) for part in _NEEDED]
        repository.archive(archive, commit, path=parts, format="zip")
        root.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root.parent) as draft:
            zipfile.ZipFile(archive).extractall(Path(draft, "code"))
            Path(draft, "code", inside).rename(root)
    return root
