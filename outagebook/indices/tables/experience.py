"""The indices that need to know which customers were interrupted: CAIFI, CTAIDI, CEMI, CELID."""

import numpy as np
import pandas as pd

from outagebook.analysis.rates import ratio
from outagebook.analysis.tables.building import noted
from outagebook.findings import note
from outagebook.indices.interruptions import Interruptions, Ruled
from outagebook.indices.options import IndexSettings

_KEYS = ("rule", "group", "year", "major_events")


def experience_columns(settings: IndexSettings) -> list[str]:
    cemi = [f"cemi_{times}" for times in settings.cemi]
    celid = [f"celid_{kind}_{h:g}h" for h in settings.celid_h for kind in ("single", "total")]
    figures = ["customers_served", "customers_affected", "caifi", "ctaidi_min", *cemi, *celid]
    return [*_KEYS, *dict.fromkeys(figures), "complete", "note", "note_code"]


def _figures(parts: pd.DataFrame, served: float, settings: IndexSettings) -> dict[str, object]:
    if unnamed := int((parts["customer_id"].isna() | (parts["customers"] != 1)).sum()):
        return {**noted(note("indices.no_ids", records=unnamed))}  # counts cannot stand in
    each = parts.groupby("customer_id", observed=True)["customer_minutes"]
    times, longest_min, total_min = each.size(), each.max(), each.sum()
    figures: dict[str, object] = {
        "customers_affected": len(times),
        "caifi": float(ratio(times.sum(), len(times))),
        "ctaidi_min": float(ratio(total_min.sum(), len(times))),
    }
    figures |= {f"cemi_{k}": (times >= k).sum() / served for k in settings.cemi}
    for hours in settings.celid_h:
        figures[f"celid_single_{hours:g}h"] = (longest_min >= 60 * hours).sum() / served
        figures[f"celid_total_{hours:g}h"] = (total_min.round(6) >= 60 * hours).sum() / served
    return {**figures, **noted()}


def experience_table(book: Interruptions, ruled: Ruled) -> pd.DataFrame:
    """By group and year, with major events (`in`) and, where they are known, without (`out`)."""
    rows = []
    years = [span for span in book.spans if span.kind == "year" and "customer_id" in book.parts]
    for span in years:
        counts = ruled.judged.counts & (book.months.year[book.month] == span.year)
        bases = {"in": counts}
        if ruled.rule.major_events.is_on and ruled.major.is_known[span.months].all():
            bases["out"] = counts & ~ruled.major.of_parts
        for basis, own in bases.items():
            parts = book.parts.loc[own, ["customer_id", "customers", "customer_minutes"]]
            by_group = dict(iter(parts.groupby(book.groups.codes[own]))) | {0: parts}
            for group, name in enumerate(book.group_names):
                served = np.mean(book.served.customers[group, span.months])
                keys = dict(zip(_KEYS, (ruled.rule.name, name, span.year, basis), strict=True))
                figures = _figures(by_group.get(group, parts[:0]), served, book.settings)
                rows.append(
                    keys | figures | {"customers_served": served, "complete": span.complete}
                )
    return pd.DataFrame(rows, columns=experience_columns(book.settings))
