"""Describe the result of a scheme study in sentences, warnings and tables."""

from collections.abc import Sequence
from typing import Final

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.outcome import Cell, Table
from outagebook.studies.scheme.events import Mode
from outagebook.studies.scheme.result import (
    FIGURES,
    ComparisonJson,
    CutSetJson,
    Figure,
    IndicesJson,
    Result,
    SchemeJson,
    VariantJson,
    by_share,
)
from outagebook.wording import some

ENERGY: Final = "energy_not_supplied_mwh_per_year"
MAX_ROWS = 30


def format_amount(value: float) -> str:
    """Format to three significant digits, with no exponent on large numbers."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def format_range(corners: Sequence[float]) -> str:
    """Format a fuzzy number as 'mid (from low to high)'."""
    low, mid, high = corners
    return format_amount(mid) + (
        f" (from {format_amount(low)} to {format_amount(high)})" if low < high else ""
    )


def time_a_year(unavailability: float) -> str:
    """An unavailability as the time without supply in a year."""
    hours = unavailability * HOURS_PER_YEAR
    for unit, size_h in (("hours", 1), ("minutes", 1 / 60)):
        if hours >= size_h:
            return f"{format_amount(hours / size_h)} {unit} a year"
    return f"{format_amount(hours * 3600)} seconds a year"


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    several = len(data["loads"]) > 1
    subject = "Weighted by power, the loads' " if several else "The load's "
    if several and data["mw"] is None:
        subject = "On average, the loads' "
    if data["variants"]:
        subject = f"For '{data['name']}': {subject[0].lower()}{subject[1:]}"
    lines = [
        f"{subject}unavailability is {format_range(data['unavailability'])}, "
        f"or {time_a_year(data['unavailability'][1])} without supply."
    ]
    lines += [_ranking_text(pair) for pair in data["comparisons"] if pair["better"] == data["best"]]
    if data["failures_per_year"] and data["mean_duration_h"] is not None:
        lines.append(
            f"Supply is interrupted {format_range(data['failures_per_year'])} times a year, for "
            f"{format_amount(data['mean_duration_h'])} hours on average."
        )
    if energy := data[ENERGY]:
        lines.append(f"The energy not supplied is {format_range(energy)} MWh a year.")
    lines += _leading_modes(data)
    if weakest := [row for row in by_share(data)[:3] if row["share"] >= 0.005]:
        listed = ", ".join(f"{row['name']} ({row['share']:.0%})" for row in weakest)
        lines.append(f"The largest shares of the unavailability fall on {listed}.")
    count = sum(len(load["cut_sets"]) for load in data["loads"])
    if data["max_order"] is None:
        basis = f"The sums run over all minimal cut sets ({count:,})"
    else:
        basis = (
            f"The sums run over the minimal cut sets to order {data['max_order']} ({count:,}); "
            f"larger ones add at most {data['left_out_at_most'][1]:.2g}"
        )
    low, high = (f"{value:.6g}" for value in data["forced_exact_between"])
    exact = low if low == high else f"between {low} and {high}"
    what = "unavailability" if data["exact_between"] else "unavailability from forced outages alone"
    lines.append(f"{basis}. At the most likely values the exact {what} is {exact}.")
    return [*lines, assumptions(data)]


def _ranking_text(pair: ComparisonJson) -> str:
    better, worse, firmness = pair["better"], pair["worse"], pair["firmness"]
    if firmness == 0:
        return f"'{better}' and '{worse}' are equally reliable at the most likely values."
    if firmness == 1:
        firmly = "it is better for all data within the stated ranges"
    else:
        firmly = f"it is surely better only for data with membership above {1 - firmness:.2f}"
    return f"'{better}' has {pair['reduction']:.1%} less unavailability than '{worse}'; {firmly}."


def warnings(variant: SchemeJson, asked_order: int | None) -> list[str]:
    """Return the warnings that qualify the result of one variant."""
    found = []
    order, forced = (
        variant["max_order"],
        [m for m in variant["modes"] if m["mode"].startswith("forced")],
    )
    forced_sum = sum(mode["outage_h_per_year"][1] for mode in forced) / HOURS_PER_YEAR
    if order is not None and order < 3 and asked_order is None:
        found.append(f"The scheme is so large that cut sets were found only to order {order}.")
    if rough := [
        load["name"]
        for load in variant["loads"]
        if load["left_out_at_most"][1] > 0.05 * load["unavailability"][1]
    ]:
        found.append(
            f"Cut sets above order {order} may add more than 5% for {_loads(rough)}. "
            "Raise max_order to include them."
        )
    if forced_sum > 1.05 * variant["forced_exact_between"][1]:
        found.append(
            "The sum over cut sets overstates the exact unavailability by more than 5%, because "
            "failures overlap. Quote the exact figure."
        )
    if variant["exact"] is None and len(forced) == len(variant["modes"]):
        found.append(
            "The scheme is too large for exact frequencies and Birnbaum importances; its exact "
            "unavailability is given between two bounds."
        )
    elif odd := [
        load["name"] for load in variant["loads"] if load["exact"] and not load["exact"]["monotone"]
    ]:
        found.append(
            f"A further failure can restore {_loads(odd)}, by cutting off a load of higher "
            "priority. The exact figures count this; the sums do not, and err on the safe side."
        )
    if variant["failures_per_year"] is None:
        found.append("Frequency and duration need a rate and a repair time for every element.")
    return found + _operation_warnings(variant)


def _loads(names: Sequence[str]) -> str:
    return f"{'loads' if len(names) > 1 else 'load'} {some(names)}"


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers at the most likely values, by label."""
    found: dict[str, float] = {}
    for variant in [data, *data["variants"]]:
        suffix = "" if variant is data else f": {variant['name']}"
        headline = {label: variant[key] for key, label in FIGURES.items()}
        headline["Energy not supplied (MWh a year)"] = variant[ENERGY]
        found |= {label + suffix: corners[1] for label, corners in headline.items() if corners}
    return found


