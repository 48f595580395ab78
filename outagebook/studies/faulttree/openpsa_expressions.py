"""Evaluate the numerical expressions of an Open-PSA model, with random deviates at their means."""

import inspect
import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from statistics import fmean

from outagebook.errors import InputError, did_you_mean
from outagebook.studies.faulttree import failure_models as models
from outagebook.studies.faulttree.failure_models import require
from outagebook.studies.faulttree.openpsa_xml import Element, Namespace

Operation = Callable[..., float]


def _variadic(step: Callable[[float, float], float]) -> Operation:
    return lambda first, *rest: reduce(step, rest, first)


def _unary(function: Callable[[float], float]) -> Operation:
    return lambda x: function(x)


def _binary(function: Callable[[float, float], float]) -> Operation:
    return lambda x, y: function(x, y)


def _uniform(least: float, most: float) -> float:
    require(least <= most, "takes its lower end first")
    return (least + most) / 2


def _lognormal(mu: float, sigma: float) -> float:
    require(
        mu <= 0 or sigma <= 1,
        "may mean a mean with an error factor, or mu with sigma. For the former, add the "
        "confidence level, such as 0.95",
    )
    return math.exp(mu + sigma**2 / 2)


def _gamma(shape: float, scale: float) -> float:
    require(min(shape, scale) > 0, "takes a shape and a scale above 0")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    require(min(alpha, beta) > 0, "takes two shapes above 0")
    return alpha / (alpha + beta)


def _histogram(start: float, *bins: float) -> float:
    """Return a histogram's mean. `bins` alternates upper bounds and weights."""
    edges, weights = [start, *bins[::2]], bins[1::2]
    require(
        edges == sorted(edges) and min(weights, default=-1) >= 0, "takes rising bins, with weights"
    )
    return fmean([(a + b) / 2 for a, b in pairwise(edges)], weights)


_UNARY_FUNCTIONS = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# Where a tag has several forms, the number of its arguments chooses.
_OPERATIONS: dict[str, list[Operation]] = {
    **{name: [_unary(getattr(math, name))] for name in _UNARY_FUNCTIONS.split()},
    **{tag: [_binary(getattr(operator, name))] for tag, name in _COMPARISONS.items()},
    "pi": [lambda: math.pi],
    "neg": [_unary(operator.neg)],
    "abs": [_unary(abs)],
    "add": [_variadic(operator.add)],
    "sub": [_variadic(operator.sub)],
    "mul": [_variadic(operator.mul)],
    "div": [_variadic(operator.truediv)],
    "min": [_variadic(min)],
    "max": [_variadic(max)],
    "mean": [lambda first, *rest: fmean([first, *rest])],
    "mod": [_binary(math.fmod)],
    "pow": [_binary(math.pow)],
    "not": [_unary(operator.not_)],
    "and": [lambda first, *rest: all([first, *rest])],
    "or": [lambda first, *rest: any([first, *rest])],
    "exponential": [models.exponential],
    "GLM": [models.repairable],
    "Weibull": [models.weibull],
    "periodic-test": [models.tested_with_instant_repair, models.tested_and_repaired, models.tested],
    "uniform-deviate": [_uniform],
    "normal-deviate": [lambda mean, sd: mean],
    "lognormal-deviate": [lambda mean, error_factor, level: mean, _lognormal],
    "gamma-deviate": [_gamma],
    "beta-deviate": [_beta],
    "histogram": [_histogram],
}
_OTHERS = ("float", "int", "bool", "parameter", "system-mission-time", "ite", "switch")
_PAIRS = {"switch": "case", "histogram": "bin"}


class Expressions:
    """Evaluates expression elements without recursion, each only once.

    Attributes
    ----------
    tags : those met so far.
    """

    def __init__(self, parameters: Namespace, mission_time_h: float) -> None:
        self._parameters, self._mission_time_h = parameters, mission_time_h
        self.tags: set[str] = set()
        # A failed calculation is a value, since a condition may pass it over.
        self._values: dict[Element, float | InputError] = {}

    def value(self, expression: Element) -> float:
        stack, started = [(expression, iter(self._operands(expression)))], {expression}
        while stack:
            element, operands = stack[-1]
            waiting = next((item for item in operands if item not in self._values), None)
            if waiting is None:
                self._values[stack.pop()[0]] = self._calculate(element)
            elif waiting in started:
                names = [e.attributes["name"] for e, _ in stack if e.tag == "parameter"]
                raise element.error(
                    f"parameters form a cycle: {' -> '.join(names[-8:])}. Give one a value."
                )
            else:
                started.add(waiting)
                stack.append((waiting, iter(self._operands(waiting))))
        if isinstance(found := self._values[expression], InputError):
            raise found
        return found

    def _operands(self, element: Element) -> list[Element]:
        element.allow((*_OTHERS, *_OPERATIONS))
        element.check_unit()
        self.tags.add(element.tag)
        if element.tag == "parameter":
            if definition := self._parameters.find(element):
                return [definition.body]
            name = element.attribute("name")
            hint = did_you_mean(name, self._parameters.by_id) or " Add a <define-parameter>."
            raise element.error(f"the parameter '{name}' is not defined.{hint}")
        if element.tag not in _PAIRS:
            return element.content
        # A switch ends with its default, and a histogram starts with its lower bound.
        content, pair = element.content, _PAIRS[element.tag]
        pairs = content[:-1] if element.tag == "switch" else content[1:]
        if not content or any(p.tag != pair or len(p.content) != 2 for p in pairs):
            raise element.error(f"<{element.tag}> takes one value, and <{pair}> elements of two.")
        paired = [each for item in pairs for each in item.content]
        return [*paired, content[-1]] if element.tag == "switch" else [content[0], *paired]

    def _calculate(self, element: Element) -> float | InputError:
        values = [self._values[operand] for operand in self._operands(element)]
        match element.tag:
            case "float" | "int":
                return element.number("value")
            case "bool":
                return float(element.truth())
            case "system-mission-time":
                return self._mission_time_h
            case "ite" if len(values) != 3:
                raise element.error("<ite> takes a condition and two values.")
            case "parameter" | "ite" | "switch":
                for condition, value in zip(values[::2], values[1::2], strict=False):
                    if condition:
                        return condition if isinstance(condition, InputError) else value
                return values[-1]
        operation = _overload_for(element, len(values))
        if failed := [value for value in values if isinstance(value, InputError)]:
            return failed[0]
        try:
            result = float(operation(*values))
            require(math.isfinite(result), "gives no finite number")
        except (ArithmeticError, ValueError) as error:
            given = ", ".join(f"{value:g}" for value in values[:11])
            return element.error(f"<{element.tag}> of {given} fails: {error}. Check its values.")
        return result


def _overload_for(element: Element, count: int) -> Operation:
    takes = []
    for operation in _OPERATIONS[element.tag]:
        code = operation.__code__
        or_more = bool(code.co_flags & inspect.CO_VARARGS)
        if count == code.co_argcount or (or_more and count > code.co_argcount):
            return operation
        takes.append(f"{code.co_argcount} or more" if or_more else str(code.co_argcount))
    raise element.error(f"<{element.tag}> holds {count} values. Give it {' or '.join(takes)}.")
