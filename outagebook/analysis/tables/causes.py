"""Failures by cause: the two-level table and the natural / social split."""

import numpy as np
import pandas as pd

from outagebook.analysis.groups import Groups
from outagebook.analysis.tables.building import stack

NOT_STATED = "(not stated)"
CAUSES = (
    *("group", "cause_group", "cause", "cause_class", "failures", "share"),
    *("cause_group_failures", "cause_group_share"),
)
CAUSE_CLASSES = ("group", "cause_class", "failures", "share")
_EMPTY_NAMES = {"cause_group": NOT_STATED, "cause": NOT_STATED, "cause_class": "unknown"}


def cause_tables(sums: pd.DataFrame, groups: Groups) -> dict[str, pd.DataFrame]:
    """`causes`, the commonest first within each group, and `cause_classes`."""
    counts = _counts(sums, groups)
    heading = counts.groupby(["group", "cause_group"])["failures"].transform("sum")
    total = counts.groupby("group")["failures"].transform("sum")
    causes = counts.assign(
        share=counts["failures"] / total,
        cause_group_failures=heading,
        cause_group_share=heading / total,
    ).sort_values(
        ["group", "cause_group_failures", "cause_group", "failures", "cause", "cause_class"],
        ascending=[True, False, True, False, True, True],
    )
    classes = counts.groupby(["group", "cause_class"], as_index=False)["failures"].sum()
    classes["share"] = classes["failures"] / classes.groupby("group")["failures"].transform("sum")
    names = dict(enumerate(groups.names))
    return {
        "causes": stack([causes.assign(group=causes["group"].map(names))], CAUSES),
        "cause_classes": stack([classes.assign(group=classes["group"].map(names))], CAUSE_CLASSES),
    }


def _counts(sums: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """Failures by the group's position and the three cause columns."""
    frame = pd.DataFrame({"group": groups.of(sums).astype(np.int64), "failures": sums["n"]})
    for name, empty in _EMPTY_NAMES.items():
        values = sums[name].fillna("")
        frame[name] = values.mask(values == "", empty)
    both = pd.concat([frame.assign(group=0), frame[frame["group"] > 0]])
    return both.groupby(["group", *_EMPTY_NAMES], as_index=False)["failures"].sum()
