"""Showing a message in the browser, with the page and field in place of each key and command.

One text serves the terminal and the browser. Only its markup is looked at, which a translation
keeps as it keeps a placeholder:

- A key, a command or an option stands in backticks, and is replaced by a link to its field.
- The name params.yaml is replaced by a link to the settings, and so is a place in it, like
  `params.yaml, indices.by:`.
- A parenthesis that holds that name, data/corrections.csv or a command is advice for the terminal,
  and is left out.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from markupsafe import Markup, escape

from outagebook.web.roles import NO_ROLE, ROLES
from outagebook.web.setting_fields import (
    INDICES,
    KINDS,
    KNOWN,
    RULE_FIELDS,
    SECTIONS,
    TARGETS,
)
from outagebook.workspace.settings import Register, Settings, Source

_MARKUP = re.compile(
    r"(?P<aside>\s?\((?=[^()]*(?:params\.yaml|data/corrections\.csv|`outagebook ))[^()]*\))"
    r"|`(?P<code>[^`]+)`"
    r"|(?<![\w/.-])params\.yaml(?:, (?P<key>[a-z_.]+)(?=:))?"
)


@dataclass(frozen=True)
class Place:
    """A page, and a field on it. `choices` has the field's words for the values of its setting."""

    address: str
    page: str
    label: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)

    def link(self, value: str | None = None) -> Markup:
        label = f"{self.label}: {self.choices.get(value, value)}" if value else self.label
        text = f"“{label}” on {self.page}" if self.label else self.page
        return Markup('<a href="{}">{}</a>').format(self.address, text)


def _on_settings(address: str, label: str, choices: Mapping[str, str] = {}) -> Place:
    return Place(address, "Settings", label, choices)


def _places_of_settings() -> Iterator[tuple[str, Place]]:
    for section in SECTIONS:
        for found in (*section.fields, *section.source_fields):
            address = f"{section.address}#{found.name}"
            place = _on_settings(address, found.label, found.choices)
            yield from dict.fromkeys([found.key, found.key.removeprefix("period.")], place).items()
    for found in RULE_FIELDS:
        place = _on_settings(f"{INDICES.address}#rules", found.label, found.choices)
        yield f"indices.rules.{found.key}", place
        if found.key not in {"name", "planned"}:
            yield found.key, place
    for key, label in TARGETS.items():
        yield (
            f"indices.targets.{key}",
            _on_settings(f"{INDICES.address}#targets", f"Target: {label}"),
        )


_SETTINGS = Place("/settings", "Settings")
_TEXT = _on_settings("/settings?text=open#text", "All the settings, as text")
_COLUMNS = Place("/", "Files", "Roles of the columns")
_MEANINGS = _on_settings(KINDS.address, KINDS.title)
_QUESTIONS = Place("/questions", "the page Questions")
_VERSIONS = Place("/versions", "the page Versions")
_ROLES = {key: label for roles in ROLES.values() for key, label in roles.items()}
_KEYS = {
    **{key: Place("/", "Files", label) for key, label in _ROLES.items() if key != "year"},
    **dict(_places_of_settings()),
    **dict.fromkeys(["columns", "optional_columns"], _COLUMNS),
    **dict.fromkeys(["register.columns", "customers_served.columns"], _COLUMNS),
    **dict.fromkeys(["kinds", "planned_when", "planned_values"], _MEANINGS),
    "timezone": Place("/", "Files", "Time zone of the times"),
    "day_first": Place("/", "Files", "03/04/2023 is", {"true": "3 April", "false": "4 March"}),
    "register": Place("/", "Files", "Taken as: The register of assets"),
    "register.from_archive": _on_settings(
        "/settings#from_archive",
        "Without a register, the assets are",
        {"true": "Those that had an outage"},
    ),
    **dict.fromkeys(["newer_exports", "complete_exports"], Place("/exports", "Order of exports")),
    "known": _on_settings(KNOWN.address, KNOWN.title),
    "answered_no": Place("/choices", "Choices", "Questions answered with no"),
    "confirmed": Place("/choices", "Choices", "Values confirmed as right"),
    "published": Place("/", "Files", "Taken as: Published annual figures"),
    "exclude": Place("/", "Files", "Taken as: Not used"),
    "corrections": Place("/mend", "the page Corrections"),
    "period": _on_settings("/settings#first", "First day” and “Last day"),
    "indices.rules": _on_settings(f"{INDICES.address}#rules", "Rules"),
    "indices.rules.without": _on_settings(f"{INDICES.address}#rules", "Leave out"),
    "indices.targets": _on_settings(f"{INDICES.address}#targets", "Targets"),
}
_COMMANDS = {
    "run": Place("/run", "the page Run"),
    **dict.fromkeys(["add", "remove"], Place("/", "the page Files")),
    **dict.fromkeys(["choices", "undo"], Place("/choices", "the page Choices")),
    "questions": _QUESTIONS,
    "answer": _QUESTIONS,
    "versions": _VERSIONS,
    "explain": _VERSIONS,
    "bridge": Place("/versions", "Versions", "Show what changed"),
    "diff": Place("/versions", "the page of a comparison", "Get the whole comparison"),
    "approve": Place("/versions", "Versions", "Approve"),
    "withdraw": Place("/versions", "Versions", "Withdraw"),
}
_OPTIONS = {
    "--by": "Approved by",
    "--reason": "Why is it withdrawn?",
    "--provisional": "Approve it although it is provisional",
}
_KNOWN_KEYS = {
    field.alias or name
    for model in (Settings, Source, Register)
    for name, field in model.model_fields.items()
}


