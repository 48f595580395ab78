"""Edits params.yaml, keeping the user's comments and formatting."""

import io
import json
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.util import load_yaml_guess_indent

from outagebook.checks.questions import ADDITIVE, Question, Setting, merged, with_setting
from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.onboarding.initial_params import as_yaml
from outagebook.store.files import atomic_write
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.yaml_models import load_model, read_text, read_yaml

PARAMS = "params.yaml"
# New values by their paths of keys, like ("sources", 0, "timezone").
Changes = Mapping[tuple[str | int, ...], Value]


def _flow_style(value: Value) -> object:
    """Convert a value to a YAML node that is written on one line."""
    node: CommentedMap | CommentedSeq
    if isinstance(value, Mapping):
        node = CommentedMap({key: _flow_style(item) for key, item in value.items()})
    elif isinstance(value, list | tuple):
        node = CommentedSeq(map(_flow_style, value))
    else:
        return value
    node.fa.set_flow_style()
    return node


def _set_key(node: MutableMapping, key: str | int, value: Value, remark: str | None = None) -> None:
    """Set a key of a YAML node. A new key gets `remark` as its comment."""
    if key in node or not isinstance(node, CommentedMap):
        node[key] = _flow_style(value)
    else:
        # Comments after a mapping's last key belong to what follows it.
        comment = None if node.fa.flow_style() else remark
        node.insert(min(2, max(len(node) - 1, 0)), key, _flow_style(value), comment)


def params_text(workspace: Workspace) -> str:
    return read_text(workspace.root / PARAMS, PARAMS)


@contextmanager
def _rewritten(workspace: Workspace, text: str) -> Iterator[Path]:
    """Yield a validated temporary file of `text`, then move it to params.yaml.

    The old file's line endings are kept. Nothing is replaced if the block raises.
    """
    path = workspace.root / PARAMS
    line_end = "\r\n" if path.exists() and b"\r" in path.read_bytes() else "\n"
    with atomic_write(path) as partial:
        partial.write_bytes(text.replace("\r\n", "\n").replace("\n", line_end).encode())
        load_model(partial, Settings, PARAMS)
        yield partial


@contextmanager
def _edited_params(workspace: Workspace, edit: Callable[[CommentedMap], None]) -> Iterator[Path]:
    """Apply `edit` to a copy of params.yaml, and yield the copy to check before it is moved in."""
    text = params_text(workspace).replace("\r\n", "\n")
    _, indent, offset = load_yaml_guess_indent(text)
    editor = YAML()
    editor.preserve_quotes, editor.width = True, 4096
    editor.indent(mapping=2, sequence=indent or 4, offset=offset or 0)
    edit(document := editor.load(text))
    editor.dump(document, written := io.StringIO())
    with _rewritten(workspace, written.getvalue()) as partial:
        yield partial


def write_params(workspace: Workspace, text: str) -> None:
    """Replace params.yaml with `text`; raise `InputError` if that is not valid settings."""
    with _rewritten(workspace, text):
        pass


def write_settings(workspace: Workspace, changes: Changes, remark: str | None = None) -> None:
    """Set some values in params.yaml and keep the rest. The caller holds the workspace's lock."""

    def edit(document: MutableMapping) -> None:
        for (*parents, key), value in changes.items():
            node: Any = document
            for parent in parents:
                if isinstance(parent, str) and not isinstance(node.get(parent), Mapping | list):
                    _set_key(node, parent, {}, remark)
                node = node[parent]
            _set_key(node, key, value, remark)

    def without_anchors(path: Path) -> dict[str, Any]:
        return json.loads(json.dumps(read_yaml(path, PARAMS)))

    if changes:
        edit(wanted := without_anchors(workspace.root / PARAMS))
        with _edited_params(workspace, edit) as partial:
            if without_anchors(partial) != json.loads(json.dumps(wanted)):
                raise InputError(
                    "params.yaml could not be edited without changing other settings, as happens "
                    "with anchors. Make the change in the file's own text."
                )


def _merge_into(node: CommentedMap, setting: Setting, comment: str, adds: bool = False) -> None:
    """Merge a setting into a YAML mapping, in place. With `adds`, lists are extended."""
    for key, new in setting.items():
        old = node.get(key)
        if isinstance(old, CommentedMap) and isinstance(new, Mapping) and key != "incidents":
            _merge_into(old, new, comment, adds or key in ADDITIVE)
            continue
        value = merged(old, new, adds or key in ADDITIVE) if key != "incidents" else new
        if isinstance(old, CommentedSeq) and isinstance(value, list) and value[: len(old)] == old:
            old.extend(map(_flow_style, value[len(old) :]))
        else:
            _set_key(node, key, value, comment)


def write_answer(workspace: Workspace, question: Question, yes: bool) -> Setting:
    """Write the answer to a question into params.yaml, and return the setting that was written."""
    before = workspace.settings()
    setting = (question.finding.setting if yes else None) or {"answered_no": [question.id]}
    index = [source.name for source in before.sources].index(question.finding.subject.source)
    comment = f"the answer to {question.id}" if yes else "questions not to be asked again"
    sources = [with_setting(s, setting) if n == index else s for n, s in enumerate(before.sources)]

    def edit(document: CommentedMap) -> None:
        _merge_into(document["sources"][index], setting, comment)

    with _edited_params(workspace, edit) as partial:
        wanted = before.model_copy(update={"sources": tuple(sources)})
        if load_model(partial, Settings, PARAMS).model_dump() != wanted.model_dump():
            raise InputError(
                f"params.yaml could not be edited without changing other settings, as happens "
                f"with anchors. Under the source {sources[index].name}, write: {as_yaml(setting)}"
            )
    return setting
