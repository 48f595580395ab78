"""The archive in parts: whole years, each checked by itself and kept until it changes.

A part is known by all that it is made from, so a correction or a new month makes only its own anew.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.cause_classes import CauseGroup
from outagebook.archive.causes import classify_causes
from outagebook.archive.register_join import join_register
from outagebook.archive.spellings import Respelling, respelt
from outagebook.archive.status import with_status
from outagebook.archive.years import utc_years, year_runs
from outagebook.datasets.amending import Amended, Remainder
from outagebook.reading.cells.text import counts_by_label
from outagebook.reading.columns import Kinds, stack, with_columns
from outagebook.reading.hashing import table_digest
from outagebook.workspace.settings import Source

# Fewer records are quicker checked again than looked after as a part of their own.
FEWEST_RECORDS = 250_000


@dataclass(frozen=True)
class Common:
    """What the records of every part are completed with."""

    columns: Kinds
    sustained_minutes: float
    first_month: int
    causes: Sequence[CauseGroup]

    def key(self) -> object:
        causes = [group.model_dump(mode="json") for group in self.causes]
        return [[*self.columns.items()], self.sustained_minutes, self.first_month, causes]


@dataclass(frozen=True)
class Share:
    """One source's records in a part: the `amended` ones, and those of its `years` on disk."""

    timezone: str
    respelling: Respelling
    amended: pd.DataFrame
    remainders: Sequence[Remainder]
    years: Sequence[int]

    def key(self) -> object:
        pieces = [
            [
                own.piece.sha256,
                hashlib.sha256(own.taken.astype(np.int64).tobytes()).hexdigest(),
                sorted(own.piece.years.keys() & self.years),
            ]
            for own in self.remainders
        ]
        return [self.timezone, self.respelling, table_digest(self.amended), pieces]

    def assets(self) -> set[str]:
        named = {asset for own in self.remainders for asset in own.piece.assets}
        new = self.respelling.get("asset", {})
        return {new.get(name, name) for name in named | {*counts_by_label(self.amended["asset"])}}

    def _load(self, remainder: Remainder) -> pd.DataFrame:
        records = remainder.piece.records()
        wanted = np.ones(len(records), bool)
        if remainder.piece.years.keys() - set(self.years):
            wanted = np.isin(utc_years(records), self.years)
        wanted[remainder.taken] = False
        return records if wanted.all() else records[wanted]

    def records(self, common: Common) -> pd.DataFrame:
        records = stack([*map(self._load, self.remainders), self.amended])
        records = respelt(with_columns(records, common.columns), self.respelling)
        return with_status(records, self.timezone, common.sustained_minutes, common.first_month)


@dataclass(frozen=True)
class Part:
    """`register` has only the part's own assets, so that a new one changes no earlier part."""

    common: Common
    shares: Sequence[Share]
    register: pd.DataFrame | None

    @classmethod
    def of(cls, common: Common, shares: Sequence[Share], register: pd.DataFrame | None) -> "Part":
        if register is not None:
            assets = set().union(*(share.assets() for share in shares))
            register = register[[name in assets for name in register["asset"].tolist()]]
            register = register.reset_index(drop=True)
        return cls(common, shares, register)

    def key(self) -> object:
        register = None if self.register is None else table_digest(self.register)
        return [self.common.key(), register, [share.key() for share in self.shares]]

    def records(self) -> pd.DataFrame:
        """As the expectations see them, in no order."""
        records = stack([share.records(self.common) for share in self.shares])
        if self.register is not None:
            records = join_register(records, self.register)
        return classify_causes(records, self.common.causes)


def cut_into_parts(
    sources: Sequence[tuple[Source, Amended]],
    respellings: Mapping[str, Respelling],
    common: Common,
    register: pd.DataFrame | None,
) -> list[Part]:
    """In time order. The cuts follow the records as read, so that no correction moves them."""
    counts: Counter[int] = Counter()
    of_amended = [utc_years(amended.records) for _, amended in sources]
    for (_, amended), years in zip(sources, of_amended, strict=True):
        counts.update(dict.fromkeys(np.unique(years).tolist(), 0))
        counts.update(amended.years)
    parts = []
    for run in year_runs(counts, FEWEST_RECORDS):
        shares = []
        for (source, amended), years in zip(sources, of_amended, strict=True):
            own = amended.records[np.isin(years, run)]
            rest = [rest for rest in amended.remainders if rest.piece.years.keys() & run]
            if len(own) or rest:
                shares.append(Share(source.timezone, respellings[source.name], own, rest, run))
        if shares:
            parts.append(Part.of(common, shares, register))
    source, amended = sources[0]  # with no record at all, it still gives the columns
    blank = Share(source.timezone, {}, amended.records, [], [])
    return parts or [Part(common, [blank], register)]
