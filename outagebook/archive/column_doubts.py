"""Questions on a table's columns: which of several is meant, and whether 1.355 has thousands."""

import re
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from outagebook.archive.amounts import AMOUNTS
from outagebook.archive.customer_counts import counts_in
from outagebook.archive.options import ReadOptions
from outagebook.archive.records import TableLayout
from outagebook.findings import Choice, Finding, Value
from outagebook.reading.cells.numbers import doubtful_thousands
from outagebook.reading.header_groups import is_total_of_group, preferred, split_group
from outagebook.reading.headers import TIME_FIELDS, field_of, words_of
from outagebook.reading.layout import Table
from outagebook.reading.start_and_end import StartAndEnd

_WHICH_COLUMN = "doubtful_cells.which_column"
_OF_WHICH = re.compile(
    r"(?i)of which|incl|в т|из них|davon|darunter|dont|de (ell|los cual)|dos qua"
)


def _undecided(table: Table, col: int, field: str, options: ReadOptions) -> list[int]:
    """The columns that are as likely as `col` to be the field, beginning with it."""
    rivals = table.matched.rivals.get(col, [col])
    if field == "customers" and len(rivals) > 1 and is_total_of_group(table.names[col]):
        # `Total` may be all the customers served, beside those affected.
        total, *parts = (
            np.nan_to_num(counts_in(table, at, options.decimal)[0])
            for at in [col, *(at for at in rivals if at != col)]
        )
        is_sum = (total == np.sum(parts, axis=0)) | (
            (total >= np.sum(parts, axis=0)) & (len(parts) > 1)
        )
        is_share = any(_OF_WHICH.match(split_group(table.names[at])[1]) for at in rivals)
        return [col] if is_share or is_sum.mean() > 0.8 else [col, *(a for a in rivals if a != col)]
    return preferred({at: table.names[at] for at in rivals})


def _label(headers: Sequence[str], index: int) -> str:
    """The word to type for one of several headers: the part in which they differ."""
    part = int(len({split_group(header)[0] for header in headers}) == 1)
    return "-".join(words_of(split_group(headers[index])[part])) or str(index + 1)


def _question(table: Table, fields: Sequence[str], options: ReadOptions) -> Finding | None:
    """A question with a choice for each set of columns that could fill these fields."""
    offers = {
        field: [_undecided(table, col, field, options) for col in table.positions(field)]
        for field in filter(table.has, fields)
    }
    widest = max((cols for offer in offers.values() for cols in offer), key=len, default=[])
    if len(widest) < 2:
        return None
    keys = {field_of(key): key for key, headers in options.columns.items() if headers}
    headers = [table.names[col] for col in widest]
    choices = []
    for index in range(len(widest)):
        named = {
            keys.get(field, field): [table.names[cols[min(index, len(cols) - 1)]] for cols in offer]
            for field, offer in offers.items()
        }
        setting: dict[str, Value] = {
            "columns": {key: [names] if names[1:] else names[0] for key, names in named.items()}
        }
        chosen = {"chosen": [name for names in named.values() for name in names]}
        choices.append(Choice(_label(headers, index), setting, "choice.columns", chosen))
    if fields[0] == "customers" and not any(map(is_total_of_group, headers)):
        choices.append(Choice("sum", {"columns": {"customers": [headers]}}, "choice.sum"))
    numbers: dict[str, Value] = {"place": table.body.shown, "headers": headers, "topic": fields[0]}
    numbers |= {"fields": [*offers], "records": table.body.height}
    return Finding(_WHICH_COLUMN, numbers, choices=choices)


def column_questions(table: Table, options: ReadOptions) -> list[Finding]:
    """Ask which column is meant, where a header of two rows offers several for a field."""
    if not table.matched.rivals:
        return []
    others = [(field,) for field in table.matched.positions if field not in TIME_FIELDS]
    found = (_question(table, fields, options) for fields in [TIME_FIELDS, *others])
    return [question for question in found if question]


def undecided_keys(tables: Sequence[TableLayout]) -> set[str]:
    """The keys of `columns` that are asked about. To write their headers would be to answer."""
    return {
        key
        for table in tables
        for finding in table.findings
        for key in table.columns
        if finding.code == _WHICH_COLUMN and field_of(key) in cast(list, finding.numbers["fields"])
    }


def thousands_questions(
    table: Table, options: ReadOptions, times: StartAndEnd
) -> Iterator[Finding]:
    """Ask about a column of durations or amounts whose points may separate thousands."""
    for field in filter(table.has, ("duration", *AMOUNTS)) if options.decimal is None else ():
        # The times bear a duration out, or are asked about themselves.
        if field == "duration" and (times.end_s > times.start_s).mean() > 0.5:
            continue
        unit_s = table.unit(field) if field == "duration" else None
        are_large = field == "customer_minutes" or (unit_s or 3600) <= 60
        cells = table.body.columns[table.positions(field)[0]]
        mark, other = ",." if table.body.delimiter == ";" else ".,"
        rows = doubtful_thousands(cells, table.notation(None), mark, are_large)
        if rows.any():
            code, header = "doubtful_cells.thousands", table.header(field)
            yield table.finding(code, rows, field, {"decimal": other}, header=header, mark=mark)
