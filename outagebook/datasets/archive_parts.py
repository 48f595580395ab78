"""The checked archive as the statistics take it: a part is summed again only when it changes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.parts import OVERLAP_S, Part, Work
from outagebook.analysis.sums import Summed
from outagebook.archive.period import coverage_of
from outagebook.archive.status import SUSTAINED
from outagebook.datasets.archive import (
    RECORDS_FILE,
    archive_folder,
    as_at_the_end,
    incidents_path,
    load_period,
    load_register,
)
from outagebook.datasets.failed_records import records_of_failures
from outagebook.datasets.kept_arrays import Arrays, Recipe, arrays_as_sums, sums_as_arrays
from outagebook.datasets.part_files import (
    TIMES,
    PartFile,
    as_rows,
    clear_shelves,
    has_label,
    read_part,
)
from outagebook.threads import ParallelMap
from outagebook.workspace.fingerprint import code_fingerprint
from outagebook.workspace.folders import Workspace

# Which of a part's rows are meant: those of a status, or those that are marked.
Choice = str | np.ndarray


@dataclass(frozen=True)
class StoredParts:
    """The rows of a file that are `chosen` in each part; `name` says what they are."""

    name: str
    file: PartFile
    chosen: Mapping[int, Choice]
    coverage: Coverage
    spread: ParallelMap

    @property
    def columns(self) -> Collection[str]:
        return self.file.schema.names

    def each(
        self, work: Work, *columns: str | None, also: Sequence[str] = (), carry: bool = False
    ) -> list[Summed]:
        read = self.file.having([*TIMES, "in_period", *columns, *also])
        if len(self.file.parts) == 1:  # whatever changed is in it, so nothing is worth keeping
            (part,) = self.file.parts
            rows = _rows(self.file.path, part, read, self.chosen[part], self.coverage)
            return [work(Part.whole(rows, self.coverage), *columns)]
        parts = [*filter(self._has_any, self.file.parts)] or self.file.parts[:1]
        recipes = [self._recipe(part, work, columns, read, carry) for part in parts]
        kept = self.file.kept(f"{work.__name__} of {self.name}", recipes, self.spread)
        return list(map(arrays_as_sums, kept))

    def _has_any(self, part: int) -> bool:
        if isinstance(choice := self.chosen[part], str):
            return choice in self.file.outlines[part].statuses
        return bool(choice.any())

    @cached_property
    def _windows(self) -> tuple[Windows, Windows, Windows]:
        return self.coverage.weeks(), self.coverage.months(), self.coverage.years()

    def _recipe(
        self, part: int, work: Work, columns: Sequence[str | None], read: list[str], carry: bool
    ) -> Recipe:
        """A part is given only as much of the period, and of other parts, as it depends on."""
        outline, choice = self.file.outlines[part], self.chosen[part]
        ends_s = outline.last_s, outline.last_s, outline.reach_s if carry else outline.last_s
        windows = [
            own.between(outline.first_s, end_s)
            for own, end_s in zip(self._windows, ends_s, strict=True)
        ]
        carried = self._carried(part) if carry else None
        key = {
            "code": [code_fingerprint(__name__), code_fingerprint(work.__module__)],
            "work": [work.__name__, *columns],
            "rows": self.file.digests(part, self.file.having([*read, "status"])),
            "chosen": choice if isinstance(choice, str) else sha256(choice.data).hexdigest(),
            "period": [np.r_[own.start_s, own.end_s, own.year].tolist() for own in windows],
            "open until": str(self.coverage.last) if outline.reach_s == np.inf else None,
            "carried": str(carried.to_pydict()) if carried else None,
        }
        is_all = isinstance(choice, str) and outline.statuses == {choice}
        rows = partial(_rows, self.file.path, part, read, None if is_all else choice, self.coverage)
        return key, partial(_sum, work, columns, rows, windows, carried, self.coverage)

    def _carried(self, part: int) -> pa.Table:
        """The chosen rows of earlier parts that had not ended when this one began."""
        own = self.file.outlines[part]
        found = [own.running[:0]]
        for earlier in self.file.parts[: self.file.parts.index(part)]:
            other, choice = self.file.outlines[earlier], self.chosen[earlier]
            assert other.last_s - OVERLAP_S <= own.first_s, "the parts are not in time order"
            if other.reach_s > own.first_s:
                if isinstance(choice, str):
                    choice = has_label(other.running["status"], choice)
                else:
                    choice = choice[other.rows]
                found.append(other.running.filter(choice & (other.ends_s > own.first_s)))
        return pa.concat_tables(found)


def _rows(
    path: Path, part: int, columns: Sequence[str], choice: Choice | None, coverage: Coverage
) -> pd.DataFrame:
    """The chosen rows of a part; without a choice, all."""
    table = read_part(path, part, [*{*columns, "status"}] if isinstance(choice, str) else columns)
    wanted = has_label(table["status"], choice) if isinstance(choice, str) else choice
    table = table.select(columns)
    return as_at_the_end(as_rows(table if wanted is None else table.filter(wanted)), coverage)


def _sum(
    work: Work,
    columns: Sequence[str | None],
    rows: Callable[[], pd.DataFrame],
    windows: Sequence[Windows],
    carried: pa.Table | None,
    coverage: Coverage,
) -> Arrays:
    weeks, months, years = windows
    earlier = as_at_the_end(as_rows(carried), coverage) if carried else None
    return sums_as_arrays(work(Part(rows(), weeks, months, years, earlier), *columns))


@dataclass(frozen=True)
class ArchiveParts:
    """Where no records are joined, the two files are one."""

    records_file: PartFile
    incidents_file: PartFile
    register: pd.DataFrame | None
    coverage: Coverage
    spread: ParallelMap

    @classmethod
    def of(cls, workspace: Workspace, group_by: str | None, spread: ParallelMap) -> "ArchiveParts":
        folder, labels = archive_folder(workspace), ["asset", "equipment", group_by]
        records = incidents = PartFile(workspace, folder / RECORDS_FILE, labels)
        if incidents_path(folder) != records.path:
            incidents = PartFile(workspace, incidents_path(folder), labels)
        # What was kept while the archive was larger, or joined, would never be looked at again.
        if len(records.parts) == 1:
            clear_shelves(workspace, "*")
        elif incidents is records:
            clear_shelves(workspace, "*incidents*")
        coverage = coverage_of(load_period(workspace))
        return cls(records, incidents, load_register(workspace), coverage, spread)

    def incidents(self, status: str = SUSTAINED) -> StoredParts:
        """By default the failures."""
        chosen = dict.fromkeys(self.incidents_file.parts, status)
        return StoredParts(status, self.incidents_file, chosen, self.coverage, self.spread)

    def records(self) -> StoredParts:
        """Those that the failures are made of."""
        chosen: Mapping[int, Choice] = dict.fromkeys(self.records_file.parts, SUSTAINED)
        if self.incidents_file is not self.records_file:
            chosen = records_of_failures(self.records_file, self.incidents_file)
        return StoredParts("records", self.records_file, chosen, self.coverage, self.spread)
