"""What validation reports: excluded rows, unreadable cells, applied corrections and findings."""

from dataclasses import dataclass

import pandas as pd

from outagebook.archive.records import TableLayout
from outagebook.findings import Finding
from outagebook.reading.headers import header_key


@dataclass(frozen=True)
class Diagnostics:
    """All that validation says of the sources, beside their records.

    Attributes
    ----------
    set_aside, bad_cells, corrections, expectations : pandas.DataFrame
        The excluded rows, the unreadable cells, the corrections as applied, and how many records
        failed each rule.
    findings, rule_findings : list of Finding
        On repeats and files; and on the valid records that fail a rule.
    tables : list of TableLayout
        How each table of each file was read.
    skipped : list of str
        A sentence for each sheet or row of the register that was not read.
    records : int
        How many records were checked, the invalid ones included.
    withdrawn : pandas.DataFrame
        The corrections that were withdrawn, each with by whom and why.
    """

    set_aside: pd.DataFrame
    bad_cells: pd.DataFrame
    corrections: pd.DataFrame
    expectations: pd.DataFrame
    findings: list[Finding]
    rule_findings: list[Finding]
    tables: list[TableLayout]
    skipped: list[str]
    records: int
    withdrawn: pd.DataFrame


def headers_of(table: TableLayout) -> set[str]:
    """The keys of all of a table's headers."""
    used = [header for headers in table.columns.values() for header in headers]
    return set(map(header_key, [*used, *table.unused]))
