"""What a scheme study says of the modes of interruption: those it counts and those it lacks."""

from outagebook.studies.scheme.events import Mode
from outagebook.studies.scheme.result import CutSetJson, SchemeJson
from outagebook.wording import some

WORDS: dict[Mode, str] = {
    "forced": "forced outages",
    "forced, 3 or more": "three or more forced outages at once",
    "maintenance": "failures during maintenance",
    "active": "short circuits that trip healthy equipment",
    "stuck": "stuck breakers",
    "active+forced": "short circuits during a repair",
    "active+maintenance": "short circuits during maintenance",
    "common-mode": "common-mode failures",
}
_EVENTS: dict[Mode, str] = {
    "maintenance": "{} fails while {} is maintained",
    "active": "{} short-circuits",
    "stuck": "{} short-circuits and {} sticks",
    "active+forced": "{} short-circuits while {} is repaired",
    "active+maintenance": "{} short-circuits while {} is maintained",
}


def event(row: CutSetJson) -> str:
    """A cut set or another event in words."""
    if row["mode"] in _EVENTS:
        return _EVENTS[row["mode"]].format(*row["elements"])
    return (" during " if row["mode"] == "common-mode" else " + ").join(row["elements"])


def leading_modes(data: SchemeJson) -> list[str]:
    """A sentence on the modes that cost most time; none if all outages are forced."""
    hours = {part["mode"]: part["outage_h_per_year"][1] for part in data["modes"]}
    if data["exact_between"] or not (total := sum(hours.values())):
        return []
    ranked = sorted(hours, key=lambda mode: -hours[mode])[:3]
    listed = [f"{WORDS[m]} ({hours[m] / total:.0%})" for m in ranked if hours[m] >= 0.005 * total]
    return [f"Most time without supply comes from {', '.join(listed)}."]


def _has_active(data: SchemeJson) -> bool:
    return any(any(row["active_per_year"] or []) for row in data["elements"])


def assumptions(data: SchemeJson) -> str:
    """What the figures take for granted, since the file has no data on it."""
    rows = data["elements"]
    has = {
        "a fault removes only its own element": _has_active(data),
        "no breaker sticks": any(row["stuck_probability"] for row in rows),
        "nothing is out for maintenance": any(row["maintenance_per_year"] for row in rows),
        "no two elements fail from one cause": any("members" in row for row in rows),
    }
    assumed = [text for text, given in has.items() if not given]
    said = f"The figures assume that {', '.join([*assumed, ''])}"
    said += f"{'and ' if assumed else ''}all paths are closed."
    if not data["exact_between"]:
        said += " Only forced outages are counted more than two at a time."
    if _has_active(data):
        return said
    return (
        f"{said} Real protection trips more, so supply may be interrupted far more often, and a "
        "second path may be worth far less: give active_per_year and switching_h, or use "
        "`kind: feeders` for a network with open ties."
    )


def warnings(data: SchemeJson) -> list[str]:
    """Data on operation that looks incomplete, or that the method does not count."""
    rows, found = data["elements"], []
    if _has_active(data):
        if all(row["type"] != "breaker" for row in rows):
            found.append(
                "No element has `type: breaker`, so a short circuit trips everything up to the "
                "sources."
            )
        parts = [row for row in rows if "from" in row or row["type"] == "busbar"]
        if quiet := [r["name"] for r in parts if r["unavailability"][2] and not r["switching_h"]]:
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
