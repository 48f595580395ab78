"""Caching a study's result until its files, its code or the archive figures that it used change."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from outagebook.errors import InputError
from outagebook.store.cache import Cache
from outagebook.store.files import read_json, remove_tree, write_json

Ask = Callable[[Mapping[str, str]], Any]
RESULT = "result.json"
_ANSWERS = "answers.json"


def _answer(ask: Ask, where: Mapping[str, str]) -> str | None:
    try:
        return repr(ask(where))
    except InputError:
        return None


def cached_study(cache: Cache, key: object, asks: list[Ask], study: Callable[..., object]) -> Path:
    """The folder with the `RESULT` of `study(*asks)`. `key` names its files and its code.

    What a study asks of the archive is known only once it has run, so its questions are stored with
    it and asked again.
    """
    answers: list[list[Any]] = []

    def recording(number: int) -> Ask:
        def ask(where: Mapping[str, str]) -> Any:
            answers.append([number, dict(where), None])  # a refusal, unless an answer comes
            answers[-1][2] = repr(answer := asks[number](where))
            return answer

        return ask

    def make(folder: Path) -> None:
        write_json(folder / RESULT, study(*map(recording, range(len(asks)))))
        write_json(folder / _ANSWERS, answers)

    folder = cache.get(key, make)
    earlier = [] if answers else read_json(folder / _ANSWERS)
    if all(answer and _answer(asks[number], where) == answer for number, where, answer in earlier):
        return folder
    remove_tree(folder)
    return cache.get(key, make)
