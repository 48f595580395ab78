"""A comparison of two versions in words and tables, for the page and the terminal alike."""

import math
from collections.abc import Sequence
from typing import TypedDict

from outagebook.analysis.exposure import PER_YEAR
from outagebook.analysis.groups import ALL
from outagebook.findings import Value
from outagebook.report.bridges import bridge_table
from outagebook.report.comparison import (
    AnnualChange,
    Changes,
    CodeMove,
    FigureMove,
    Move,
    Record,
    Records,
)
from outagebook.report.numbers import MISSING, cell, number
from outagebook.studies.outcome import Table
from outagebook.wording import count, place

FIRST = "This is the first version."
# What a reader would quote; the rest stands in `outagebook diff --json`.
_LEADING = {
    "trend": ("rate", "trend_per_year"),
    "fits": ("mu_ln", "sigma_ln", "empirical_median_h", "recommended_mean_h"),
    "models": ("spectral_radius", "probability_stable"),
    "forecast": ("rate",),
    "study_figures": ("value",),
    "customer_indices": ("saifi", "saidi_min"),
}
_FIGURES = 5  # enough to show a small move
_PERIOD_ENDS = {"period.first": ("start", "first"), "period.last": ("end", "last")}


class MovedApproved(TypedDict):
    """The first of the `count` figures of an approved version that a later one gives otherwise."""

    version: str
    by: list[str]
    count: int
    figures: list[FigureMove]


def approved_in_brief(moved: MovedApproved) -> str:
    return (
        f"This version moves {count(moved['count'], 'figure')} of {moved['version']}, which "
        f"{' and '.join(moved['by'])} approved"
    )


def approved_sentence(moved: MovedApproved) -> str:
    examples = "; ".join(
        f"{f['table']}.{f['column']} of {', '.join(map(str, f['key'].values()))}: {_move(f)}"
        for f in moved["figures"][:3]
    )
    return f"{approved_in_brief(moved)} ({examples})."


def _period_parts(changes: Changes) -> list[str]:
    parts = []
    for line in changes["settings"]:
        if line["setting"] in _PERIOD_ENDS:
            end, record = _PERIOD_ENDS[line["setting"]]
            old, new = (day or f"that of the {record} record" for day in (line["old"], line["new"]))
            parts.append(f"the period's {end} moved from {old} to {new}")
    return parts


def _record_parts(changes: Changes) -> list[str]:
    """A record that a moved period takes in or leaves out has not itself changed."""
    counts, listed = dict(changes["records"]["counts"]), changes["records"]["changed"]
    fields = [[field["field"] for field in record["fields"]] for record in listed]
    if crossed := fields.count(["in_period"]):
        if "data" not in changes["causes"] and crossed == len(listed):
            crossed = counts["changed"]
        if crossed == counts["changed"] or len(listed) == counts["changed"]:
            counts["changed"] -= crossed
            counts["entered or left the period"] = crossed
        else:  # the list is cut, and does not tell how many are which
            counts["changed, or entered or left the period"] = counts.pop("changed")
    return [f"{count(n, 'record')} {what}" for what, n in counts.items() if n]


def summary(changes: Changes | None) -> str:
    """One sentence."""
    if changes is None:
        return FIRST
    parts, counts = _period_parts(changes) + _record_parts(changes), changes["counts"]
    if counts["assets"]:
        parts.append(f"{count(counts['assets'], 'asset')} changed in the register")
    if settings := [
        line["setting"] for line in changes["settings"] if line["setting"] not in _PERIOD_ENDS
    ]:
        named = ", ".join(settings) if len(settings) < 3 else count(len(settings), "setting")
        parts.append(f"{named} changed")
    if not parts and changes["files"]:
        parts.append(f"{count(len(changes['files']), 'file')} changed, but no record")
    if changes["code"]:
        parts.append("the software changed")
    moved = (
        f"{count(counts['figures'], 'figure')} moved" if counts["figures"] else "no figure moved"
    )
    flipped = f" and {count(counts['verdicts'], 'verdict')} flipped" if counts["verdicts"] else ""
    return f"Since {changes['from']}: {', '.join(parts) or 'nothing changed'}; {moved}{flipped}."


def _year_move(entry: AnnualChange) -> str:
    text = f"{entry['year']}: failures {_move(entry['failures'])}"
    if entry["unit"]["new"] != PER_YEAR:
        rates = dict.fromkeys([cell(entry["rate"]["old"]), cell(entry["rate"]["new"])])
        text += f", rate {' → '.join(rates)}"
    return f"{text}."


def moved_years(changes: Changes, most: int = 3) -> list[str]:
    """A sentence for each of the latest years whose figures for the whole system moved."""
    years = [e for e in changes["annual"] if e["group"] == ALL and e["failures"]["old"] is not None]
    years.sort(key=lambda entry: -entry["year"])
    more = [f"{count(len(years) - most, 'earlier year')} moved too."] if years[most:] else []
    return [*map(_year_move, years[:most]), *more]


def leading_flips(changes: Changes, most: int = 2) -> list[str]:
    """Flipped verdicts on the whole system; not those on one group, or on a pair of classes."""
    whole = [v for v in changes["verdicts"] if v["key"].get("group") == ALL and "a" not in v["key"]]
    return [verdict["text"] for verdict in whole[:most]]