def tables(data: Result) -> list[Table]:
    """Return the tables of detail, cut to fit a page."""
    variants = [data, *data["variants"]]
    found, of = [], ""
    if data["variants"]:
        found = [
            _indices_table("Variants", "Variant", [(v["name"], v) for v in variants]),
            _ranking_table(data),
        ]
        of = f" ({data['name']})"
    loads: list[tuple[str, IndicesJson]] = [(load["name"], load) for load in data["loads"]]
    if len(loads) > 1:
        loads.append(("whole scheme", data))
    found.append(_indices_table(f"Loads{of}", "Load", loads))
    if any(variant["exact_between"] is None for variant in variants):
        found.append(
            _modes_table("Variant", [(v["name"], v) for v in variants])
            if data["variants"]
            else _modes_table("Load", loads[::-1])
        )
    found += [_importance_table(data, of), _cut_set_table(data, of)]
    for key in FIGURES:
        if any((corners := variant[key]) and corners[0] < corners[2] for variant in variants):
            found.append(_alpha_cut_table(variants, key, data["triangular"]))
    found.append(_failure_data_table(data))
    return [*found, operated] if (operated := _operation_table(data)).rows else found


def _table(title: str, columns: list[str], rows: list[list[Cell]], note: str = "") -> Table:
    """Build a table without its empty columns, cut to `MAX_ROWS` but keeping its last row."""
    if len(rows) > MAX_ROWS + 1:
        note = f"{note} {len(rows) - MAX_ROWS:,} more rows are in the study's JSON.".strip()
        rows = [*rows[: MAX_ROWS - 1], rows[-1]]
    kept = [n for n in range(len(columns)) if not rows or any(row[n] is not None for row in rows)]
    return Table(title, [columns[n] for n in kept], [[row[n] for n in kept] for row in rows], note)


def _mid(corners: Sequence[float] | None) -> float | None:
    return corners[1] if corners else None


def _mid_low_high(corners: Sequence[float] | None) -> list[Cell]:
    """Mid, low and high; the ends are empty for a plain number."""
    if not corners or corners[0] == corners[2]:
        return [_mid(corners), None, None]
    return [corners[1], corners[0], corners[2]]


