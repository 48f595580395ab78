"""What a version holds of each asset."""

import pandas as pd

from outagebook.archive.status import counted
from outagebook.store.tables import read_parquet
from outagebook.versions.published import PublishedVersion
from outagebook.versions.selection import Kind, Selection


def asset_totals(edition: PublishedVersion) -> pd.DataFrame:
    """`asset` and its `failures` in the period, the most first. Those with none are there too."""
    rows = read_parquet(edition.incidents_path, ["asset", "status", "in_period"])
    failures = rows["asset"][counted(rows)].value_counts()
    failures.index = failures.index.astype("str")
    listed = [] if edition.register is None else edition.register["asset"].astype("str")
    totals = failures.reindex(sorted({*failures.index, *listed}), fill_value=0)
    totals = totals.sort_values(ascending=False, kind="stable")
    return pd.DataFrame({"asset": totals.index.astype("str"), "failures": totals.to_numpy()})


def asset_history(edition: PublishedVersion, asset: str) -> pd.DataFrame:
    """Each `year` of the archive, and the asset's `failures` in it."""
    annual = edition.table("annual")
    years = sorted(set(annual["year"][annual["origin"] != "published"]))
    failures = edition.select(Selection(asset=asset, kind=Kind.FAILURES), ["year"])["year"]
    counts = failures.value_counts().reindex(years, fill_value=0)
    return pd.DataFrame({"year": years, "failures": counts.to_numpy()})
