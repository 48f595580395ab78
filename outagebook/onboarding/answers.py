"""Writing an answer into params.yaml."""

from collections.abc import Mapping

from ruamel.yaml.comments import CommentedMap, CommentedSeq

from outagebook.checks.questions import ADDITIVE, Question, Setting, merged, with_setting
from outagebook.errors import InputError
from outagebook.onboarding.edit_params import PARAMS, _edited_params, _flow_style, _set_key
from outagebook.onboarding.initial_params import as_yaml
from outagebook.strict import load_model
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings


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
