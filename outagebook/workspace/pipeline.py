"""Running the stages of dvc.yaml in this process, with the same result as `dvc repro`.

The only module that knows DVC's internals, which are not a public API. DVC decides what is stale,
clears and caches outputs and writes dvc.lock; only the starting of a command is replaced.
"""

import contextlib
import datetime as dt
import logging
import os
import re
import stat
from collections.abc import Callable, Iterator
from enum import StrEnum
from pathlib import Path
from typing import Any

import yaml

from outagebook.errors import InputError
from outagebook.store.files import files_under, is_too_long, link, may_link
from outagebook.workspace.create import ensure_dvc
from outagebook.workspace.folders import Workspace
from outagebook.workspace.stage_graph import STAGES_FILE

log = logging.getLogger(__name__)
_OWN_COMMAND = "outagebook stage "
_RUN_CACHE_CHARACTERS = 175  # what DVC's run cache adds to the workspace's path, while writing
_LARGE_BYTES = 2**20  # a stage's file of this size is not copied into DVC's cache, but linked


class Status(StrEnum):
    RAN = "ran"
    UP_TO_DATE = "up to date"
    RESTORED = "restored from the cache"


@contextlib.contextmanager
def dvc_repo(root: Path, **options: Any) -> Iterator[Any]:
    """DVC's repository, quiet, with its errors as messages."""
    os.environ["DVC_NO_ANALYTICS"] = "1"
    from dvc.exceptions import DvcException
    from dvc.parsing import context
    from dvc.repo import Repo

    # DVC loads params.yaml whether or not it is used, and would fail on a date without quotes.
    if dt.date not in context.PRIMITIVES:
        context.PRIMITIVES = (*context.PRIMITIVES, dt.date)
    # DVC shows its progress bars by the level of these loggers.
    for name in ("dvc", "dvc_data", "dvc_objects"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        with contextlib.chdir(root), Repo(str(root), **options) as repo:
            yield repo
    except DvcException as error:
        cause = f" ({error.__cause__})" if error.__cause__ else ""
        raise InputError(f"DVC stopped in {root}: {error}{cause}") from None


def _is_ours(stage: Any) -> bool:
    return str(stage.cmd).startswith(_OWN_COMMAND)


def files_of_own_stages(workspace: Workspace) -> list[Path]:
    """What the user's own stages read, the scripts that they name, and what `dvc add` tracks."""
    found = []
    with contextlib.suppress(InputError), dvc_repo(workspace.root) as repo:
        for stage in repo.index.stages:
            if not _is_ours(stage):
                read = stage.outs if stage.is_data_source else stage.deps
                found += [Path(stage.path), *(Path(d.fs_path) for d in read if d.is_in_repo)]
                for word in re.findall(r"[^\s\"'=,\[\]]{1,200}", str(stage.cmd or "")):
                    script = Path(stage.wdir, word)
                    if script.is_relative_to(workspace.root) and script.is_file():
                        found.append(script)
    return found


class Pipeline:
    """The stages in running order. Use it from one thread."""

    def __init__(self, repo: Any) -> None:
        from dvc.repo.reproduce import get_active_graph, plan_repro

        self._graph = get_active_graph(repo.index.graph)
        stages = plan_repro(self._graph, repo.stage.collect("dvc.yaml"))
        # A user's stage that needs none of ours may make the input, so it runs before the pull.
        stages.sort(key=lambda stage: any(map(_is_ours, plan_repro(self._graph, [stage]))))
        if is_too_long(repo.root_dir, _RUN_CACHE_CHARACTERS):
            repo.stage_cache.save = lambda stage: None
        self._stages = {stage.addressing: stage for stage in stages}
        self._unrecorded: list[Any] = []

    @property
    def names(self) -> list[str]:
        return list(self._stages)

    def description(self, name: str) -> str:
        return self._stages[name].desc or ""

    def needs(self, name: str) -> list[str]:
        """The stages whose outputs it reads."""
        return [stage.addressing for stage in self._graph.successors(self._stages[name])]

    def warn_of_unlinked_feeders(self) -> None:
        """`dvc repro` follows only the declared edges, and may run such a stage last."""
        if "pull" not in self._stages:
            return
        for name in self.names[: self.names.index("pull")]:
            if self._stages[name].cmd and name not in self.needs("pull"):
                for output in map(str, self._stages[name].outs):
                    if Path(output).is_relative_to("data/incoming"):
                        log.warning("for `dvc repro`, add %s to the `deps` of pull", output)

    def run(self, name: str, work: Callable[[str], object]) -> Status:
        """Bring one stage up to date. `work` runs one of outagebook's own stages by name."""
        from dvc.stage.cache import RunCacheNotFoundError
        from dvc.stage.serialize import to_single_stage_lockfile

        stage, status = self._stages[name], Status.RAN
        before = to_single_stage_lockfile(stage)

        def run_here(*_: Any, **__: Any) -> None:
            nonlocal status
            with contextlib.suppress(RunCacheNotFoundError):
                stage.repo.stage_cache.restore(stage)
                status = Status.RESTORED
                return
            stage.save_deps()
            work(stage.cmd.removeprefix(_OWN_COMMAND))
            if changed := [str(dep) for dep in stage.deps if dep.workspace_status()]:
                raise InputError(f"{changed[0]} changed while the stage {name} read it. Run again.")

        if _is_ours(stage):
            stage._run_stage = run_here
            for output in stage.outs:
                if output.use_cache and Path(str(output)).parent == Path("data/raw"):
                    output.unprotect = lambda: None  # the pull never writes into a file
                    _share_with_cache(output, 0)
                elif output.use_cache and not output.persist:
                    _evict_damaged(output)
                    _share_with_cache(output, _LARGE_BYTES)
        if not stage.reproduce():
            return Status.UP_TO_DATE
        if to_single_stage_lockfile(stage) != before:
            self._unrecorded.append(stage)
        elif stage.always_changed:
            return Status.UP_TO_DATE
        return status

    def record(self) -> None:
        """Write dvc.lock. Once a run and not once a stage, as it is slow; after a kill the run
        cache restores whatever was done."""
        if self._unrecorded:
            self._unrecorded[0].dvcfile.dump_stages(self._unrecorded, update_pipeline=False)


def _with_cached(output: Any, folder: Any) -> Iterator[tuple[Path, Path, str]]:
    """The files that DVC lists for a folder: each one, its place in the cache, and its MD5."""
    is_linked = folder and output.is_dir_checksum and may_link(Path(output.repo.root_dir))
    for names, _, content in folder if is_linked else ():
        cached = Path(output.cache.oid_to_path(content.value))
        yield Path(output.fs_path, *names), cached, content.value


def _share_with_cache(output: Any, least_bytes: int) -> None:
    """Have DVC's cache hold these files as second names of the output's, and not as copies.

    DVC may not check them out again: only the output's own bytes have just been verified.
    """
    commit = output.commit

    def link_and_commit(**options: Any) -> None:
        for path, cached, _ in _with_cached(output, output.obj):
            if path.is_file() and path.stat().st_size >= least_bytes:
                link(path, cached)
        commit(**options | {"relink": False})

    output.commit = link_and_commit


def _evict_damaged(output: Any) -> None:
    """Whoever wrote into a shared file changed the cache's too, which DVC would restore unread.

    A file that is gone may have been written into first.
    """
    from dvc_data.hashfile.hash import hash_file

    for path, cached, md5 in _with_cached(output, output.get_obj()):
        if cached.exists() and (not path.exists() or cached.samefile(path)):
            known = path if path.exists() else cached  # DVC remembers a hash by the file's name
            if hash_file(str(known), output.fs, "md5", output.repo.state)[1].value != md5:
                cached.unlink()


def remove_shared_outputs(workspace: Workspace, name: str) -> None:
    """Before a stage is run by hand, as it would write into DVC's cache, or be refused."""
    if may_link(workspace.root):
        stage = yaml.safe_load(STAGES_FILE.read_bytes())["stages"].get(name, {})
        # An output with options is one that DVC leaves in place too.
        for output in (own for own in stage.get("outs", []) if isinstance(own, str)):
            for path in files_under(workspace.root / output).values():
                if not path.stat().st_mode & stat.S_IWUSR:
                    path.unlink()


def _clear_wreckage(repo: Any) -> None:
    """What a killed run can leave: a lock file of either kind, stale or half-written."""
    from dvc.exceptions import DvcException

    Path(repo.tmp_dir, "rwlock").unlink(missing_ok=True)
    try:
        repo.index.stages  # noqa: B018 - loads dvc.yaml and dvc.lock
    except (DvcException, ValueError, KeyError, TypeError):
        if not (lock := Path(repo.root_dir, "dvc.lock")).exists():
            raise
        aside = lock.replace(Path(repo.tmp_dir, lock.name))  # the run cache restores what it knew
        repo._reset()
        try:
            repo.index.stages  # noqa: B018
        except BaseException:
            aside.replace(lock)  # the fault is in dvc.yaml
            raise


@contextlib.contextmanager
def open_pipeline(workspace: Workspace) -> Iterator[Pipeline]:
    """The pipeline, under DVC's lock. The caller holds the workspace's own."""
    ensure_dvc(workspace)
    with dvc_repo(workspace.root) as repo:
        from dvc.repo import lock_repo

        with lock_repo(repo), repo.scm_context(quiet=True):
            _clear_wreckage(repo)
            pipeline = Pipeline(repo)
            pipeline.warn_of_unlinked_feeders()
            try:
                yield pipeline
            finally:
                pipeline.record()
