"""Reading a study's file, how it names other files, and how messages name it and its keys."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zoneinfo import ZoneInfo

import yaml
from pydantic import BaseModel, field_validator

from outagebook.errors import InputError
from outagebook.strict import Loader, Model, StrictModel, load_model, read_yaml

_TAG = "tag:yaml.org,2002:"


class _TypedNumber(float):
    """A number whose text is as it was typed, which is what a field for a name takes from it."""

    text: str

    def __str__(self) -> str:
        return self.text


class _StudyLoader(Loader):
    """YAML in which `1.10`, `1e3` and `true` are values or names, as the model wants them."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[object, object]:
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != f"{_TAG}merge":
                key.tag = f"{_TAG}str"
        return super().construct_mapping(node, deep)

    def construct_number(self, node: yaml.ScalarNode) -> float:
        number = getattr(self, f"construct_yaml_{node.tag.removeprefix(_TAG)}")(node)
        if str(number) != node.value:
            number = _TypedNumber(number)
            number.text = node.value
        return number


_StudyLoader.add_constructor(f"{_TAG}int", _StudyLoader.construct_number)
_StudyLoader.add_constructor(f"{_TAG}float", _StudyLoader.construct_number)
_StudyLoader.add_constructor(f"{_TAG}bool", _StudyLoader.construct_yaml_str)


def read_study(path: Path, shown: str) -> dict[str, object]:
    """The mapping in a study's file, with names as they were typed."""
    return read_yaml(path, shown, _StudyLoader)


def load_study(path: Path, model: type[Model], shown: str) -> Model:
    """A study's file as `model`, with names as they were typed."""
    return load_model(path, model, shown, _StudyLoader)


def no_effect(spec: BaseModel, keys: Iterable[str], why: str) -> list[str]:
    """A warning for each of these keys that the file gives."""
    given = [k for k in keys if k in spec.model_fields_set and getattr(spec, k) is not None]
    return [f"`{key}` has no effect: {why}." for key in given]


class FileSpec(StrictModel):
    path: str


class LogSpec(FileSpec):
    timezone: str = "UTC"
    day_first: bool | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"'{name}' is not a time zone. Write it like Europe/Minsk.") from None
        return name


@contextmanager
def in_file(shown: str) -> Iterator[None]:
    """Put the file's name before each line of an error from code that knows of no file."""
    try:
        yield
    except InputError as error:
        lines = [f"{shown}: {line}" for line in str(error).splitlines()]
        raise InputError("\n".join(lines)) from None
