"""Reliability of a scheme, a network from sources to loads: cut sets, indices, comparison."""

from outagebook.studies.archive_estimates import rate_from_records, repair_from_records
from outagebook.studies.scheme.analysis import Indices, Reliability, analyse
from outagebook.studies.scheme.build import read_scheme
from outagebook.studies.scheme.comparison import Comparison, compare
from outagebook.studies.scheme.cut_set_search import find_cut_sets
from outagebook.studies.scheme.model import (
    CommonMode,
    Element,
    Failure,
    Load,
    NodeFault,
    Operation,
    Scheme,
)

__all__ = [
    "CommonMode",
    "Comparison",
    "Element",
    "Failure",
    "Indices",
    "Load",
    "NodeFault",
    "Operation",
    "Reliability",
    "Scheme",
    "analyse",
    "compare",
    "find_cut_sets",
    "rate_from_records",
    "read_scheme",
    "repair_from_records",
]
