"""Checks of the records against the register."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag
from outagebook.archive.register_join import factor_names, span_of_each
from outagebook.checks.findings import Finding
from outagebook.errors import nearest
from outagebook.reading.cells.text import counts_by_label
from outagebook.wording import count, some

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
        text = (
            f"The register lacks {count(len(named), 'asset')}: {some(named)}. Their failures count "
            "but add no exposure, which overstates the rates."
        )
        findings.append(Finding("unregistered_assets", text))
    idle = records["asset"][(records["flags"] & int(Flag.OUT_OF_SERVICE)) > 0]
    if len(idle):
        text = (
            f"{count(len(idle), 'record')} fell before commissioning or after retirement "
            f"({some(sorted(idle.unique()))}). They count; check the register's dates."
        )
        findings.append(Finding("register_mismatch", text))
    no_length = register["asset"][register["length_km"].isna()].unique()
    if 0 < len(no_length) < register["asset"].nunique():
        text = (
            f"The register gives no length for {count(len(no_length), 'asset')} "
            f"({some(sorted(no_length))}), so any group that holds one is rated per asset-year."
        )
        findings.append(Finding("register_mismatch", text))
    span = span_of_each(records, register)
    for name in factor_names(register):
        labels = records[name].cat.categories
        codes = [*labels.get_indexer(register[name].astype("str")), -1]
        stated = np.append(register[name].notna(), False)[span]
        if (differ := stated & (np.array(codes)[span] != records[name].cat.codes.to_numpy())).any():
            text = (
                f"{count(int(differ.sum()), 'record')} and the register disagree on {name} "
                f"({some(sorted(records['asset'][differ].unique()))}). The records' value is used."
            )
            findings.append(Finding("register_mismatch", text))
    return findings