def _setting_in(code: str) -> tuple[str, str | None]:
    """The path and the value of a setting like `period: {first: 2020}`.

    There is no value for a bare key, nor for a list or several keys.
    """
    keys = re.match(r"(?:[\w.]+:\s+\{?)*", code)
    if not (keys and keys[0]):
        return code, None
    value = re.fullmatch(r"'([^']*)'\}*|([^\[\]{}<>,:]+)\}*", code[keys.end() :])
    return ".".join(re.findall(r"[\w.]+", keys[0])), value and (value[1] or value[2])


def _nearest_key(path: str) -> str | None:
    """The setting if it has a field, or else the one with a field that it is a part of."""
    keys = path.split(".")
    for end in range(len(keys), 0, -1):
        within = ".".join(keys[:end])
        # These have a field for themselves, which does not hold their other keys.
        if within in _KEYS and (within == path or within not in {"register", "customers_served"}):
            return within
    return None


def _reference(code: str) -> Markup:
    """A link to where the key, command or option is on the pages; else it stays as it is."""
    program, _, arguments = code.partition(" ")
    if program == "outagebook" and (place := _COMMANDS.get(arguments.partition(" ")[0])):
        return place.link()
    if code in _OPTIONS:
        return escape(f"“{_OPTIONS[code]}”")
    path, value = _setting_in(code)
    if path in _ROLES.keys() & _KEYS and code.endswith("[]"):
        return _KEYS[path].link(_ROLES[NO_ROLE])
    if key := _nearest_key(_without_names(path)):
        has_value = path in _KEYS and path not in _ROLES.keys() - {"planned"}
        return _KEYS[key].link(value if has_value else None)
    shown = Markup("<code>{}</code>").format(code)
    return (
        Markup("{} in {}").format(shown, _TEXT.link())
        if path.split(".")[0] in _KNOWN_KEYS
        else shown
    )


def _without_names(path: str) -> str:
    """A path of a comparison, like `sources.grid.timezone`, without the source's or rule's name."""
    return re.sub(
        r"^sources\.[^.]+\.|(?<=^indices\.rules\.)[^.]+\.(?=[a-z])(?<!major_events\.)", "", path
    )


def _replacement(found: re.Match[str]) -> Markup:
    if found["aside"]:
        return Markup()
    if name := found["code"] or found["key"]:
        return _reference(name)
    return _SETTINGS.link()


def prose(text: str) -> Markup:
    """Return a message as HTML that names pages and fields. All other text is escaped."""
    html, done = Markup(), 0
    for found in _MARKUP.finditer(text):
        link = _replacement(found)
        if not text[: found.start()] or text.endswith((". ", "\n"), 0, found.start()):
            link = Markup(re.sub(r'(?<=">)\w', lambda first: first[0].upper(), link, count=1))
        html += text[done : found.start()] + link
        done = found.end()
    return html + text[done:]


def setting_name(path: str) -> str:
    """Name a setting of a comparison by its field, with its source, rule or year."""
    bare = _without_names(path)
    if not (key := _nearest_key(bare)):
        return path
    names = [name for name in path.split(".")[1:] if name not in bare.split(".")]
    names += bare.split(".")[len(key.split(".")) :]
    label = _KEYS[key].label or _KEYS[key].page
    return f"{label} ({', '.join(names)})" if names else label
