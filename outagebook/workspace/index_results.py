"""The tables of the customer indices and of the circuits, and what is in doubt about them."""

from dataclasses import asdict, dataclass

import pandas as pd

from outagebook.analysis.counts import FailureSums, daily_sums
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.tables.building import stack
from outagebook.analysis.tables.customers import customer_tables
from outagebook.archive.status import MOMENTARY, PLANNED, SUSTAINED
from outagebook.findings import Finding
from outagebook.indices.doubts import index_findings
from outagebook.indices.options import IndexSettings
from outagebook.indices.served import COUNTS
from outagebook.indices.tables.building import index_tables, no_index_tables
from outagebook.indices.tables.circuits import ENERGY_COLUMNS, circuits_table
from outagebook.workspace.archive_parts import ArchiveParts
from outagebook.workspace.checked_archive import archive_folder, load_archive
from outagebook.workspace.files import read_json, write_json
from outagebook.workspace.folders import Workspace
from outagebook.workspace.index_inputs import has_customers, load_book
from outagebook.workspace.served_file import load_counts
from outagebook.workspace.settings import Listed, Settings

_FINDINGS_FILE = "index_findings.json"


@dataclass(frozen=True)
class IndexResults:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def _of_customers(workspace: Workspace, settings: Settings, coverage: Coverage) -> IndexResults:
    folder, options = archive_folder(workspace), settings.indices
    counts = load_counts(workspace, settings.customers_served, options.by, coverage.first_month)
    listed = [counts] if isinstance(settings.customers_served, Listed) else []
    tables = {"customers_served": stack(listed, [*COUNTS, "place"])}
    if counts is None or not has_customers(folder):
        tables |= customer_tables(None, coverage, None)
        code = "indices.not_served" if counts is None else "indices.no_customers"
        is_wanted = counts is not None or options != IndexSettings(demand_mwh=options.demand_mwh)
        return IndexResults(tables | no_index_tables(options), [Finding(code)] if is_wanted else [])
    book = load_book(folder, coverage, counts, options)
    unplanned = book.parts[(book.parts["status"] != PLANNED) & ~book.is_outside]
    tables |= customer_tables(unplanned, coverage, book.served.customers[0])
    return IndexResults(tables | index_tables(book), index_findings(book))


def index_results(
    workspace: Workspace, settings: Settings, archive: ArchiveParts, failures: FailureSums
) -> IndexResults:
    group_by, coverage = settings.group_by, archive.coverage
    found, records = _of_customers(workspace, settings, coverage), None
    if not set(ENERGY_COLUMNS).isdisjoint(archive.records_file.schema.names):
        # Energy is no whole number, so its sums would depend on the cuts.
        records = load_archive(workspace, [group_by, *ENERGY_COLUMNS]).unplanned
    momentary = daily_sums(archive.incidents(MOMENTARY), group_by)
    daily = {SUSTAINED: failures.days[group_by], MOMENTARY: momentary}
    circuits = circuits_table(
        daily, records, archive.register, coverage, group_by, settings.indices
    )
    return IndexResults(found.tables | {"circuits": circuits}, found.findings)


def write_index_findings(workspace: Workspace, findings: list[Finding]) -> None:
    write_json(workspace.stages / "frequency" / _FINDINGS_FILE, [*map(asdict, findings)])


def load_index_findings(workspace: Workspace) -> list[Finding]:
    return [*map(Finding.from_json, read_json(workspace.stages / "frequency" / _FINDINGS_FILE))]
