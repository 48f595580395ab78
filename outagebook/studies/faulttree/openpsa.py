"""Fault trees in the Open-PSA Model Exchange Format. What is not understood is refused by name."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException, sax

from outagebook.errors import InputError, did_you_mean
from outagebook.studies.faulttree.tree import Gate, GateKind

MAX_BYTES = 50_000_000
DEFAULT_MISSION_TIME_H = 8760.0
_CONNECTIVES: dict[str, GateKind] = {
    "and": "and",
    "or": "or",
    "atleast": "at_least",
    "not": "not",
    "xor": "xor",
}
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_NOTES = ("label", "attributes")
_UNITS = ("hours", "hours-1", "float", "int", "demands")


@dataclass
class Definitions:
    """The gates, events and labels of a file, ready for `make_tree`."""

    gates: dict[str, Gate] = field(default_factory=dict)
    events: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    uses_mission_time: bool = False


def read_open_psa(
    path: Path, shown: str | None = None, mission_time_h: float = DEFAULT_MISSION_TIME_H
) -> Definitions:
    """Read the fault trees of an Open-PSA file.

    Parameters
    ----------
    path : Path
    shown : str, optional
        What messages call the file; by default its name.
    mission_time_h : float
        The value of ``<system-mission-time/>``, in hours.
    """
    shown = shown or path.name
    return _Reader(shown, mission_time_h).read(_parse(path, shown))


@dataclass(eq=False)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)
    text: str = ""

    @property
    def content(self) -> list["_Element"]:
        return [child for child in self.children if child.tag not in _NOTES]


class _Builder(ContentHandler):
    """Keeps each element's line, which ElementTree drops."""

    def __init__(self) -> None:
        super().__init__()
        self.open = [_Element("", {}, 0)]

    def setDocumentLocator(self, locator: Locator) -> None:
        self.locator = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = _Element(name, dict(attrs.items()), self.locator.getLineNumber() or 0)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if self.open[-1].tag == "label":
            self.open[-1].text += content


