"""Making counts of a column of customers that holds thousands or parts; a percentage is none."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.archive import vocabulary
from outagebook.findings import Finding, note
from outagebook.reading.cells.numbers import parse_numbers
from outagebook.reading.cells.text import mostly_matches, unaccented
from outagebook.reading.displayed import number_formats
from outagebook.reading.header_words import PERCENT
from outagebook.reading.headers import is_percentage, match_headers
from outagebook.reading.layout import Table

_THOUSANDS = re.compile(
    r"\b(thousands?|тыс|тысяч\w*|milhares|millares|milliers|tausend|tsd|en miles)\b"
    r"|\((in |x ?)?(['’]?000s?|1[,. ]?000s?|k|mil|miles)\)"
)


def _caption(table: Table, col: int) -> str:
    return " ".join([table.names[col], *table.unit_cells[col : col + 1]])


def _holds_percentages(table: Table, col: int) -> bool:
    if is_percentage(_caption(table, col)) or mostly_matches(table.body.columns[col], ".*%"):
        return True
    are_fractions = mostly_matches(table.body.columns[col], r"0\.\d+|1")
    return are_fractions and any("%" in code for code in number_formats(table, col).values())


def _unread_percentages(table: Table) -> list[int]:
    """The columns that would be the customers, but for a sign or word of percent."""
    known = {"customers": vocabulary.OUTAGES["customers"]}
    return [
        col
        for col, name in enumerate(table.names)
        if is_percentage(name)
        and match_headers([re.sub(f"(?i)(in |в )?({PERCENT})", "", name)], known, {}).positions
    ]


def counts_in(table: Table, col: int, decimal: str | None) -> tuple[np.ndarray, np.ndarray]:
    """A column's counts of customers, and its unreadable cells."""
    scale = 1000 if _THOUSANDS.search(unaccented(_caption(table, col))) else 1
    with table.parsing("customers"):
        notation = table.notation(decimal, whole=scale == 1)
        values, bad = parse_numbers(table.body.columns[col], notation)
    return (values * scale).round(), bad


def with_customer_counts(table: Table, decimal: str | None) -> tuple[Table, list[Finding]]:
    """The table with plain counts in its first column of customers, or with no such field."""
    cols = table.positions("customers")
    shares = (
        [c for c in cols if _holds_percentages(table, c)] if cols else _unread_percentages(table)
    )
    if shares:
        positions = {
            name: at for name, at in table.matched.positions.items() if name != "customers"
        }
        numbers = {"place": table.body.shown, "header": table.names[shares[0]]}
        matched = replace(table.matched, positions=positions)
        return replace(table, matched=matched), [Finding("doubtful_cells.percentages", numbers)]
    scaled = [col for col in cols if _THOUSANDS.search(unaccented(_caption(table, col)))]
    if len(cols) < 2 and not scaled:
        return table, []
    values, bad = map(np.array, zip(*(counts_in(table, col, decimal) for col in cols), strict=True))
    is_count = ~np.isnan(values).all(axis=0) & ~bad.any(axis=0)
    counts = np.where(is_count, np.nansum(values, axis=0), 0).clip(-1, 1e15).astype(np.int64)
    # What is no count stays as typed, to be listed as unreadable or known as a repeated header.
    columns = list(table.body.columns)
    typed = pc.if_else(bad.any(axis=0), table.cells("customers"), "")
    for col in cols:
        columns[col] = pa.repeat("", table.body.height)
    columns[cols[0]] = pc.if_else(is_count, pa.array(counts).cast(pa.string()), typed)
    headers = [table.names[col] for col in cols]
    code = "columns.customers_in_thousands" if scaled else "columns.customers_in_parts"
    return replace(table, body=replace(table.body, columns=columns)), [note(code, headers=headers)]
