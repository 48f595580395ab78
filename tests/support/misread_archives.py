"""A synthetic archive, and its figures under planted readings, worked out with plain pandas."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from outagebook.datasets.quality import load_quality
from outagebook.datasets.records import trial_cache
from outagebook.datasets.stored_archive import StoredArchive
from outagebook.onboarding.reconciliation.outcome import reconcile
from outagebook.onboarding.trials import Trials
from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.stage_settings import stage_settings

YEARS, SERVED, TODAY = (2021, 2022, 2023), 20_000, dt.date(2024, 6, 1)
VALUES = {
    "cause": ["Tree", "Wind", "Equipment", "Lightning", "Animal", "Ice", "Vehicle", "Unknown"],
    "Area": ["North", "South", "East", "West"],
    "Origin": ["Network", "Upstream", "Customer"],
    "Crew": [f"C{number}" for number in range(1, 11)],
}
LENGTHS_KM = {f"F{number}": 7.3 + 1.9 * number for number in range(1, 26)}


def synthetic_log(seed, per_year):
    """Outages in UTC. A tenth are planned, and another tenth continue one of the same feeder."""
    rng, count = np.random.default_rng(seed), per_year * len(YEARS)
    minute = np.sort(rng.integers(0, 365 * 1440 * len(YEARS) - 3000, count))
    log = pd.DataFrame({"start": pd.Timestamp(YEARS[0], 1, 1) + pd.to_timedelta(minute, "min")})
    log["asset"] = rng.choice([*LENGTHS_KM], count)
    log["duration_min"] = np.minimum(rng.lognormal(3.3, 1.5, count), 1400).round()
    log["customers"] = np.minimum(rng.lognormal(3.5, 1.2, count), 3000).astype(int) + 1
    for name, values in VALUES.items():
        shares = 1 / np.arange(1, len(values) + 1)
        log[name] = rng.choice(values, count, p=shares / shares.sum())
    log["Type"] = rng.choice(["Forced", "Planned"], count, p=[0.9, 0.1])
    later = log[(rng.random(count) < 0.1) & (log["duration_min"] > 0)].copy()
    later["start"] += pd.to_timedelta(later["duration_min"], "min")
    log = pd.concat([log, later]).sort_values("start", kind="stable", ignore_index=True)
    return log.assign(id=[f"E{number}" for number in range(len(log))])


@dataclass(frozen=True)
class Truth:
    """How the reported figures were made. By default, as the workspace makes them."""

    left_out: tuple = ()  # pairs of a column and a value
    joined: bool = False
    sustained_min: float = 1
    limit: tuple = (5, False)  # and whether an interruption of just that duration counts
    with_planned: bool = False
    major_days: int = 0
    duration_factor: float = 1
    first_month: int = 1
    offset_h: float = 0
    saidi_factor: float = 1
    length_factor: float = 1

    def figures(self, log, years):
        """Each of these years' figures, unrounded."""
        for column, value in self.left_out:
            log = log[log[column] != value]
        local = log["start"] + pd.Timedelta(hours=self.offset_h)
        log = log.assign(
            year=local.dt.year - (local.dt.month < self.first_month),
            minutes=log["duration_min"] * self.duration_factor,
            forced=log["Type"] == "Forced",
        )
        outages = _joined(log) if self.joined else log
        failures = outages[outages["forced"] & (outages["minutes"] >= self.sustained_min)]
        limit, takes_limit = self.limit
        is_long = (log["minutes"] > limit) | (takes_limit & (log["minutes"] == limit))
        counted = log[is_long & (log["forced"] | self.with_planned) & log["year"].isin(years)]
        counted = counted.assign(lost=counted["customers"] * counted["minutes"])
        day = counted["start"].dt.normalize()
        counted = counted[
            ~day.isin(counted.groupby(day)["lost"].sum().nlargest(self.major_days).index)
        ]
        return {
            year: {
                "failures": int((failures["year"] == year).sum()),
                "saifi": rows["customers"].sum() / SERVED,
                "saidi_min": rows["lost"].sum() / SERVED * self.saidi_factor,
                "length_km": sum(LENGTHS_KM.values()) * self.length_factor,
            }
            for year in years
            for rows in [counted[counted["year"] == year]]
        }


def _joined(log):
    """Rows of one feeder that overlap or touch, as one outage each."""
    log = log.assign(end=log["start"] + pd.to_timedelta(log["minutes"], "min"))
    latest = log.groupby("asset")["end"].cummax().groupby(log["asset"]).shift()
    run = (~(log["start"] <= latest)).groupby(log["asset"]).cumsum()
    outages = log.groupby(["asset", run]).agg(
        year=("year", "first"), start=("start", "min"), end=("end", "max"), forced=("forced", "any")
    )
    return outages.assign(minutes=(outages["end"] - outages["start"]) / pd.Timedelta(minutes=1))


def as_reported(figures, names):
    """The setting `known`, rounded as in a filing."""

    def text(name, value):
        decimals = {"saifi": 2, "saidi_min": 1 if value >= 10 else 2}
        return f"{value:.{decimals.get(name, 0)}f}"

    return {year: {name: text(name, figures[year][name]) for name in names} for year in figures}


def write_inputs(root: Path, log, **settings):
    incoming = Workspace(root).incoming
    incoming.mkdir(parents=True, exist_ok=True)
    written = log.assign(start=log["start"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
    written.to_csv(incoming / "log.csv", index=False)
    pd.Series(LENGTHS_KM, name="length").round(1).rename_axis("asset").to_csv(
        incoming / "lines.csv"
    )
    source = {"name": "oms", "path": "data/incoming/log.csv", "planned_when": {"Type": ["Planned"]}}
    register = {"path": "data/incoming/lines.csv", "columns": {"length_km": "length"}}
    settings = {"sources": [source], "register": register, "customers_served": SERVED, **settings}
    (root / "params.yaml").write_text(yaml.safe_dump(settings))


def trials_of(root: Path):
    """Run the stages up to `incidents`, without DVC."""
    workspace = Workspace(root)
    for stage in ("settings", "pull", "read", "validate", "incidents"):
        run_stage(workspace, stage, Request(today=TODAY))
    settings = stage_settings(workspace, "questions")
    stored = StoredArchive(workspace, settings, TODAY, load_quality(workspace).tables)
    return Trials(workspace, settings, stored, TODAY, trial_cache(workspace))


def reconciled(trials, known):
    """The reconciliation with these known figures, without running the earlier stages again."""
    given = Settings.model_validate({"sources": [{"name": "a", "path": "a"}], "known": known})
    settings = trials.settings.model_copy(update={"known": given.known})
    records = load_quality(trials.workspace).counts["records"]
    return reconcile(replace(trials, settings=settings), [], records)


def proposed(reconciliation):
    """The settings that are proposed, the simplest first."""
    doubts = reconciliation.doubts
    return [s for doubt in doubts for s in [doubt.setting, *(c.setting for c in doubt.choices)]]
