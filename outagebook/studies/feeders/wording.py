"""Describe the result of a feeders study in sentences, warnings and tables."""

import heapq
from collections import Counter
from collections.abc import Sequence

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.feeders.network import HIGH, LOW, MID, SWITCH_KINDS
from outagebook.studies.feeders.placement import thin_out
from outagebook.studies.feeders.result import (
    IndicesJson,
    NetworkJson,
    ObservedJson,
    PlacementJson,
    Result,
    SectionJson,
)
from outagebook.studies.fuzzy import Corners
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import count, some

_MAX_ROWS = 60
_WORST_SECTIONS = 12
_CURVE_ROWS = 16
_OVERLAPPING_H = 0.05 * HOURS_PER_YEAR
_ENERGY = "Energy not supplied (MWh a year)"
_NOTE = "The worst {} of {:,}. `outagebook study --json` gives them all."


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def _range(corners: Corners) -> str:
    low, mid, high = map(_amount, corners)
    return mid if low == high else f"{mid} ({low} to {high})"


def _mid(corners: Corners | None) -> float | None:
    return corners[MID] if corners else None


def money(amount: float, currency: str) -> str:
    return f"{amount:,.2f}".removesuffix(".00") + f" {currency}".rstrip()


def worst_sections(data: NetworkJson) -> list[SectionJson]:
    """Return the sections with the largest shares of SAIDI, the largest first."""
    worst = heapq.nlargest(_WORST_SECTIONS, data["sections"], key=lambda row: row["saidi_h"])
    return [row for row in worst if row["saidi_h"] > 0]


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    lines = [
        f"A customer can expect {_range(data['saifi'])} interruptions a year (SAIFI), and "
        f"{_range(data['saidi_h'])} hours a year without supply (SAIDI)."
    ]
    if energy := data["energy_not_supplied_mwh_per_year"]:
        lines.append(f"The energy not supplied is {_range(energy)} MWh a year.")
    if observed := data["observed"]:
        lines.append(
            f"Observed in {observed['years']:.3g} years of records ({observed['records']}; "
            f"{observed['customers_served']:,.0f} customers): SAIFI {_amount(observed['saifi'])} "
            f"and SAIDI {_amount(observed['saidi_h'])} hours."
        )
    if placement := data["placement"]:
        lines.append(_plan_sentence(data, placement))
    if worst := worst_sections(data)[:3]:
        share = sum(row["saidi_h"] for row in worst) / data["saidi_h"][MID]
        load = max(data["loads"], key=lambda load: load["outage_h_per_year"])
        lines.append(
            f"Faults of {some(row['name'] for row in worst)} cause {share:.0%} of SAIDI. The load "
            f"at {load['node']} is out longest, {_range(load['outage_h_per_year_range'])} "
            "hours a year."
        )
    return [*lines, _inventory_sentence(data), _assumptions(data)]


def _inventory_sentence(data: NetworkJson) -> str:
    kinds = Counter(switch["kind"] for switch in data["switches"])
    numbers = {"feeder": len(data["feeders"]), "section": len(data["sections"])}
    numbers |= {"load": len(data["loads"])} | {kind: kinds[kind] for kind in SWITCH_KINDS}
    parts = ", ".join(count(number, noun) for noun, number in numbers.items())
    return f"The study has {parts} and {count(len(data['ties']), 'tie')}."


def _assumptions(data: Result) -> str:
    restored = "repaired"
    if data["restore_by"] == "replacement":
        restored = "replaced if its type has a time for that"
    text = f"It takes permanent faults one at a time. What fails is {restored}."
    if data["fuse_success"] < 1:
        text += f" A fuse clears {100 * data['fuse_success']:g}% of its faults."
    if data["transfer_probability"] < 1:
        text += f" A tie can be used {100 * data['transfer_probability']:g}% of the time."
    return f"{text} Sources and ties have no limit of load."


