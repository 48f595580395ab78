"""Warnings about the keys of a scheme file that are valid but change no figure."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from outagebook.studies.files import no_effect
from outagebook.studies.scheme.build import Builder
from outagebook.studies.scheme.model import Scheme
from outagebook.studies.scheme.spec import Data, SchemeSpec
from outagebook.wording import some


def idle_settings(spec: SchemeSpec, schemes: Iterable[Scheme]) -> list[str]:
    """For the file as a whole. `schemes` are its scheme and its variants."""
    found = []
    if all(scheme.is_crisp for scheme in schemes):
        found += no_effect(spec, ["alpha_step", "triangular"], "no data is fuzzy")
    specs = [spec, *map(spec.edited, spec.variants)]
    if all(data.archive is None for each in specs for data in each.data.values()):
        found += no_effect(spec, ["confidence"], "no data comes from the archive")
    for variant in spec.variants:
        changed = [name for change in variant.change for name in change.elements]
        if gone := [name for name in changed if name in variant.remove]:
            found.append(
                f"{variant.name}: the change to {some(gone)} has no effect: it is removed."
            )
    return found


def idle_data(spec: SchemeSpec, builder: Builder) -> list[str]:
    """For the failure data of one scheme, each warning once with the names that it concerns."""
    names = defaultdict(list)
    for name, data in spec.data.items():
        for warning in _idle(data, builder.rate_depends_on(data)):
            names[warning].append(name)
    return [f"{some(concerned)}: {warning}" for warning, concerned in names.items()]


def _idle(data: Data, size_key: str | None) -> Iterator[str]:
    if "length_km" not in (size_key, data.typed_size_key):
        if data.rate_per_year:
            why = "rate_per_year is for the whole element. If it is per km, add `rate_is_per: km`"
        else:
            why = "this failure data does not depend on length"
        yield from no_effect(data, ["length_km"], why)
    if size_key != "excavators":
        yield from no_effect(data, ["excavators"], "this failure data does not depend on them")
    if data.rate_is_per == "km" and not data.typed_size_key:
        yield from no_effect(data, ["rate_is_per"], "no rate is typed in")
    if data.rate_per_year and data.repair_h:
        why = "rate_per_year and repair_h replace all its data"
        yield from no_effect(data, ["catalogue", "archive"], why)
