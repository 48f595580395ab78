"""Write docs/settings.md from the settings model: python tools/write_settings_doc.py"""

import json
import typing
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from outagebook.workspace.settings import Settings

DOC = Path(__file__).parents[1] / "docs" / "settings.md"
INTRODUCTION = """\
# Settings

Every key of `params.yaml`. An unknown key is refused, with the nearest valid one. Put dates in
quotes (`'2024-12-31'`): outagebook reads them either way, but DVC's own commands fail on bare ones.

<!-- Written by tools/write_settings_doc.py from the model: change the descriptions there. -->
"""


def _nested(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_nested, typing.get_args(annotation))), None)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if isinstance(field.default, BaseModel):
        return f"`{field.default.path}`" if hasattr(field.default, "path") else ""
    if field.default in (None, "", (), {}) or _nested(field.annotation):
        return ""
    return f"`{json.dumps(field.default)}`".replace('"', "")


def _sections(model: type[BaseModel], key: str, told: dict[tuple[str, str], str]) -> Iterator[str]:
    """A table for the model, then those of its parts. A key is explained where it first occurs."""
    rows, parts, shared = [], [], {}
    for name, field in model.model_fields.items():
        name, meaning = field.alias or name, field.description
        assert meaning, f"{model.__name__}.{name} has no description"
        if (first := told.setdefault((name, meaning), key)) != key:
            shared.setdefault(first, []).append(f"`{name}`")
            continue
        if choices := typing.get_origin(field.annotation) is typing.Literal and typing.get_args(
            field.annotation
        ):
            meaning += (
                ""
                if model.__name__ == "Checks"
                else f" One of {', '.join(f'`{c}`' for c in choices)}."
            )
        if part := _nested(field.annotation):
            parts.append((part, f"{key}.{name}".lstrip(".")))
            name = f"[`{name}`](#{parts[-1][1].replace('.', '')})"
        rows.append(f"| {name if part else f'`{name}`'} | {_default(field)} | {meaning} |")
    yield f"## {key or 'Top level'}\n\n{model.__doc__}"
    if rows:
        yield "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows])
    yield from (f"Also, as under `{first}`: {', '.join(names)}." for first, names in shared.items())
    for part, name in parts:
        yield from _sections(part, name, told)


def settings_doc() -> str:
    return "\n".join([INTRODUCTION, "\n\n".join(_sections(Settings, "", {})), ""])


if __name__ == "__main__":
    DOC.write_text(settings_doc(), "utf-8", newline="\n")