def _plan_sentence(data: Result, placement: PlacementJson) -> str:
    if not placement["buy"]:
        return "Nothing on offer lowers SAIDI within the budget."
    now_h, planned_h = data["saidi_h"][MID], placement["planned"]["saidi_h"]
    cost, currency = placement["cost"], placement["currency"]
    fall = f"from {_amount(now_h)} to {_range(planned_h)} hours"
    if _amount(now_h) == _amount(planned_h[MID]):
        fall = f"by only {now_h - planned_h[MID]:.2g} of its {_amount(now_h)} hours"
    bought = some(row["what"] for row in placement["buy"])
    text = f"For {money(cost, currency)}, SAIDI falls {fall}. Buy: {bought}."
    nearly_h = planned_h[MID] + 0.1 * (now_h - planned_h[MID])
    enough = min((p["cost"] for p in placement["curve"] if p["saidi_h"] <= nearly_h), default=cost)
    if enough < cost:
        text += f" Nine tenths of that fall can be had for {money(enough, currency)}."
    return text


def _indices(data: IndicesJson) -> dict[str, Corners]:
    found = {
        "SAIFI (a year)": data["saifi"],
        "SAIDI (h a year)": data["saidi_h"],
        "CAIDI (h)": data["caidi_h"],
        "ASAI": data["asai"],
        _ENERGY: data["energy_not_supplied_mwh_per_year"],
        "AENS (kWh a customer and year)": data["aens_kwh_per_year"],
    }
    return {label: corners for label, corners in found.items() if corners}


