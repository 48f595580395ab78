"""Checks of the records against the register."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.register_join import factor_names, span_of_each
from outagebook.errors import nearest
from outagebook.findings import Finding, Value
from outagebook.reading.cells.text import counts_by_label

_NEAREST_LOOKED_UP = 200


def unregistered_assets(records: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """Assets with records but no entry, most records first, each with its nearest match."""
    known = set(register["asset"])
    counts = {a: n for a, n in counts_by_label(records["asset"]).items() if a not in known}
    assets = sorted(counts, key=lambda asset: (-counts[asset], asset))
    looked_up = [nearest(asset, sorted(known), cutoff=0.4) for asset in assets[:_NEAREST_LOOKED_UP]]
    matches = pd.Series(looked_up, dtype="str").reindex(range(len(assets)))
    return pd.DataFrame(
        {"asset": assets, "records": [counts[a] for a in assets], "nearest": matches}
    )


def register_findings(
    records: pd.DataFrame, register: pd.DataFrame, unregistered: pd.DataFrame
) -> list[Finding]:
    findings = []
    if len(unregistered):
        named = [
            f"'{row.asset}'" + (f" (nearest: '{row.nearest}')" if pd.notna(row.nearest) else "")
            for row in unregistered.itertuples()
        ]
        findings.append(Finding("unregistered_assets", {"assets": len(named), "names": named}))
    idle = records["asset"][has_flag(records, Flag.OUT_OF_SERVICE)]
    if len(idle):
        numbers: dict[str, Value] = {"records": len(idle), "names": sorted(idle.unique())}
        findings.append(Finding("register_mismatch.out_of_service", numbers))
    no_length = register["asset"][register["length_km"].isna()].unique()
    if 0 < len(no_length) < register["asset"].nunique():
        numbers = {"assets": len(no_length), "names": sorted(no_length)}
        findings.append(Finding("register_mismatch.no_length", numbers))
    span = span_of_each(records, register)
    for name in factor_names(register):
        labels = records[name].cat.categories
        codes = [*labels.get_indexer(register[name].astype("str")), -1]
        stated = np.append(register[name].notna(), False)[span]
        if (differ := stated & (np.array(codes)[span] != records[name].cat.codes.to_numpy())).any():
            names = sorted(records["asset"][differ].unique())
            numbers = {"records": int(differ.sum()), "factor": name, "names": names}
            findings.append(Finding("register_mismatch.factor", numbers))
    return findings
