"""Matching each cause's text to its group and its class."""

import re
from collections.abc import Sequence

import pandas as pd

from outagebook.archive.cause_classes import BUILT_IN, UNMAPPED, CauseGroup
from outagebook.reading.cells.text import fold


def _pattern(group: CauseGroup) -> re.Pattern[str]:
    return re.compile("|".join(re.escape(fold(c)).replace(r"\*", ".*") for c in group.causes))


def classify_causes(causes: Sequence[str], user_groups: Sequence[CauseGroup]) -> pd.DataFrame:
    """The `cause_group` and `cause_class` of each cause. The user's groups are tried first."""
    groups = [(_pattern(group), group) for group in [*user_groups, *BUILT_IN]]
    found = [
        next((group for pattern, group in groups if pattern.fullmatch(cause)), None)
        for cause in map(fold, causes)
    ]
    rows = [(group.group, group.cause_class) if group else (UNMAPPED, "unknown") for group in found]
    return pd.DataFrame(rows, columns=["cause_group", "cause_class"], dtype="str")
