"""Writing an answer into params.yaml."""

from collections.abc import Mapping

from ruamel.yaml.comments import CommentedMap, CommentedSeq

from outagebook.checks.questions import ADDITIVE, Question, Setting, merged, with_setting
from outagebook.errors import InputError
from outagebook.onboarding.edit_params import PARAMS, edited_params, in_line, put
from outagebook.onboarding.initial_params import as_yaml
from outagebook.strict import load_model
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings


def _write_into(node: CommentedMap, setting: Setting, remark: str, adds: bool = False) -> None:
    for key, new in setting.items():
        old = node.get(key)
        if isinstance(old, CommentedMap) and isinstance(new, Mapping) and key != "incidents":
            _write_into(old, new, remark, adds or key in ADDITIVE)
            continue
        value = merged(old, new, adds or key in ADDITIVE) if key != "incidents" else new
        if isinstance(old, CommentedSeq) and isinstance(value, list) and value[: len(old)] == old:
            old.extend(map(in_line, value[len(old) :]))
        else:
            put(node, key, value, remark)


def write_answer(workspace: Workspace, question: Question, yes: bool) -> Setting:
    """Settle a question for good, and give the setting that was written."""
    before = workspace.settings()
    setting = (question.finding.setting if yes else None) or {"answered_no": [question.id]}
    at = [source.name for source in before.sources].index(question.finding.subject.source)
    remark = f"the answer to {question.id}" if yes else "questions not to be asked again"
    sources = [with_setting(s, setting) if n == at else s for n, s in enumerate(before.sources)]

    def edit(document: CommentedMap) -> None:
        _write_into(document["sources"][at], setting, remark)

    with edited_params(workspace, edit) as partial:
        wanted = before.model_copy(update={"sources": tuple(sources)})
        if load_model(partial, Settings, PARAMS).model_dump() != wanted.model_dump():
            raise InputError(
                f"params.yaml could not be edited without changing other settings, as happens "
                f"with anchors. Under the source {sources[at].name}, write: {as_yaml(setting)}"
            )
    return setting
