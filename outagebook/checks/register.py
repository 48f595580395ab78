"""Checks of the records against the register."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.in_parts import InParts
from outagebook.archive.outlines import by_label, label_totals
from outagebook.archive.register_join import factor_names, span_of_each
from outagebook.errors import nearest
from outagebook.findings import Finding, Value
from outagebook.reading.cells.text import counts_by_label

MISMATCHES = ["factor", "asset", "records"]
_NEAREST_LOOKED_UP = 200
_IDLE = "commissioned"  # a column of the register that is never a factor


def unregistered_assets(records: InParts, register: pd.DataFrame) -> pd.DataFrame:
    """Assets with records but no entry, most records first, each with its nearest match."""
    known, totals = set(register["asset"]), label_totals(records.each(by_label), "asset")
    counts = {asset: total for asset, total in totals.items() if asset not in known}
    assets = sorted(counts, key=lambda asset: (-counts[asset], asset))
    looked_up = [nearest(asset, sorted(known), cutoff=0.4) for asset in assets[:_NEAREST_LOOKED_UP]]
    matches = pd.Series(looked_up, dtype="str").reindex(range(len(assets)))
    return pd.DataFrame(
        {"asset": assets, "records": [counts[a] for a in assets], "nearest": matches}
    )


def mismatches(records: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """By asset, the `records` that the register contradicts, in a `factor` or as `_IDLE`."""
    span, wrong = span_of_each(records, register), {_IDLE: has_flag(records, Flag.OUT_OF_SERVICE)}
    for name in factor_names(register):
        own = records[name].array
        codes = np.append(own.categories.get_indexer(register[name].astype("str")), -1)
        wrong[name] = np.append(register[name].notna(), False)[span] & (codes[span] != own.codes)
    lines = [
        (factor, asset, number)
        for factor, rows in wrong.items()
        for asset, number in counts_by_label(records["asset"][rows]).items()
    ]
    return pd.DataFrame(lines, columns=MISMATCHES)


def register_findings(
    mismatched: pd.DataFrame, register: pd.DataFrame, unregistered: pd.DataFrame
) -> list[Finding]:
    findings = []
    wrong: dict[str, dict[str, Value]] = {
        factor: {"records": int(own["records"].sum()), "names": sorted(own["asset"].unique())}
        for factor, own in mismatched.groupby("factor")
    }
    if len(unregistered):
        named = [
            f"'{row.asset}'" + (f" (nearest: '{row.nearest}')" if pd.notna(row.nearest) else "")
            for row in unregistered.itertuples()
        ]
        findings.append(Finding("unregistered_assets", {"assets": len(named), "names": named}))
    if _IDLE in wrong:
        findings.append(Finding("register_mismatch.out_of_service", wrong[_IDLE]))
    no_length = register["asset"][register["length_km"].isna()].unique()
    if 0 < len(no_length) < register["asset"].nunique():
        numbers: dict[str, Value] = {"assets": len(no_length), "names": sorted(no_length)}
        findings.append(Finding("register_mismatch.no_length", numbers))
    for name in filter(wrong.get, factor_names(register)):
        numbers = {"records": wrong[name]["records"], "factor": name, "names": wrong[name]["names"]}
        findings.append(Finding("register_mismatch.factor", numbers))
    return findings
