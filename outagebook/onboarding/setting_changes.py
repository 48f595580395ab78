"""The differences between two states of params.yaml, and how to reverse one of them later."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from outagebook.onboarding.edit_params import PARAMS, Keys, write_settings, written_settings
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings

Written = dict[str, Any]


def by_source_name(written: Written) -> Written:
    """Return the settings with the list of sources as a mapping, as their order may change."""
    sources = written.get("sources")
    if isinstance(sources, list) and all(isinstance(source, dict) for source in sources):
        return written | {"sources": {str(source.get("name")): source for source in sources}}
    return written


def current_settings(workspace: Workspace) -> Written:
    """Return what params.yaml holds, with the sources by name."""
    return by_source_name(written_settings(workspace.root / PARAMS))


def value_at(written: Written, keys: Sequence[str]) -> Any:
    node: Any = written
    for key in keys:
        node = node.get(key) if isinstance(node, Mapping) else None
    return node


def as_items(value: object) -> list[Any]:
    """Return a value as a list: most lists in the settings may be written as their one item."""
    return list(value) if isinstance(value, list) else [] if value is None else [value]


@dataclass(frozen=True)
class SettingChange:
    """One value before and after. None is a key that is not written. Sources go by name."""

    keys: Sequence[str]
    before: Any
    after: Any

    @property
    def added(self) -> list[Any]:
        return [item for item in as_items(self.after) if item not in as_items(self.before)]

    @property
    def removed(self) -> list[Any]:
        return [item for item in as_items(self.before) if item not in as_items(self.after)]

    @property
    def is_of_items(self) -> bool:
        """Whether it only adds to a list or only takes from it, whatever else the list holds."""
        is_list = isinstance(self.before if self.after is None else self.after, list)
        return is_list and bool(self.added) != bool(self.removed)

    def holds_in(self, written: Written) -> bool:
        """Return whether the settings are still as this change left them."""
        now = value_at(written, self.keys)
        if self.is_of_items:
            return all(item in as_items(now) for item in self.added) and not any(
                item in as_items(now) for item in self.removed
            )
        return bool(now == self.after)

    def conflicts_with(self, later: "SettingChange") -> bool:
        """Return whether `later` builds on this change or overwrites it."""
        if any(mine != theirs for mine, theirs in zip(self.keys, later.keys, strict=False)):
            return False
        if self.is_of_items and later.is_of_items and len(self.keys) == len(later.keys):
            return any(item in later.added + later.removed for item in self.added + self.removed)
        return True

    def reversed_in(self, written: Written) -> Any:
        """Return the value that the setting has once this change is undone."""
        now = value_at(written, self.keys)
        if now == self.after or not self.is_of_items:
            return self.before
        items = [item for item in as_items(now) if item not in self.added] + self.removed
        return items if items or self.before == [] else None


def setting_changes(before: Any, after: Any, keys: Sequence[str] = ()) -> Iterator[SettingChange]:
    """Yield the smallest changes that lead from one result of `by_source_name` to another."""
    if before == after:
        return
    if all(isinstance(side, dict | None) for side in (before, after)):
        old, new = before or {}, after or {}
        # A source that comes or goes is one change, and so is a table with all its settings.
        is_source = len(keys) == 2 and keys[0] == "sources"
        is_whole = not (old and new) if is_source else old.get("path") != new.get("path")
        if not is_whole and old != new:
            for key in {**old, **new}:
                yield from setting_changes(old.get(key), new.get(key), [*keys, key])
            return
    yield SettingChange(list(keys), before, after)


def _with_list_of_sources(written: Written) -> Written:
    return written | {"sources": list(written["sources"].values())}


def _set_value(written: Written, keys: Sequence[str], value: object) -> None:
    node = written
    for key in keys[:-1]:
        if not isinstance(node.get(key), dict):
            node[key] = {}
        node = node[key]
    if value is None:
        node.pop(keys[-1], None)
    else:
        node[keys[-1]] = deepcopy(value)


def as_settings(written: Written) -> Settings | None:
    """Return the settings that `written` stands for, or None if they are not valid."""
    with suppress(ValidationError):
        return Settings.model_validate(_with_list_of_sources(written))
    return None


def _edits(now: Any, wanted: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Yield each value to write, or None for a key to remove."""
    if now == wanted:
        return
    if keys == ("sources",) and len(now) == len(wanted):
        for at, (old, new) in enumerate(zip(now, wanted, strict=True)):
            yield from _edits(old, new, (*keys, at))
    elif isinstance(now, dict) and isinstance(wanted, dict) and now.keys() & wanted.keys():
        names = [*{**now, **wanted}]
        if any(name.isdecimal() for name in names):  # a year is text here, but not in the YAML
            yield keys, {int(k) if re.fullmatch(r"[12]\d{3}", k) else k: wanted[k] for k in wanted}
        else:
            for name in names:
                yield from _edits(now.get(name), wanted.get(name), (*keys, name))
    else:
        yield keys, wanted


def without_changes(now: Written, changes: Sequence[SettingChange]) -> Written:
    """Return the settings as they are once some changes are undone."""
    wanted = deepcopy(now)
    for change in reversed(changes):
        _set_value(wanted, change.keys, change.reversed_in(wanted))
    for change in changes:
        for depth in range(len(change.keys) - 1, 0, -1):
            if value_at(wanted, change.keys[:depth]) == {}:
                _set_value(wanted, change.keys[:depth], None)
    return wanted


def reverse_changes(workspace: Workspace, changes: Sequence[SettingChange]) -> None:
    """Undo some changes in params.yaml and keep the rest. The caller holds the lock."""
    wanted = without_changes(now := current_settings(workspace), changes)
    edits = dict(_edits(_with_list_of_sources(now), _with_list_of_sources(wanted)))
    write_settings(
        workspace,
        {keys: value for keys, value in edits.items() if value is not None},
        removed=[keys for keys, value in edits.items() if value is None],
    )
