"""Keeping a study's result for as long as its files, and the archive's answers to it, stand."""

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


def kept_study(cache: Cache, key: object, asks: list[Ask], study: Callable[..., object]) -> Path:
    """The folder with the `RESULT` of `study(*asks)`. `key` names its files and its code.

    What a study asks of the archive is known only once it has run, so its questions are kept with
    it and asked again.
    """
    heard: list[list[Any]] = []

    def noting(number: int) -> Ask:
        def ask(where: Mapping[str, str]) -> Any:
            heard.append([number, dict(where), None])  # a refusal, unless an answer comes
            heard[-1][2] = repr(answer := asks[number](where))
            return answer

        return ask

    def make(folder: Path) -> None:
        write_json(folder / RESULT, study(*map(noting, range(len(asks)))))
        write_json(folder / _ANSWERS, heard)

    folder = cache.get(key, make)
    earlier = [] if heard else read_json(folder / _ANSWERS)
    if all(said and _answer(asks[number], where) == said for number, where, said in earlier):
        return folder
    remove_tree(folder)
    return cache.get(key, make)
