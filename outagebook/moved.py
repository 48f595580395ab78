"""Released import paths whose modules have moved. Each still imports."""

import importlib
import sys
import warnings
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old path, and the module or modules that have its names now; all under `outagebook.`.
MOVED = {
    "analysis.asset_tables": "analysis.tables.assets",
    "analysis.causes": "analysis.tables.causes",
    "analysis.customers": "analysis.customer_indices analysis.tables.customers",
    "analysis.fit_tables": "analysis.tables.fits",
    "analysis.frames": "analysis.tables.building analysis.rates",
    "analysis.frequency_tables": "analysis.tables.frequency",
    "analysis.homogeneity_tables": "analysis.tables.homogeneity",
    "archive.assets": "archive.register_join checks.quality",
    "archive.cells": "reading.cells",
    "archive.cells.clock": "reading.cells.timestamps",
    "archive.cells.date_forms": "reading.cells.date_formats",
    "archive.cells.dates": "reading.cells.dates",
    "archive.cells.durations": "reading.cells.durations",
    "archive.cells.numbers": "reading.cells.numbers",
    "archive.cells.text": "reading.cells.text",
    "archive.consistency": "checks.years checks.quality",
    "archive.containers": "reading.formats",
    "archive.containers.delimited": "reading.formats.delimited",
    "archive.containers.encodings": "reading.formats.encodings",
    "archive.containers.html": "reading.formats.html",
    "archive.containers.opening": "reading.formats.opening",
    "archive.containers.packed": "reading.formats.opening",
    "archive.containers.typed": "reading.formats.typed_cells",
    "archive.containers.workbook": "reading.formats.workbook",
    "archive.events": "archive.status archive.record_columns",
    "archive.expectations": "checks.expectations",
    "archive.fields": "archive.record_fields",
    "archive.findings": "findings",
    "archive.frames": "reading.dataframes archive.flags archive.excluded_rows",
    "archive.grid": "reading.sheet",
    "archive.hashing": "reading.hashing archive.made_ids",
    "archive.headers": "reading.headers",
    "archive.layout": "reading.layout",
    "archive.limits": "reading.limits",
    "archive.lists": "reading.small_tables",
    "archive.logs": "reading.logs",
    "archive.moments": "reading.start_and_end",
    "archive.preview": "checks.preview",
    "archive.remarks": "reading.non_data_rows",
    "archive.rules": "checks.rules",
    "archive.screening": "checks.screening",
    "audit": "versions",
    "audit.annual_changes": "versions.annual_changes",
    "audit.diff": "versions.diff",
    "audit.edition": "versions.published",
    "audit.explain": "versions.explain",
    "audit.figure_changes": "versions.figure_changes",
    "audit.record_changes": "versions.record_changes",
    "cli.audit": "cli.versions",
    "report.charts.model": "report.charts.stability",
    "report.facts": "report.data report.blocks",
    "report.server": "web.report_server",
    "sources.found": "sources.source_files",
    "strict": "yaml_models",
    "studies.diagrams": "studies.decision_diagrams",
    "studies.faulttree.estimator": "studies.estimator.tolerance",
    "studies.faulttree.estimator_spec": "studies.estimator.spec",
    "studies.faulttree.estimator_study": "studies.estimator.study",
    "studies.faulttree.estimator_text": "studies.estimator.wording",
    "studies.faulttree.outline": "studies.faulttree.result",
    "studies.faulttree.runlog": "studies.estimator.inputs",
    "studies.optimization.descent": "studies.optimization.methods",
    "studies.optimization.penalty": "studies.optimization.methods",
    "studies.optimization.reduced": "studies.optimization.methods",
    "studies.optimization.stochastic": "studies.optimization.methods",
    "studies.scheme.checks": "studies.scheme.references",
    "studies.scheme.estimates": "studies.archive_estimates",
    "studies.scheme.network": "studies.scheme.flow_network",
    "studies.scheme.record": "studies.scheme.result",
    "studies.scheme.search": "studies.scheme.cut_set_search",
    "studies.scheme.sums": "studies.scheme.cut_set_sums",
    "studies.telemetry.text": "studies.telemetry.wording",
    "tasks.compare": "versions.compare",
    "tasks.data_docs": "onboarding.plausibility",
    "tasks.inputs": "datasets.archive",
    "tasks.reproduce": "versions.reproduce",
    "tasks.study": "datasets.studies",
    "workspace.backup": "versions.backup",
    "workspace.files": "store.files",
    "workspace.first_params": "onboarding.initial_params",
    "workspace.resolved": "workspace.stage_settings",
    "workspace.survey": "onboarding.survey",
    "workspace.tables": "store.tables",
}
# By old path, the released names that their new module calls otherwise.
RENAMED = {
    "archive.expectations": {"judge": "evaluate"},
    "archive.screening": {"judge_plainly": "evaluate_plainly"},
    "audit.edition": {"Edition": "PublishedVersion"},
}


def _combined(name: str, homes: Sequence[ModuleType]) -> ModuleType:
    """A module with the names of all its new homes."""
    module = ModuleType(name, homes[0].__doc__)
    for home in reversed(homes):
        vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})
    if hasattr(homes[0], "__path__"):
        module.__path__ = []
    return module


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == "outagebook" and old in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        name, old = module.__name__, module.__name__.removeprefix("outagebook.")
        homes = [importlib.import_module(f"outagebook.{path}") for path in MOVED[old].split()]
        warnings.warn(f"{name} has moved to {homes[0].__name__}.", DeprecationWarning, stacklevel=2)
        # A module that moved whole stays one object, so that setting a name in it takes effect.
        whole = len(homes) == 1 and not hasattr(homes[0], "__path__")
        found = homes[0] if whole and old not in RENAMED else _combined(name, homes)
        vars(found).update({was: vars(found)[now] for was, now in RENAMED.get(old, {}).items()})
        sys.modules[name] = found


def keep_old_paths() -> None:
    sys.meta_path.append(_Finder())
