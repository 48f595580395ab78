"""Checks of the records against the register."""

import pandas as pd

from outagebook.archive.flags import Flag
from outagebook.archive.record_table import RecordTable, flagged
from outagebook.archive.register_join import SPAN_OF_RECORD, factor_names
from outagebook.errors import nearest
from outagebook.findings import Finding, Value
from outagebook.store.database import sql_name

_NEAREST_LOOKED_UP = 200


def unregistered_assets(records: RecordTable, register: pd.DataFrame) -> pd.DataFrame:
    """Assets with records but no entry, most records first, each with its nearest match."""
    known, totals = set(register["asset"]), records.label_counts("asset")
    counts = {asset: total for asset, total in totals.items() if asset not in known}
    assets = sorted(counts, key=lambda asset: (-counts[asset], asset))
    looked_up = [nearest(asset, sorted(known), cutoff=0.4) for asset in assets[:_NEAREST_LOOKED_UP]]
    matches = pd.Series(looked_up, dtype="str").reindex(range(len(assets)))
    return pd.DataFrame(
        {"asset": assets, "records": [counts[a] for a in assets], "nearest": matches}
    )


def _mismatches(records: RecordTable, condition: str) -> dict[str, Value]:
    """The count of `records` that meet a condition with their span, and their assets' `names`."""
    counts = records.database.rows(
        f"""SELECT r.asset, count(*) FROM records r JOIN {SPAN_OF_RECORD}
        WHERE {condition} GROUP BY r.asset"""
    )
    names = sorted(asset for asset, _ in counts)
    return {"records": sum(rows for _, rows in counts), "names": names} if counts else {}


def register_findings(
    records: RecordTable, register: pd.DataFrame, unregistered: pd.DataFrame
) -> list[Finding]:
    findings = []
    if len(unregistered):
        named = [
            f"'{row.asset}'" + (f" (nearest: '{row.nearest}')" if pd.notna(row.nearest) else "")
            for row in unregistered.itertuples()
        ]
        findings.append(Finding("unregistered_assets", {"assets": len(named), "names": named}))
    if idle := _mismatches(records, f"r.{flagged(Flag.OUT_OF_SERVICE)}"):
        findings.append(Finding("register_mismatch.out_of_service", idle))
    no_length = register["asset"][register["length_km"].isna()].unique()
    if 0 < len(no_length) < register["asset"].nunique():
        numbers: dict[str, Value] = {"assets": len(no_length), "names": sorted(no_length)}
        findings.append(Finding("register_mismatch.no_length", numbers))
    for name in factor_names(register):
        if wrong := _mismatches(records, f"r.{sql_name(name)} <> spans.{sql_name(name)}"):
            numbers = {"records": wrong["records"], "factor": name, "names": wrong["names"]}
            findings.append(Finding("register_mismatch.factor", numbers))
    return findings