def _indices_table(title: str, heading: str, items: Sequence[tuple[str, IndicesJson]]) -> Table:
    columns = [heading, "MW", "Unavailability", "Low", "High", "Exact"]
    columns += ["Interruptions a year", "Mean duration (h)", "Not supplied (MWh a year)"]
    rows: list[list[Cell]] = [
        [
            name,
            item["mw"],
            *_mid_low_high(item["unavailability"]),
            item["exact"]["unavailability"][1] if item["exact"] else None,
            _mid(item["failures_per_year"]),
            item["mean_duration_h"],
            _mid(item[ENERGY]),
        ]
        for name, item in items
    ]
    return _table(
        title, columns, rows, "All but the exact column are sums over cut sets and events."
    )


def _modes_table(heading: str, items: Sequence[tuple[str, IndicesJson]]) -> Table:
    return _table(
        "Interruptions by mode",
        [heading, "Mode", "Interruptions a year", "Low", "High", "Outage (h a year)"],
        [
            [
                name if items[1:] else None,
                MODE_NAMES[row["mode"]],
                *_mid_low_high(row["failures_per_year"]),
                row["outage_h_per_year"][1],
            ]
            for name, item in items
            for row in item["modes"]
        ],
    )


def _ranking_table(data: Result) -> Table:
    return _table(
        "How firmly one variant beats another",
        ["Better", "Worse", "Less unavailability (%)", "Firmness", "Overlap"],
        [
            [p["better"], p["worse"], 100 * p["reduction"], p["firmness"], p["overlap"]]
            for p in data["comparisons"]
        ],
        "Firmness is 1 if the ranking holds for all data in range, with unchanged elements the "
        "same in both. Overlap is the height at which the two membership functions cross.",
    )


def _importance_table(data: Result, of: str) -> Table:
    return _table(
        f"Importance of the elements{of}",
        ["Element", "Share (%)", "Saved if it never failed (MWh a year)", "Birnbaum"],
        [
            [row["name"], 100 * row["share"], row["energy_mwh_per_year"], row["birnbaum"]]
            for row in by_share(data)[:MAX_ROWS]
        ],
        "A cut set counts for each of its members, so the shares can add up to more than 100%.",
    )


def _cut_set_table(data: Result, of: str) -> Table:
    return _table(
        f"Leading cut sets{of}" if data["exact_between"] else f"Leading events{of}",
        [
            "Load",
            "Out together" if data["exact_between"] else "Event",
            "Unavailability",
            "Share (%)",
        ],
        [
            [row["load"], _describe_event(row), row["unavailability"], 100 * row["share"]]
            for row in data["leading_cut_sets"]
        ],
    )


def _alpha_cut_table(variants: list[VariantJson], key: Figure, triangular: bool) -> Table:
    cuts = {v["name"]: found for v in variants if (found := v["cuts"][key])}
    ends = {f"{name}: {end}": cut[end] for name, cut in cuts.items() for end in ("low", "high")}
    alpha = next(iter(cuts.values()))["alpha"]
    return _table(
        f"{FIGURES[key]} by membership level",
        ["Level", *ends],
        [list(row) for row in zip(alpha, *ends.values(), strict=True)][::-1],
        "Straight lines between the corners." if triangular else "True alpha-cuts.",
    )


def _failure_data_table(data: Result) -> Table:
    """Tabulate each distinct set of failure data, with the elements that have it."""
    groups: dict[tuple[Cell, ...], dict[str, None]] = {}
    for variant in [data, *data["variants"]]:
        for row in variant["elements"]:
            only_q = None if row["rate_per_year"] else row["unavailability"]
            numbers = (row["rate_per_year"], row["repair_h"], only_q)
            key = (*(format_range(n) if n else None for n in numbers), row["origin"])
            groups.setdefault(key, {})[row["name"]] = None
    return _table(
        "Failure data and where it comes from",
        ["Elements", "Failures a year", "Repair (h)", "Unavailability", "Origin"],
        [[", ".join(names), *key] for key, names in groups.items()],
    )


def _operation_table(data: Result) -> Table:
    """Tabulate each distinct set of data on short circuits and maintenance."""
    groups: dict[tuple[Cell, ...], dict[str, None]] = {}
    for variant in [data, *data["variants"]]:
        for row in variant["elements"]:
            numbers = [row["active_per_year"], row["switching_h"], row["stuck_probability"]]
            numbers += [row["maintenance_per_year"], row["maintenance_h"]]
            if any(numbers):
                key = (row["type"], *(format_range(n) if n else None for n in numbers))
                groups.setdefault(key, {})[row["name"]] = None
    columns = ["Elements", "Type", "Short circuits a year", "Switching (h)", "Stuck probability"]
    return _table(
        "Short circuits and maintenance",
        [*columns, "Maintenance a year", "Maintenance (h)"],
        [[", ".join(names), *key] for key, names in groups.items()],
    )


