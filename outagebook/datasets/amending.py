"""Repeats and corrections in a large source, without loading the records that they leave alone.

Both go by id. So only records whose id stands twice, or is named by a correction or by a row that
was filtered out, are loaded and amended. The others stay in their pieces.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.archive.diagnostics import Noted, amend
from outagebook.archive.records import Reading, in_file_order
from outagebook.archive.repeats import needs_all_records, repeated
from outagebook.archive.set_aside import FILTERED
from outagebook.archive.spellings import LabelCounts, label_counts, summed
from outagebook.archive.years import NO_YEAR
from outagebook.datasets.pieces import ParsedFile, Piece
from outagebook.reading.columns import Kinds, joint_kinds, stack, with_columns
from outagebook.reading.hashing import hash_values
from outagebook.threads import on_threads
from outagebook.workspace.settings import Source


@dataclass(frozen=True)
class Remainder:
    """A piece, less the records at the positions `taken`."""

    piece: Piece
    taken: np.ndarray

    def __len__(self) -> int:
        return len(self.piece) - len(self.taken)


@dataclass(frozen=True)
class Amended:
    """A source's records are the amended `records` and the `remainders`, with these `labels`.

    `years` counts them as they were read.
    """

    records: pd.DataFrame
    noted: Noted
    remainders: list[Remainder]
    columns: Kinds
    labels: LabelCounts
    years: Counter[int]

    def __len__(self) -> int:
        return len(self.records) + sum(map(len, self.remainders))


def _taking_ids(pieces: Sequence[Piece], named: pd.Series) -> list[Remainder]:
    hashes = on_threads(Piece.id_hashes, pieces)
    wanted = pd.Index(pd.unique(np.r_[repeated(np.concatenate(hashes)), hash_values(named)]))
    # A glance at the last 16 bits rules out most ids, and is far quicker than looking them up.
    endings = np.zeros(1 << 16, bool)
    endings[wanted.to_numpy().astype(np.uint16)] = True
    remainders = []
    for piece, own in zip(pieces, hashes, strict=True):
        likely = np.flatnonzero(endings.take(own.astype(np.uint16)))
        remainders.append(Remainder(piece, likely[wanted.get_indexer(own[likely]) >= 0]))
    return remainders


def _taken(remainders: Sequence[Remainder]) -> pd.DataFrame:
    some = [own for own in remainders if len(own.taken)] or remainders[:1]
    return stack(on_threads(lambda own: own.piece.records(own.taken), some))


def _with_records(files: Sequence[ParsedFile]) -> Sequence[ParsedFile]:
    """Only these have a say in the columns and the spellings."""
    return [file for file in files if any(map(len, file.pieces))] or files[:1]


def take_records(
    files: Sequence[ParsedFile], ids: pd.Series
) -> tuple[Reading, list[Remainder], Kinds]:
    """The reading with only those records that repeats, or corrections of `ids`, may concern."""
    filled = _with_records(files)
    pieces = [piece for file in filled for piece in file.pieces]
    columns = joint_kinds(file.columns for file in filled)
    reading = Reading(
        pd.DataFrame(),
        stack([file.set_aside for file in files]),
        stack([file.bad_cells for file in files]),
        [table for file in files for table in file.tables],
        [line for file in files for line in file.skipped],
    )

    def without(remainders: list[Remainder]) -> Reading:
        records = with_columns(_taken(remainders), columns)
        return replace(reading, records=in_file_order(records, reading.tables))

    filtered = reading.set_aside["id"][reading.set_aside["kind"] == FILTERED]
    remainders = _taking_ids(pieces, pd.concat([ids, filtered]).astype("str"))
    some, years = without(remainders), {year for piece in pieces for year in piece.years}
    if any(map(len, remainders)) and (years == {NO_YEAR} or needs_all_records(some)):
        remainders = [Remainder(own, np.arange(len(own))) for own in pieces]
        some = without(remainders)
    return some, [own for own in remainders if len(own)], columns


def amend_source(source: Source, files: Sequence[ParsedFile], corrections: pd.DataFrame) -> Amended:
    ids = corrections["id"][corrections["source"] == source.name]
    reading, remainders, columns = take_records(files, ids)
    records, noted = amend(source.name, source, reading, corrections, sum(map(len, remainders)))
    counts = [*(file.labels for file in _with_records(files)), label_counts(records)]
    labels = summed(counts, less=[label_counts(reading.records)])
    years = sum((Counter(piece.years) for file in files for piece in file.pieces), Counter[int]())
    return Amended(records, noted, remainders, columns, labels, years)
