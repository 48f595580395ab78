"""Putting each record's cause in its group and class."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from outagebook.archive.cause_classes import BUILT_IN, UNMAPPED, CauseGroup
from outagebook.reading.cells.text import categorical, fold


def _pattern(group: CauseGroup) -> re.Pattern[str]:
    return re.compile("|".join(re.escape(fold(c)).replace(r"\*", ".*") for c in group.causes))


def classify_causes(records: pd.DataFrame, own: Sequence[CauseGroup]) -> pd.DataFrame:
    """Add `cause_group` and `cause_class`. The user's groups are tried before the built-in ones."""
    groups = [(_pattern(group), group) for group in [*own, *BUILT_IN]]
    found = [
        next((group for pattern, group in groups if pattern.fullmatch(fold(cause))), None)
        for cause in [*records["cause"].cat.categories, "unknown"]
    ]
    codes = records["cause"].cat.codes.to_numpy()
    codes = np.where(codes < 0, len(found) - 1, codes)
    return records.assign(
        cause_group=categorical((g.group if g else UNMAPPED for g in found), codes),
        cause_class=categorical((g.cause_class if g else "unknown" for g in found), codes),
    )
