"""The roles that the Files page offers for a column, and checking the user's choice of them."""

from collections.abc import Mapping, Sequence

from outagebook.errors import InputError
from outagebook.inference.column_roles import Roles
from outagebook.onboarding.file_preview import Excerpt
from outagebook.onboarding.input_files import Use
from outagebook.reading.headers import date_or_time, field_of
from outagebook.wording import some

USES = {
    Use.OUTAGES: "Outages",
    Use.REGISTER: "The register of assets",
    Use.PUBLISHED: "Published annual figures",
    Use.SERVED: "The customers served",
    Use.UNUSED: "Not used",
}
NO_ROLE = "-"
_OF_OUTAGES = {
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
_OF_ASSETS = [NO_ROLE, "asset", "length_km", "length_miles", "voltage_kv", "region", "equipment"]
ROLES: Mapping[Use, Mapping[str, str]] = {
    Use.OUTAGES: _OF_OUTAGES,
    Use.REGISTER: {
        **{key: _OF_OUTAGES[key] for key in _OF_ASSETS},
        "length": "Length, in the header's unit",
        "year": "Year of the list",
        "commissioned": "In service from",
        "retired": "Retired",
        "former_names": "Former names",
    },
    Use.SERVED: {
        NO_ROLE: "Not used",
        "customers": "Customers",
        "group": "Region or other group",
        "asset": "Asset",
        "year": "Year",
        "quarter": "Quarter",
        "month": "Month",
        "kva": "Load, kVA",
    },
}
NEEDED = {Use.OUTAGES: "start", Use.REGISTER: "asset", Use.SERVED: "customers"}
# A moment or a name may have several parts, and counts of customers are added up.
_MOST_COLUMNS = {"start": 6, "end": 6, "id": 9, "asset": 9, "customers": 9}


def role_of_each(table: Excerpt) -> list[str]:
    """A role for each column. One that has two shows the first."""
    roles = [NO_ROLE] * len(table.headers)
    for key, headers in table.roles.items():
        for header in headers:
            free = [n for n, h in enumerate(table.headers) if h == header and roles[n] == NO_ROLE]
            if free:
                roles[free[0]] = key
    return roles


def changed_roles(table: Excerpt, chosen: Sequence[str], use: Use) -> Roles:
    """The table's roles, with those changed that the user chose otherwise than was shown."""
    names, most = ROLES[use], _MOST_COLUMNS if use == Use.OUTAGES else {}
    if len(chosen) != len(table.headers) or not set(chosen) <= {*names, *table.roles}:
        raise InputError(f"{table.place} no longer has these columns. Look at it again.")
    roles = {key: list(headers) for key, headers in table.roles.items()}
    for header, old, new in zip(table.headers, role_of_each(table), chosen, strict=True):
        if old != new:
            roles = {key: [h for h in columns if h != header] for key, columns in roles.items()}
            roles.setdefault(new, []).append(header)
    roles = {key: columns for key, columns in roles.items() if columns and key != NO_ROLE}
    if NEEDED[use] not in roles:
        raise InputError(
            f"One column must be “{names[NEEDED[use]]}”. If the file has none, mark it “Not used”."
        )
    for key, columns in roles.items():
        rivals = [h for other in roles if field_of(other) == field_of(key) for h in roles[other]]
        # What was inferred may have several columns where the form could not give them.
        if len(rivals) > max(most.get(key, 1), len(table.roles.get(key, ()))):
            raise InputError(
                f"{some(rivals)} cannot all be “{names.get(key, key)}”. "
                "Set the others to “Not used”."
            )
        if key in {"start", "end"} and columns != table.roles.get(key):
            columns.sort(key=lambda header: date_or_time(header) == "time")
    return roles
