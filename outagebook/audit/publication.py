"""Making the next version from what the stages built, with its comparison to the one before."""

import datetime as dt
import shutil
from collections.abc import Mapping
from pathlib import Path

from outagebook.audit.rebuilding import Rebuild
from outagebook.report.comparison import Changes
from outagebook.workspace import versions
from outagebook.workspace.files import (
    Hashes,
    digest,
    files_under,
    read_json,
    write_json,
    write_text,
)
from outagebook.workspace.folders import ROWS_TO_MEND, Workspace
from outagebook.workspace.resolved import as_written
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import read_snapshot

CHANGES = "changes.json"
SUMMARY = "summary.json"
# The page and changes.json list this many records; `outagebook diff` lists all.
_LISTED = 200


def built_files(workspace: Workspace) -> dict[str, Path]:
    """The files of a version as the stages left them, by their names in it."""
    files = files_under(workspace.stages / "report")
    del files[SUMMARY]
    for table in sorted((workspace.stages / "archive").glob("*.parquet")):
        files[f"tables/{table.name}"] = table
    return files


def copy_files(files: dict[str, Path], folder: Path) -> None:
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)


def finish_page(folder: Path, version: str, changes: Changes | None) -> None:
    """Put into the page what only publication knows: its number and what changed."""
    from outagebook.report.page import with_version

    page = folder / "report.html"
    write_text(page, with_version(page.read_bytes().decode(), version, changes))


def _publish_next(
    workspace: Workspace,
    latest: versions.Version | None,
    about: Mapping[str, object],
    rebuild: Rebuild,
) -> None:
    from outagebook.audit.compare import compare_editions
    from outagebook.audit.edition import Edition
    from outagebook.report.changes import summary

    name = versions.next_name(workspace)
    manifest = {
        "version": name,
        "published": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "previous": latest and latest.name,
        "previous_checksum": latest and latest.manifest["checksum"],
        **read_json(workspace.stages / "report" / SUMMARY),
        **about,
    }
    versions.store_inputs(workspace, read_snapshot(workspace))
    with versions.drafting(workspace, name) as draft:
        copy_files(built_files(workspace), draft.folder)
        changes = None
        if latest:
            versions.require_sound(latest, versions.output_faults(latest, "tables/"))
            new = Edition(draft.folder, manifest)
            changes = compare_editions(workspace, Edition.of(latest), new, rebuild, _LISTED)
            write_json(draft.folder / CHANGES, changes)
        finish_page(draft.folder, name, changes)
        versions.publish(workspace, draft, {**manifest, "changes": summary(changes)})


def publish_if_changed(
    workspace: Workspace, settings: Settings, origin: Mapping[str, object], rebuild: Rebuild
) -> None:
    """Publish, unless the latest version holds the same. `origin` goes into the manifest."""
    (workspace.root / ROWS_TO_MEND).unlink(missing_ok=True)  # of a gate that has since been passed
    content = {"settings": as_written(settings), "inputs": read_snapshot(workspace).as_json()}
    hashes = Hashes(workspace.private / "output-hashes.json")
    built = {name: hashes.of_ours(path) for name, path in built_files(workspace).items()}
    hashes.save()
    content_id = digest([content, built])
    latest = versions.latest_version(workspace)
    if latest and latest.manifest["content_id"] == content_id:
        versions.point_latest(workspace, latest)  # a killed run may not have got that far
    else:
        _publish_next(workspace, latest, {**origin, **content, "content_id": content_id}, rebuild)