def _value(value: Value) -> str:
    if isinstance(value, list):
        return ", ".join(map(_value, value)) or MISSING
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:.{_FIGURES + 1}g}"
    return cell(value)


def _move(pair: Move | FigureMove) -> str:
    old, new = _value(pair["old"]), _value(pair["new"])
    return old if old == new else f"{old} → {new}"


def _signed(value: float | None) -> str:
    return MISSING if value is None else ("+" if value > 0 else "") + number(value, 4)


def _place(record: Record) -> str:
    return place(record["file"], record["sheet"], record["row"])


def _responsible(entry: AnnualChange, most: int = 6) -> str:
    records = [
        f"{p['id']} {p['change']} ({p['failures']:+})" for p in entry["records"] if "id" in p
    ]
    assets = [f"exposure of {p['asset'] or 'the period'}" for p in entry["assets"] if "asset" in p]
    others = sum(part.get("others", 0) for part in entry["records"] + entry["assets"])
    named = records + assets
    more = others + max(len(named) - most, 0)
    return entry.get("note") or "; ".join(named[:most]) + (f"; and {more:,} more" if more else "")


def _annual_row(entry: AnnualChange) -> list[str]:
    sums = [
        math.fsum(part["rate"] or 0 for part in parts)
        for parts in (entry["records"], entry["assets"])
    ]
    sums = [round(total, 12) for total in sums]
    moves = [_move(entry["failures"]), _move(entry["rate"])]
    return [entry["group"], str(entry["year"]), *moves, *map(_signed, sums), _responsible(entry)]


def _record_rows(records: Records) -> list[list[str]]:
    rows = [
        [
            record["id"],
            "; ".join(f"{field['field']}: {_move(field)}" for field in record["fields"]),
            record["reason"] or "",
            _place(record),
        ]
        for record in records["changed"]
    ]
    for what, own in {"removed": records["removed"], "added": records["added"]}.items():
        rows += [
            [
                r["id"],
                f"{what}: {r['status']}, {r['start']}, {r['asset'] or 'no asset'}",
                r["reason"] or "",
                _place(r),
            ]
            for r in own
        ]
    return rows


def _figure_rows(figures: Sequence[FigureMove]) -> list[list[str]]:
    # Of a series of models or forecasts, a reader follows the latest model and the next year.
    def rank(figure: FigureMove) -> tuple[int, int]:
        table, year = figure["table"], int(str(figure["key"].get("year", 0)))
        return list(_LEADING).index(table), year if table == "forecast" else -year

    leading = [f for f in figures if f["column"] in _LEADING.get(f["table"], ())]
    return [
        [
            f"{figure['table']}.{figure['column']}",
            ", ".join(map(str, figure["key"].values())),
            _move(figure),
            _signed(figure.get("from_data")),
            _signed(figure.get("from_settings")),
        ]
        for figure in sorted(leading, key=rank)
    ]


def _software_rows(code: Sequence[CodeMove]) -> list[list[str]]:
    stages = [c["part"].removeprefix("stages.") for c in code if c["part"].startswith("stages.")]
    rows = [[c["part"], _move(c)] for c in code if not c["part"].startswith("stages.")]
    return [*rows, ["code of the stages", ", ".join(stages)]] if stages else rows


def change_tables(changes: Changes, most: int) -> list[Table]:
    """The tables that have rows, flipped verdicts first, each cut to `most` rows."""
    counts = changes["counts"]
    found = [
        (
            "Verdicts that flipped",
            ["Verdict"],
            [[v["text"]] for v in changes["verdicts"]],
            counts["verdicts"],
        ),
        (
            "Records",
            ["Id", "Change", "Reason", "Where"],
            _record_rows(changes["records"]),
            sum(changes["records"]["counts"].values()),
        ),
        (
            "Annual counts and rates",
            ["Group", "Year", "Failures", "Rate", "From records", "From exposure", "Responsible"],
            [_annual_row(entry) for entry in changes["annual"]],
            0,
        ),
        (
            "Register",
            ["Asset", "Change", "Detail"],
            [
                [
                    a["asset"],
                    a["change"],
                    "; ".join(f"{f['field']}: {_move(f)}" for f in a["fields"]),
                ]
                for a in changes["register"]
            ],
            counts["assets"],
        ),
        (
            "Settings",
            ["Setting", "Change"],
            [[s["setting"], _move(s)] for s in changes["settings"]],
            0,
        ),
        (
            "Files",
            ["File", "Part", "Change"],
            [[f["file"], f["part"], f["change"]] for f in changes["files"]],
            0,
        ),
        ("Software", ["Part", "Change"], _software_rows(changes["code"]), 0),
        (
            "Fits, models and studies",
            ["Figure", "Of", "Change", "From data", "From settings"],
            _figure_rows(changes["figures"]),
            0,
        ),
    ]
    command = f"outagebook diff {changes['from']} {changes['to']} --json"
    tables = [
        Table(title, columns, rows[:most], f"{more:,} more: see `{command}`." if more > 0 else "")
        for title, columns, rows, total in found
        for more in [max(total, len(rows)) - len(rows[:most])]
        if rows
    ]
    return [*tables, *map(bridge_table, changes.get("indices", []))]
