"""A scheme's results as plain JSON values."""

import math
from typing import Any

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import AlphaCuts
from outagebook.studies.scheme import sums
from outagebook.studies.scheme.analysis import Indices, Reliability
from outagebook.studies.scheme.model import Element, ends_of

Json = dict[str, Any]
LEADING_CUT_SETS = 15


def as_json(result: Reliability, triangular: bool = False) -> Json:
    """Fuzzy results appear as ``[low, mid, high]``, and at every level under `cuts`."""
    loads = [
        {"node": load.node, "name": load.label}
        | indices_json(indices, triangular)
        | {"cut_sets": result.cut_sets(position)}
        for position, (load, indices) in enumerate(
            zip(result.scheme.loads, result.loads, strict=True)
        )
    ]
    q, rate = ends_of([component.failure for component in result.scheme.components], [0, 1])
    return indices_json(result.overall, triangular) | {
        "max_order": result.structure.order,
        "sources": list(result.scheme.sources),
        "loads": loads,
        "elements": _components(result, q[:, :3], rate[:, :3]),
        "leading_cut_sets": _leading(result, q[:, 1]),
    }


def indices_json(indices: Indices, triangular: bool = False) -> Json:
    """The figures of one load, or of the scheme as a whole."""

    def shape(cuts: AlphaCuts | None) -> Json | None:
        return None if cuts is None else (cuts.triangular() if triangular else cuts).as_json()

    def energy(cuts: AlphaCuts) -> list[float | None] | None:
        return list(map(indices.energy_mwh_per_year, cuts.corners)) if indices.mw else None

    frequency, rate, exact = indices.failures_per_year, indices.failure_rate_per_year, None
    if found := indices.exact:
        per_year = None if math.isnan(found.failures_per_year) else found.failures_per_year
        hours = found.unavailability.corners[1] * HOURS_PER_YEAR
        exact = {
            "unavailability": found.unavailability.corners,
            "failures_per_year": per_year,
            "mean_duration_h": hours / per_year if per_year else None,
            "energy_not_supplied_mwh_per_year": energy(found.unavailability),
            "monotone": found.monotone,
        }
    return {
        "mw": indices.mw,
        "unavailability": indices.unavailability.corners,
        "failures_per_year": frequency and frequency.corners,
        "failure_rate_per_year": rate and rate.corners,
        "mean_duration_h": indices.mean_duration_h,
        "energy_not_supplied_mwh_per_year": energy(indices.unavailability),
        "left_out_at_most": indices.left_out.tolist(),
        "exact_between": indices.exact_between.tolist(),
        "exact": exact,
        "cuts": {
            "unavailability": shape(indices.unavailability),
            "failures_per_year": shape(frequency),
            "exact_unavailability": shape(found.unavailability if found else None),
        },
    }


def _components(result: Reliability, q: np.ndarray, rate: np.ndarray) -> list[Json]:
    overall, rows = result.overall, []
    total = overall.unavailability.corners[1]
    for position, component in enumerate(result.scheme.components):
        part, failure = float(overall.contributions[position]), component.failure
        if isinstance(component, Element):
            place: Json = {"from": component.start, "to": component.end}
            place |= {"capacity_mw": component.capacity_mw, "one_way": component.one_way}
        else:
            place = {"node": component.node}
        rows.append(
            {
                "name": component.name,
                **place,
                "rate_per_year": failure.rate_per_year and rate[position].tolist(),
                "repair_h": failure.repair_h and failure.repair_h.corners,
                "unavailability": q[position].tolist(),
                "origin": failure.origin,
                "share": part / total if total else 0.0,
                "energy_mwh_per_year": overall.energy_mwh_per_year(part),
                "birnbaum": overall.exact and float(overall.exact.birnbaum[position]),
            }
        )
    return rows


def _leading(result: Reliability, q: np.ndarray) -> list[Json]:
    scheme, total = result.scheme, result.overall.unavailability.corners[1]
    names = [component.name for component in scheme.components]
    rows: list[Json] = []
    for load, share, cut_sets in zip(
        scheme.loads, scheme.shares, result.structure.cut_sets, strict=True
    ):
        values = sums.products(sums.as_matrix(cut_sets), q)
        rows += [
            {
                "load": load.label,
                "elements": [names[member] for member in cut_sets[position]],
                "unavailability": float(values[position]),
                "share": float(share * values[position] / total) if total else 0.0,
            }
            for position in np.argsort(-values, kind="stable")[:LEADING_CUT_SETS]
        ]
    return sorted(rows, key=lambda row: -row["share"])[:LEADING_CUT_SETS]
