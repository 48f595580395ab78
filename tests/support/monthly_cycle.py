"""Random months in the life of a workspace, beside a simple model of what is true.

A synthetic outage management system logs outages of one to three restoration steps, revises some
of them later, and is exported under any name. The model knows each step by a key that no file
shows. What is true of a step is what the newest export in the workspace says of it, with the
corrections applied in their order.
"""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
import pytest
import yaml

from outagebook import create_workspace
from outagebook.errors import OutagebookError

SERVED = 10_000
FIRST_DAY = dt.datetime(2022, 10, 1)
NAMES = ["export", "export (1)", "Outages March", "Outages April", "final", "final_v2", "a", "Z"]
NAMES += ["2023-01", "2021-12", "выгрузка", "new", "old", "copy of export", "9", "10"]
# How a spreadsheet retypes the number 1001.
ID_FORMATS = ["{}", "{}", "{}.0", "{:06}", "{:,}", " {} "]
STRAY_TABLES = {
    "budget.csv": "Feeder,Budget 2023,Spent\nF1,1000,500\nF2,2000,900\nF3,3000,100\n",
    "regions.csv": "Region,Customers,Revenue\nNorth,99,1\nSouth,88,2\n",
    "projects.csv": "Project,Start,End,Amount\n"
    + "".join(f"P{n},2022-10-0{n},2022-11-1{n},{n}000\n" for n in range(1, 6)),
}
RIGHT, PROVISIONAL, STOPPED, WRONG = "right and final", "provisional", "stopped", "WRONG AND FINAL"


@dataclass(frozen=True)
class Step:
    """One restoration step. `outage` and `position` are the model's key."""

    outage: int
    position: int
    feeder: str
    start: dt.datetime
    minutes: int
    customers: int
    is_planned: bool = False

    @property
    def key(self):
        return self.outage, self.position

    @property
    def end(self):
        return self.start + dt.timedelta(minutes=self.minutes)


@dataclass
class Export:
    path: Path
    first: dt.datetime
    steps: list[Step]
    numbers: dict[tuple[int, int], int]  # the outage number that it shows for each step
    id_format: str


@dataclass(frozen=True)
class Edit:
    """A correction: of which step, what it makes true, and the reason that finds it again."""

    key: tuple[int, int]
    change: dict[str, int] | None  # None drops the step
    reason: str