def _observed(observed: ObservedJson) -> dict[str, float]:
    found = {"SAIFI (a year)": observed["saifi"], "SAIDI (h a year)": observed["saidi_h"]}
    if observed["saifi"]:
        found["CAIDI (h)"] = observed["saidi_h"] / observed["saifi"]
    return found | {"ASAI": 1 - observed["saidi_h"] / HOURS_PER_YEAR}


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers, by label."""
    found = {label: corners[MID] for label, corners in _indices(data).items()}
    if observed := data["observed"]:
        found |= {f"Observed {label}": value for label, value in _observed(observed).items()}
    if placement := data["placement"]:
        found["Cost of the plan"] = placement["cost"]
        found["SAIDI with the plan (h a year)"] = placement["planned"]["saidi_h"][MID]
    return found


def tables(data: Result) -> list[Table]:
    """Return the tables of detail, cut to fit a page."""
    found = [_system_table(data)]
    if (placement := data["placement"]) and placement["buy"]:
        found += _plan_tables(placement)
    return [*found, _feeder_table(data), _section_table(data), _load_table(data), _data_table(data)]


def _system_table(data: Result) -> Table:
    indices, note = _indices(data), ""
    columns = {"Predicted": {label: corners[MID] for label, corners in indices.items()}}
    if any(corners[LOW] < corners[HIGH] for corners in indices.values()):
        for name, end in (("Low", LOW), ("High", HIGH)):
            columns[name] = {label: corners[end] for label, corners in indices.items()}
    if observed := data["observed"]:
        columns["Observed"] = _observed(observed)
        note = "Observed: unplanned interruptions of over 5 minutes, with major event days."
        if len(observed["by_year"]) > 1:
            saifi, saidi_h = map(sorted, zip(*observed["by_year"].values(), strict=True))
            note += (
                f" Single years have SAIFI {_amount(saifi[0])} to {_amount(saifi[-1])} and SAIDI "
                f"{_amount(saidi_h[0])} to {_amount(saidi_h[-1])} h."
            )
    if (placement := data["placement"]) and placement["buy"]:
        planned = _indices(placement["planned"])
        columns["With the plan"] = {label: corners[MID] for label, corners in planned.items()}

    def shown(label: str, value: float | None) -> Cell:
        # Rounded like other numbers, ASAI would read 1.00.
        return f"{value:.6f}" if label == "ASAI" and value is not None else value

    rows = [
        [label, *(shown(label, values.get(label)) for values in columns.values())]
        for label in indices
    ]
    return Table("Indices of the system", ["Index", *columns], rows, note)


def _plan_tables(placement: PlacementJson) -> list[Table]:
    cost = f"Cost ({placement['currency']})" if placement["currency"] else "Cost"
    curve = thin_out(placement["curve"], _CURVE_ROWS)
    rows: list[list[Cell]] = []
    for before, point in zip([curve[0], *curve], curve, strict=False):
        both = set(before["buy"]) & set(point["buy"])
        added, dropped = ([w for w in plan["buy"] if w not in both] for plan in (point, before))
        rows.append([point["cost"], point["saidi_h"], some(added, 3), some(dropped, 3)])
    return [
        Table(
            "What to buy", ["Purchase", cost], [[p["what"], p["cost"]] for p in placement["buy"]]
        ),
        Table(
            "Cost against SAIDI",
            [cost, "SAIDI (h a year)", "Added", "Dropped"],
            rows,
            "Each row is the best plan found for its cost, as a change of the row above. "
            "`outagebook study --json` lists each plan whole.",
        ),
    ]


def _worst_rows(title: str, columns: Sequence[str], rows: list[list[Cell]], by: str) -> Table:
    """Tabulate all rows in order, or only the worst by one column if they are too many."""
    if len(rows) <= _MAX_ROWS:
        return Table(title, columns, rows)
    at = columns.index(by)
    worst = heapq.nlargest(_MAX_ROWS, rows, key=lambda row: float(row[at] or 0))
    return Table(title, columns, worst, _NOTE.format(_MAX_ROWS, len(rows)))


def _as_int(customers: float) -> float:
    return int(customers) if customers == int(customers) else customers


def _feeder_table(data: Result) -> Table:
    rows: list[list[Cell]] = [
        [
            *(row["name"], _as_int(row["customers"]), _mid(row["saifi"]), _mid(row["saidi_h"])),
            *(row["caidi_h"], _mid(row["energy_not_supplied_mwh_per_year"])),
        ]
        for row in data["feeders"]
    ]
    columns = ["Feeder", "Customers", "SAIFI (a year)", "SAIDI (h a year)", "CAIDI (h)", _ENERGY]
    return _worst_rows("Feeders", columns, rows, "SAIDI (h a year)")


def _section_table(data: Result) -> Table:
    has_energy = data["energy_not_supplied_mwh_per_year"] is not None
    rows: list[list[Cell]] = [
        [
            *(row["name"], row["feeder"], row["faults_per_year"]),
            *(100 * row["saidi_h"] / data["saidi_h"][MID], 100 * row["saifi"] / data["saifi"][MID]),
            row["energy_not_supplied_mwh_per_year"] if has_energy else None,
        ]
        for row in worst_sections(data)
    ]
    columns = ["Section", "Feeder", "Faults a year", "Of SAIDI (%)", "Of SAIFI (%)", _ENERGY]
    return Table("The sections that cause most", columns, rows)


def _load_table(data: Result) -> Table:
    rows: list[list[Cell]] = []
    for row in data["loads"]:
        failures, hours = row["failures_per_year"], row["outage_h_per_year"]
        named: list[Cell] = [row["node"], row["feeder"], _as_int(row["customers"])]
        rows.append([*named, failures, hours, hours / failures if failures else None])
    columns = ["Load", "Feeder", "Customers", "Failures a year", "Out (h a year)", "Each (h)"]
    return _worst_rows("Loads", columns, rows, "Out (h a year)")


def _data_table(data: Result) -> Table:
    rows = [
        [
            *(
                row["type"],
                _range(row["rate_per_year"]),
                row["rate_is_per"],
                _range(row["outage_h"]),
            ),
            *(_range(row["switching_h"]), row["origin"]),
        ]
        for row in data["components"]
    ]
    columns = ["Type", "Faults a year", "Per", "Outage (h)", "Switching (h)", "Origin"]
    return Table("Failure data", columns, rows)


def warnings(data: Result) -> list[str]:
    """Return the warnings that qualify the result."""
    found = []
    if data["energy_not_supplied_mwh_per_year"] is None:
        found.append("The loads have no average_mw, so there is no energy not supplied.")
    if long := [row["node"] for row in data["loads"] if row["outage_h_per_year"] > _OVERLAPPING_H]:
        found.append(
            f"The loads at {some(long)} are out for over 5% of the year. Faults would overlap, "
            "so the figures are too high. Check the units of the rates and lengths."
        )
    if data["placement"] and not data["placement"]["is_exact"]:
        found.append("There were too many plans to try them all, so a better one may exist.")
    return found
