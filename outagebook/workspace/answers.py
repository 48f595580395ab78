"""Writing an answer into params.yaml, with the user's own comments and layout kept."""

import io
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.util import load_yaml_guess_indent

from outagebook.checks.questions import ADDITIVE, Question, Setting, merged, with_setting
from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.strict import load_model, read_text
from outagebook.workspace.files import replacing
from outagebook.workspace.first_params import as_yaml
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings


def _in_line(value: Value) -> object:
    """The value as a node that is written on one line."""
    node: CommentedMap | CommentedSeq
    if isinstance(value, Mapping):
        node = CommentedMap({key: _in_line(item) for key, item in value.items()})
    elif isinstance(value, list | tuple):
        node = CommentedSeq(map(_in_line, value))
    else:
        return value
    node.fa.set_flow_style()
    return node


def _write_into(node: CommentedMap, setting: Setting, remark: str, adds: bool = False) -> None:
    for key, new in setting.items():
        old = node.get(key)
        if isinstance(old, CommentedMap) and isinstance(new, Mapping) and key != "incidents":
            _write_into(old, new, remark, adds or key in ADDITIVE)
            continue
        value = merged(old, new, adds or key in ADDITIVE) if key != "incidents" else new
        if isinstance(old, CommentedSeq) and isinstance(value, list) and value[: len(old)] == old:
            old.extend(map(_in_line, value[len(old) :]))
        elif key in node:
            node[key] = _in_line(value)
        else:
            # Comments after a mapping's last key belong to what follows it.
            comment = None if node.fa.flow_style() else remark
            node.insert(min(2, max(len(node) - 1, 0)), key, _in_line(value), comment)


def _edited(text: str, source: int, setting: Setting, remark: str) -> str:
    _, indent, offset = load_yaml_guess_indent(text)
    editor = YAML()
    editor.preserve_quotes, editor.width = True, 4096
    editor.indent(mapping=2, sequence=indent or 4, offset=offset or 0)
    document: Any = editor.load(text)
    _write_into(document["sources"][source], setting, remark)
    editor.dump(document, written := io.StringIO())
    return written.getvalue()


def write_answer(workspace: Workspace, question: Question, yes: bool) -> Setting:
    """Settle a question for good, and give the setting that was written."""
    path, before = workspace.root / "params.yaml", workspace.settings()
    setting = question.finding.setting if yes else None
    setting = setting or {"answered_no": [question.id]}
    at = [source.name for source in before.sources].index(question.finding.subject.source)
    text = read_text(path, path.name)
    remark = f"the answer to {question.id}" if yes else "questions not to be asked again"
    edited = _edited(text.replace("\r\n", "\n"), at, setting, remark)
    sources = [with_setting(s, setting) if n == at else s for n, s in enumerate(before.sources)]
    with replacing(path) as partial:
        partial.write_bytes(edited.replace("\n", "\r\n" if "\r\n" in text else "\n").encode())
        wanted = before.model_copy(update={"sources": tuple(sources)})
        if load_model(partial, Settings, path.name).model_dump() != wanted.model_dump():
            raise InputError(
                f"params.yaml could not be edited without changing other settings, as happens "
                f"with anchors. Under the source {sources[at].name}, write: {as_yaml(setting)}"
            )
    return setting
