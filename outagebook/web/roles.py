"""What a column can be, and a source's rules for its rows, in the words of the pages."""

from collections.abc import Iterator, Sequence

from outagebook.errors import InputError
from outagebook.inference.roles import Roles, field_of
from outagebook.reading.headers import part_of_moment
from outagebook.wording import some
from outagebook.workspace.looking import Excerpt
from outagebook.workspace.settings import Source

NO_ROLE = "-"
ROLES = {
    NO_ROLE: "Not used",
    "id": "Outage number",
    "asset": "Asset",
    "start": "Start",
    "end": "End",
    "duration": "Duration",
    "duration_s": "Duration, seconds",
    "duration_min": "Duration, minutes",
    "duration_h": "Duration, hours",
    "duration_days": "Duration, days",
    "cause": "Cause",
    "planned": "Planned or not",
    "customers": "Customers",
    "voltage_kv": "Voltage, kV",
    "region": "Region",
    "equipment": "Kind of equipment",
    "length_km": "Length, km",
    "length_miles": "Length, miles",
    "switching_min": "Switching, minutes",
    "switching_h": "Switching, hours",
    "customer_id": "Customer's number",
    "customer_minutes": "Customer-minutes",
    "customer_hours": "Customer-hours",
    "load_kva": "Load, kVA",
    "load_kw": "Load, kW",
    "load_mw": "Load, MW",
    "energy_kwh": "Energy lost, kWh",
    "energy_mwh": "Energy lost, MWh",
    "operation_count": "Recloser operations",
}
# A moment may be a date and a time, and a name may have several parts.
_MOST_COLUMNS = {"start": 2, "end": 2, "id": 9, "asset": 9}


def role_of_each(table: Excerpt) -> list[str]:
    """A role for each column. One that has two shows the first."""
    roles = [NO_ROLE] * len(table.headers)
    for key, headers in table.roles.items():
        for header in headers:
            free = [n for n, h in enumerate(table.headers) if h == header and roles[n] == NO_ROLE]
            if free:
                roles[free[0]] = key
    return roles


def changed_roles(table: Excerpt, chosen: Sequence[str]) -> Roles:
    """The table's roles, with those changed that the user chose otherwise than was shown."""
    if len(chosen) != len(table.headers) or not set(chosen) <= {*ROLES, *table.roles}:
        raise InputError(f"{table.place} no longer has these columns. Look at it again.")
    roles = {key: list(headers) for key, headers in table.roles.items()}
    for header, old, new in zip(table.headers, role_of_each(table), chosen, strict=True):
        if old != new:
            roles = {key: [h for h in own if h != header] for key, own in roles.items()}
            roles.setdefault(new, []).append(header)
    roles = {key: own for key, own in roles.items() if own and key != NO_ROLE}
    if "start" not in roles:
        raise InputError(
            "One column must be the start. If the file has no outages, mark it unused."
        )
    for key, own in roles.items():
        rivals = [h for other in roles if field_of(other) == field_of(key) for h in roles[other]]
        if len(rivals) > _MOST_COLUMNS.get(key, 1):
            raise InputError(
                f"{some(rivals)} cannot all be “{ROLES.get(key, key)}”. "
                "Set the others to “Not used”."
            )
        if key in {"start", "end"} and own != table.roles.get(key):
            own.sort(key=lambda header: part_of_moment(header) == "time")
    return roles


def _nearness(gap_s: float | None) -> str:
    if gap_s is None:
        return ""
    return f" that are at most {gap_s / 60:,.0f} min apart" if gap_s else " that touch"


def rules_in_words(source: Source) -> Iterator[str]:
    for rule in source.incidents:
        names = " and ".join("number" if name == "id" else name for name in rule.by)
        yield f"Rows with the same {names}{_nearness(rule.gap_s)} are one outage."
    for rules, effect in [
        (source.planned_when, "are planned work, not failures"),
        (source.without, "are left out"),
        (source.where, "are the only ones read"),
    ]:
        for header, values in rules.items():
            yield f"Rows where “{header}” says {some(f'“{value}”' for value in values)} {effect}."
    if source.last_seen_by:
        yield f"Of the rows of one outage, the latest by “{source.last_seen_by}” counts."
    if source.planned:
        yield f"{source.planned.capitalize()} of these outages are planned."