@dataclass
class Cycle:
    """One sequence. With `has_steps`, outages have several rows, which are joined by their id."""

    folder: Path
    rng: random.Random
    has_steps: bool
    numbers_restart: bool  # each export numbers its rows from 1
    now: dt.datetime = FIRST_DAY
    first_number: int = 1001
    logged: dict[tuple[int, int], Step] = field(default_factory=dict)
    exports: list[Export] = field(default_factory=list)  # the oldest first
    edits: list[Edit] = field(default_factory=list)
    strays: list[Path] = field(default_factory=list)
    history: list[str] = field(default_factory=list)

    def __post_init__(self):
        self.workspace = create_workspace(self.folder / "grid")
        source = {"name": "oms", "path": "data/incoming", "planned_when": {"Type": ["Planned"]}}
        source |= {"incidents": {"by": "id"}} if self.has_steps else {}
        settings = {"sources": [source], "customers_served": SERVED, "factors": []}
        (self.workspace.root / "params.yaml").write_text(yaml.safe_dump(settings))

    # The model

    def delivered(self):
        return {step.key: step for export in self.exports for step in export.steps}

    def true_steps(self):
        steps = self.delivered()
        for edit in self.edits:
            if edit.key in steps and edit.change is None:
                del steps[edit.key]
            elif edit.key in steps:
                steps[edit.key] = replace(steps[edit.key], **edit.change)
        return steps

    def true_figures(self):
        forced = [step for step in self.true_steps().values() if not step.is_planned]
        return {
            "failures": len({step.outage for step in forced}),
            "saifi": sum(step.customers for step in forced) / SERVED,
            "saidi_min": sum(step.customers * step.minutes for step in forced) / SERVED,
        }

    # The outage management system

    def _log_month(self):
        rng, until = self.rng, (self.now + dt.timedelta(days=32)).replace(day=1)
        minutes = int((until - self.now).total_seconds() // 60)
        # The last outage of a month begins just before midnight, so that an export cuts it.
        for minute in [*sorted(rng.sample(range(0, minutes - 2000, 700), 14)), minutes - 20]:
            outage = len({outage for outage, _ in self.logged})
            start, feeder = self.now + dt.timedelta(minutes=minute), f"F{rng.randint(1, 6)}"
            is_planned = rng.random() < 0.15
            for position in range(rng.choice([1, 1, 2, 3]) if self.has_steps else 1):
                size = rng.randint(30, 200), rng.randint(10, 400)
                step = Step(outage, position, feeder, start, *size, is_planned)
                self.logged[step.key] = step
                start = rng.choice([step.start, step.end, step.end + dt.timedelta(minutes=15)])
        self.now = until

    def _revise(self, steps):
        for step in self.rng.sample(steps, min(len(steps), self.rng.randint(0, 3))):
            change = self.rng.choice(
                [{"customers": step.customers + 500}, {"minutes": step.minutes + 240}]
            )
            self.logged[step.key] = replace(step, **change)

    def _since(self, first):
        return [step for step in self.logged.values() if first <= step.start < self.now]

    def _write(self, export, path):
        steps = list(export.steps)
        if self.rng.random() < 0.5:
            self.rng.shuffle(steps)
        rows = [
            {
                "ID": export.id_format.format(export.numbers[step.key]),
                "Feeder": step.feeder,
                "Start": f"{step.start:%Y-%m-%d %H:%M}",
                "End": f"{step.end:%Y-%m-%d %H:%M}",
                "Customers affected": step.customers,
                "Type": "Planned" if step.is_planned else "Forced",
            }
            for step in steps
        ]
        pd.DataFrame(rows).to_csv(path, index=False)

    def _export(self, first, name=None):
        """Export all since `first`, and add it as the pages would or by copying it in."""
        taken = {export.path.name for export in self.exports}
        name = name or self.rng.choice([n for n in (f"{n}.csv" for n in NAMES) if n not in taken])
        steps = self._since(first)
        numbers = {
            step.key: row if self.numbers_restart else self.first_number + step.outage
            for row, step in enumerate(steps, 1)
        }
        path, id_format = self.workspace.incoming / name, self.rng.choice(ID_FORMATS)
        export = Export(path, first, steps, numbers, id_format)
        if is_copied := self.rng.random() < 0.5:
            self._write(export, path)
        else:
            self._write(export, self.folder / name)
            self.workspace.add_files(self.folder / name, if_exists="replace")
        self.exports = [old for old in self.exports if old.path != path] + [export]
        return f"{name} from {first}, ids like {id_format!r}, {'copied' if is_copied else 'added'}"

    # What a department does. Each returns what it did, or None if it cannot be done now.

    def deliver(self):
        last_cut = self.now
        self._log_month()
        earlier = [step.start for step in self.logged.values() if step.start < last_cut]
        first = self.rng.choice([last_cut, last_cut, FIRST_DAY, *earlier[-12::4]])
        self._revise([step for step in self._since(first) if step.start < last_cut])
        covered = [export.path.name for export in self.exports if export.first >= first]
        return self._export(first, self.rng.choice([None, *covered[:1]]))

    def deliver_twice(self):
        return f"{self.deliver()}; {self.deliver()}"

    def export_again(self):
        """The last export's span once more, with revisions and no new outage."""
        self._revise(self._since(self.exports[-1].first))
        return self._export(self.exports[-1].first)

    def sort_anew(self):
        """Any export, an old one too, is opened in a spreadsheet, sorted and saved."""
        export = self.rng.choice(self.exports)
        export.id_format = self.rng.choice(ID_FORMATS)
        self._write(export, export.path)
        return f"{export.path.name}, ids like {export.id_format!r}"

    def renumber(self):
        """The system numbers its outages anew, and one export takes the place of all."""
        self.first_number += self.rng.choice([1, 3, 5000])
        for export in self.exports:
            export.path.unlink()
        self.exports = []
        return self._export(FIRST_DAY)

    def correct(self):
        corrected = [edit.key for edit in self.edits if edit.key in self.true_steps()]
        key = self.rng.choice(self.rng.choice([corrected, []]) or list(self.true_steps()))
        step, value = self.true_steps()[key], self.rng.randint(600, 900)
        events = self.workspace.latest.table("events")
        found = events[
            (events["asset"] == step.feeder)
            & (events["start"] == pd.Timestamp(step.start, tz="UTC"))
            & (events["customers"] == step.customers)
        ]
        if len(found) != 1:
            return None
        name, text, change = self.rng.choice(
            [
                ("customers", value, {"customers": value}),
                ("duration_min", value, {"minutes": value}),
                ("end", replace(step, minutes=value).end, {"minutes": value}),
                ("drop", "", None),
            ]
        )
        record, reason = found.iloc[0], f"inspection {len(self.history)}"
        self.workspace.add_correction(
            record["id"],
            name,
            text,
            reason=reason,
            author="Tester",
            row=record["row"],
            file=record["file"],
        )
        self.edits.append(Edit(key, change, reason))
        self._forget_replaced_edits()
        return f"{name} = {text} in {record['id']}, {record['file']} row {record['row']}"

    def _forget_replaced_edits(self):
        """A new correction of a cell takes the earlier one off the list, for good."""
        listed, (*earlier, last) = [c.reason for c in self.workspace.corrections()], self.edits
        self.edits = [e for e in earlier if e.reason in listed or e.key != last.key] + [last]

    def withdraw_correction(self):
        if not (corrections := self.workspace.corrections()):
            return None
        return self._withdraw(self.rng.choice(corrections))

    def _withdraw(self, correction):
        self.workspace.remove_correction(correction, author="Tester", reason="a mistake")
        self.edits = [edit for edit in self.edits if edit.reason != correction.reason]
        return correction.reason

    def add_stray_table(self):
        if self.strays:
            return None
        name, text = self.rng.choice(list(STRAY_TABLES.items()))
        (self.folder / name).write_text(text)
        self.workspace.add_files(self.folder / name)
        self.strays.append(self.workspace.incoming / name)
        return name

    def remove_stray_table(self):
        if not self.strays:
            return None
        (path := self.strays.pop()).unlink(missing_ok=True)
        return path.name

    # Playing

    def act(self):
        actions = [self.deliver] * 4 + [self.correct] * 4 + [self.deliver_twice, self.export_again]
        actions += [self.sort_anew, self.renumber, self.withdraw_correction]
        actions += [self.add_stray_table, self.remove_stray_table]
        while not (done := (action := self.rng.choice(actions if self.exports else actions[:1]))()):
            pass
        self.history.append(f"{action.__name__}: {done}")

    def check(self):
        """Run, and tell how the version stands to the truth."""
        try:
            version = self.workspace.run(prefect=False)
        except OutagebookError as error:
            self.history.append(f"  stopped: {error}")
            for correction in self.workspace.corrections():  # so that the sequence can go on
                self._withdraw(correction)
            return STOPPED
        indices = version.table("customer_indices")
        annual = version.table("annual").query("group == 'all'")
        figures = {"failures": annual["failures"].sum(), **indices[["saifi", "saidi_min"]].sum()}
        is_right = figures == pytest.approx(self.true_figures())
        if version.manifest["provisional"]:
            asked = [row["id"] for row in version.manifest["questions"]]
            self.history.append(f"  provisional, {'right' if is_right else 'wrong'}: {asked}")
            return PROVISIONAL
        if not is_right:
            self.history.append(f"  {figures} for {self.true_figures()}")
        return RIGHT if is_right else WRONG


def play(folder, seed, steps):
    """Play one sequence, up to its first wrong figure. Gives the outcomes, and what was done."""
    rng = random.Random(seed)
    has_steps, numbers_restart = [(True, False), (False, False), (False, True)][seed % 3]
    cycle, outcomes = Cycle(folder, rng, has_steps, numbers_restart), Counter()
    while outcomes.total() < steps and not outcomes[WRONG]:
        cycle.act()
        outcomes[cycle.check()] += 1
    return outcomes, "\n".join(cycle.history)
