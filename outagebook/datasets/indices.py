"""The tables of the customer indices, and what is in doubt about them."""

from dataclasses import asdict, dataclass

import pandas as pd

from outagebook.analysis.tables.building import stack
from outagebook.analysis.tables.customers import customer_tables
from outagebook.archive.period import coverage_of
from outagebook.archive.status import PLANNED
from outagebook.datasets.archive import archive_folder, load_period
from outagebook.datasets.interruptions import has_customers, load_interruptions
from outagebook.datasets.served import load_counts
from outagebook.findings import Finding
from outagebook.indices.doubts import index_findings
from outagebook.indices.options import IndexSettings
from outagebook.indices.served import COUNTS
from outagebook.indices.tables.building import index_tables, no_index_tables
from outagebook.store.files import read_json, write_json
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Listed, Settings

_FINDINGS_FILE = "index_findings.json"


@dataclass(frozen=True)
class IndexResults:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def index_results(workspace: Workspace, settings: Settings) -> IndexResults:
    coverage = coverage_of(load_period(workspace))
    folder, options = archive_folder(workspace), settings.indices
    counts = load_counts(workspace, settings.customers_served, options.by, coverage.first_month)
    listed = [counts] if isinstance(settings.customers_served, Listed) else []
    tables = {"customers_served": stack(listed, [*COUNTS, "place"])}
    if counts is None or not has_customers(folder):
        tables |= customer_tables(None, coverage, None)
        code = "indices.not_served" if counts is None else "indices.no_customers"
        is_wanted = counts is not None or options != IndexSettings(demand_mwh=options.demand_mwh)
        return IndexResults(tables | no_index_tables(options), [Finding(code)] if is_wanted else [])
    book = load_interruptions(folder, coverage, counts, options)
    unplanned = book.parts[(book.parts["status"] != PLANNED) & ~book.is_outside]
    tables |= customer_tables(unplanned, coverage, book.served.customers[0])
    return IndexResults(tables | index_tables(book), index_findings(book))


def write_index_findings(workspace: Workspace, findings: list[Finding]) -> None:
    write_json(workspace.stages / "indices" / _FINDINGS_FILE, [*map(asdict, findings)])


def load_index_findings(workspace: Workspace) -> list[Finding]:
    return [*map(Finding.from_json, read_json(workspace.stages / "indices" / _FINDINGS_FILE))]