def _parse(path: Path, shown: str) -> _Element:
    builder = _Builder()
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{shown}: passes the limit of {MAX_BYTES // 10**6} MB. Split it.")
        sax.parseString(path.read_bytes(), builder)
    except OSError as error:
        raise InputError(f"{shown}: cannot be read ({error.strerror}). Check the path.") from None
    except DefusedXmlException:
        raise InputError(
            f"{shown}: declares entities or refers to an external file, which is not allowed. "
            "Remove the <!DOCTYPE ...> and write the values out."
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{shown}, line {error.getLineNumber()}: is not well-formed XML "
            f"({error.getMessage()}). Check the tags there."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{shown}: has an unknown encoding. Save it as UTF-8.") from None
    return builder.open[0].children[0]


class _Reader:
    def __init__(self, shown: str, mission_time_h: float) -> None:
        self.shown = shown
        self.mission_time_h = mission_time_h
        self.found = Definitions()
        self.defined: dict[str, _Element] = {}
        self.parameters: dict[str, _Element] = {}
        self.values: dict[_Element, float] = {}

    def read(self, root: _Element) -> Definitions:
        if root.tag != "opsa-mef":
            self._fail(root, f"starts with <{root.tag}>. An Open-PSA file starts with <opsa-mef>.")
        for part in root.content:
            self._allow(part, ("define-fault-tree", "model-data"))
            for definition in part.content:
                self._register(definition)
        for name, definition in self.defined.items():
            self._define(name, definition)
        for definition in self.parameters.values():
            self._evaluate(self._body(definition))
        return self.found

    def _register(self, definition: _Element) -> None:
        self._allow(definition, _DEFINITIONS)
        name = self._attribute(definition, "name")
        if definition.attributes.get("role") == "private":
            self._fail(
                definition,
                f"'{name}' has role=\"private\", which is not supported. "
                "Remove the role and keep names unique.",
            )
        table = self.parameters if definition.tag == "define-parameter" else self.defined
        if name in table:
            self._fail(
                definition, f"'{name}' is also defined on line {table[name].line}. Keep one."
            )
        self._check_unit(definition)
        table[name] = definition

    def _define(self, name: str, definition: _Element) -> None:
        for child in definition.children:
            if child.tag == "label" and child.text.strip():
                self.found.labels[name] = " ".join(child.text.split())
        if definition.tag == "define-gate":
            self._formula(name, self._body(definition))
        elif definition.tag == "define-house-event":
            # The standard makes a house event false unless it says otherwise.
            given = definition.content and self._constant(self._body(definition))
            self.found.gates[name] = given or Gate("false")
        else:
            value = self._evaluate(self._body(definition))
            if not 0 <= value <= 1:
                self._fail(definition, f"'{name}' has probability {value:g}. Give 0 to 1.")
            self.found.events[name] = value

    def _formula(self, gate_name: str, formula: _Element) -> None:
        pending = [(gate_name, formula)]
        for name, element in pending:
            self._allow(element, (*_CONNECTIVES, *_REFERENCES, "constant"))
            if element.tag == "constant":
                self.found.gates[name] = self._constant(element)
                continue
            inputs = []
            for child in [element] if element.tag in _REFERENCES else element.content:
                if child.tag in _REFERENCES:
                    inputs.append(self._attribute(child, "name"))
                else:
                    inputs.append(f"{gate_name} (part {len(pending)})")
                    if inputs[-1] in self.defined:
                        self._fail(child, f"the name '{inputs[-1]}' is needed here. Rename it.")
                    pending.append((inputs[-1], child))
            k = self._number(element, "min") if element.tag == "atleast" else 0
            if k != int(k):
                self._fail(element, f"min is {k:g}. Give a whole number.")
            kind = _CONNECTIVES.get(element.tag, "or")
            self.found.gates[name] = Gate(kind, tuple(inputs), int(k))

    def _constant(self, element: _Element) -> Gate:
        self._allow(element, ("constant",))
        value = self._attribute(element, "value")
        if value not in ("true", "false"):
            self._fail(element, f"a constant is '{value}'. Write true or false.")
        return Gate("true" if value == "true" else "false")

    def _evaluate(self, expression: _Element) -> float:
        stack, started = [expression], set()
        while stack:
            element = stack[-1]
            operands = self._operands(element)
            waiting = next((item for item in operands if item not in self.values), None)
            if waiting is None:
                self.values[stack.pop()] = self._value(element, [self.values[o] for o in operands])
            elif waiting in started:
                names = [e.attributes["name"] for e in stack if e.tag == "parameter"]
                self._fail(
                    element,
                    f"parameters form a cycle: {' -> '.join(names[-8:])}. Give one a value.",
                )
            else:
                started.add(element)
                stack.append(waiting)
        return self.values[expression]

    def _operands(self, element: _Element) -> list[_Element]:
        self._allow(element, ("float", "int", "parameter", "exponential", "system-mission-time"))
        self._check_unit(element)
        if element.tag == "parameter":
            name = self._attribute(element, "name")
            if name not in self.parameters:
                hint = did_you_mean(name, self.parameters) or " Add a <define-parameter>."
                self._fail(element, f"the parameter '{name}' is not defined.{hint}")
            return [self._body(self.parameters[name])]
        return element.content

    def _value(self, element: _Element, operands: list[float]) -> float:
        if element.tag == "parameter":
            return operands[0]
        if element.tag == "system-mission-time":
            self.found.uses_mission_time = True
            return self.mission_time_h
        if element.tag == "exponential":
            if len(operands) != 2 or min(operands) < 0:
                self._fail(element, "<exponential> takes a rate and a time, neither negative.")
            return -math.expm1(-operands[0] * operands[1])
        return self._number(element, "value")

    def _body(self, definition: _Element) -> _Element:
        if (count := len(definition.content)) != 1:
            name = definition.attributes["name"]
            self._fail(definition, f"'{name}' holds {count} formulas or values. Give it one.")
        return definition.content[0]

    def _number(self, element: _Element, key: str) -> float:
        text = self._attribute(element, key)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            self._fail(element, f"{key} is '{text}'. Write a number, with a decimal point.")
        return value

    def _attribute(self, element: _Element, key: str) -> str:
        if not element.attributes.get(key):
            self._fail(element, f'<{element.tag}> has no {key}. Add {key}="...".')
        return element.attributes[key]

    def _check_unit(self, element: _Element) -> None:
        if (unit := element.attributes.get("unit", "float")) not in _UNITS:
            self._fail(element, f"the unit '{unit}' is not supported. Convert to hours or hours-1.")

    def _allow(self, element: _Element, tags: tuple[str, ...]) -> None:
        if element.tag not in tags:
            self._fail(element, f"<{element.tag}> is not supported here. Use: {', '.join(tags)}.")

    def _fail(self, element: _Element, problem: str) -> NoReturn:
        raise InputError(f"{self.shown}, line {element.line}: {problem}")