# The failure modes that a study counts, and those that it lacks data for.

MODE_NAMES: dict[Mode, str] = {
    "forced": "forced outages",
    "forced, 3 or more": "three or more forced outages at once",
    "maintenance": "failures during maintenance",
    "active": "short circuits that trip healthy equipment",
    "stuck": "stuck breakers",
    "active+forced": "short circuits during a repair",
    "active+maintenance": "short circuits during maintenance",
    "common-mode": "common-mode failures",
}
_EVENT_TEMPLATES: dict[Mode, str] = {
    "maintenance": "{} fails while {} is maintained",
    "active": "{} short-circuits",
    "stuck": "{} short-circuits and {} sticks",
    "active+forced": "{} short-circuits while {} is repaired",
    "active+maintenance": "{} short-circuits while {} is maintained",
}


def _describe_event(row: CutSetJson) -> str:
    """A cut set or another event in words."""
    if row["mode"] in _EVENT_TEMPLATES:
        return _EVENT_TEMPLATES[row["mode"]].format(*row["elements"])
    return (" during " if row["mode"] == "common-mode" else " + ").join(row["elements"])


def _leading_modes(data: SchemeJson) -> list[str]:
    """Return a sentence on the modes that cost most time; none if all outages are forced."""
    hours = {row["mode"]: row["outage_h_per_year"][1] for row in data["modes"]}
    if data["exact_between"] or not (total := sum(hours.values())):
        return []
    ranked = sorted(hours, key=lambda mode: -hours[mode])[:3]
    listed = [
        f"{MODE_NAMES[m]} ({hours[m] / total:.0%})" for m in ranked if hours[m] >= 0.005 * total
    ]
    return [f"Most time without supply comes from {', '.join(listed)}."]


def _has_active(data: SchemeJson) -> bool:
    return any(any(row["active_per_year"] or []) for row in data["elements"])


def assumptions(data: SchemeJson) -> str:
    """State what the figures assume because the file has no data on it."""
    rows = data["elements"]
    has = {
        "a fault removes only its own element": _has_active(data),
        "no breaker sticks": any(row["stuck_probability"] for row in rows),
        "nothing is out for maintenance": any(row["maintenance_per_year"] for row in rows),
        "no two elements fail from one cause": any("members" in row for row in rows),
    }
    assumed = [text for text, given in has.items() if not given]
    sentence = f"The figures assume that {', '.join([*assumed, ''])}"
    sentence += f"{'and ' if assumed else ''}all paths are closed."
    if not data["exact_between"]:
        sentence += " Only forced outages are counted more than two at a time."
    if _has_active(data):
        return sentence
    return (
        f"{sentence} Real protection trips more, so supply may be interrupted far more often, and "
        "a second path may be worth far less: give active_per_year and switching_h, or use "
        "`kind: feeders` for a network with open ties."
    )


def _operation_warnings(data: SchemeJson) -> list[str]:
    """Warn of operating data that looks incomplete, or that the method does not count."""
    rows, found = data["elements"], []
    if _has_active(data):
        if all(row["type"] != "breaker" for row in rows):
            found.append(
                "No element has `type: breaker`, so a short circuit trips everything up to the "
                "sources."
            )
        equipment = [row for row in rows if "from" in row or row["type"] == "busbar"]
        if quiet := [
            r["name"] for r in equipment if r["unavailability"][2] and not r["switching_h"]
        ]:
            found.append(
                f"{some(quiet)}: no active_per_year is given, so a failure trips nothing else. "
                "Give it, or write 0."
            )
    alone = {cut[0] for load in data["loads"] for cut in load["cut_sets"] if len(cut) == 1}
    if planned := [r["name"] for r in rows if r["maintenance_per_year"] and r["name"] in alone]:
        found.append(
            f"{some(planned)}: maintenance would itself cut off a load. Such planned "
            "interruptions are not in the figures."
        )
    return found
