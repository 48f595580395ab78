"""What could make an index wrong, or keeps one from being given."""

from collections.abc import Iterator

import numpy as np

from outagebook.analysis.coverage import DAY_S
from outagebook.analysis.labels import column_labels
from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.status import PLANNED
from outagebook.findings import Finding, Value
from outagebook.indices.categories import categories_of
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import ANEEL_CODE, IEEE_1782, IndexRule
from outagebook.indices.parts import column_named
from outagebook.indices.rules import matching_labels
from outagebook.indices.served import STRAY_SHARE, assets_served, missed_assets
from outagebook.indices.steps import step_before
from outagebook.reading.places import place_texts

_GROUPS_NAMED = 5
_WORTH_SAYING = 0.01  # of an index
_TOO_MANY_TO_MISS = 10  # records that a group would have at the system's rate
_FEW_DAYS = 30  # for a threshold of major events
# These regulators leave out what only the utility's own codes can tell.
_NEEDS_EXCLUSIONS = {"aneel", "ofgem", "aer"}
_YEAR_BEGINS = {"ofgem": 4, "aer": 7, "aneel": 1, "eia-861": 1, "ceer": 1}


def _about(code: str, book: Interruptions, rows: np.ndarray, **numbers: Value) -> Finding:
    first = book.parts.take(np.flatnonzero(rows)[:3])
    return Finding(code, {"records": int(rows.sum()), "places": [*place_texts(first)], **numbers})


def _share(book: Interruptions, rows: np.ndarray, column: str) -> float:
    """These parts' share of what the first rule counts."""
    amounts = np.nan_to_num(book.parts[column].to_numpy()) * book.headline.judged.counts
    return float(amounts[rows].sum() / amounts.sum()) if amounts.any() else 0.0


def _lacking_counts(book: Interruptions) -> Iterator[Finding]:
    lacking = book.served.lacking
    if len(missed := missed_assets(book.counts, book.months).stack().loc[lambda own: own]):
        assets, months = (missed.index.unique(level).tolist() for level in (0, 1))
        numbers = {"assets": assets[:50], "months": book.months.numbers[sorted(months)].tolist()}
        yield Finding("indices.no_feeder_count", numbers)
    groups = np.flatnonzero(lacking.any(axis=1)).tolist()
    if len(groups) > _GROUPS_NAMED and np.isnan(book.served.customers[1:]).all():
        yield Finding("indices.no_group_counts", {"groups": book.group_names[1:]})
        groups = [group for group in groups if not group]
    # The whole system comes last: a group's count is the thing to mend.
    for group in sorted(groups[:_GROUPS_NAMED], key=lambda group: not group):
        months = book.months.numbers[lacking[group]].tolist()
        yield Finding("indices.no_count", {"group": book.group_names[group], "months": months})
    if more := [book.group_names[group] for group in groups[_GROUPS_NAMED:]]:
        yield Finding("indices.more_without_count", {"groups": more})


def _odd_counts(book: Interruptions) -> Iterator[Finding]:
    if book.is_outside.any():
        yield _about("indices.outside", book, book.is_outside)
    served = book.served.customers
    own = np.fmin(served[book.groups.codes, book.month], served[0, book.month])
    if (too_many := book.headline.judged.counts & (book.parts["customers"] > own)).any():
        yield _about("indices.more_than_served", book, too_many.to_numpy())
    steps = served[:, 1:] / served[:, :-1]
    for group, month in np.argwhere((steps > 2) | (steps < 0.5))[:1].tolist():
        numbers: dict[str, Value] = {"old": served[group, month], "new": served[group, month + 1]}
        numbers |= {"group": book.group_names[group], "month": int(book.months.numbers[month + 1])}
        yield Finding("indices.count_jumps", numbers)
    if (book.counts["asset"] != "").all():
        assets = column_labels(book.parts, "asset")
        unlisted = np.isnan(assets_served(book.counts, book.months, assets))[
            assets.codes, book.month
        ]
        unlisted &= (assets.codes > 0) & book.headline.judged.counts
        if _share(book, unlisted, "customers") > STRAY_SHARE:
            names = [assets.names[code] for code in np.unique(assets.codes[unlisted])]
            yield Finding("indices.unlisted_feeders", {"assets": names[:50]})


def _unmatched_groups(book: Interruptions) -> Iterator[Finding]:
    """Counts that no record belongs to, records of no group, and a total that is not the sum."""
    served, counts = book.served.customers, book.headline.judged.counts
    records = book.by_group(np.ones(len(book.parts), bool)).sum(axis=1)
    expected = np.nansum(served / served[0] * book.by_group(counts)[0], axis=1)
    quiet = (records == 0) & ((expected >= _TOO_MANY_TO_MISS) | book.served.lacking[1:].any())
    if names := [book.groups.names[at] for at in np.flatnonzero(quiet) if at]:
        yield Finding("indices.no_records", {"groups": names, "by": book.settings.by})
    if np.isnan(served[1:]).all():
        return
    nameless = counts & (book.groups.codes == 0)
    if (share := _share(book, nameless, "customers")) > _WORTH_SAYING:
        yield _about("indices.no_group", book, nameless, share=share, by=book.settings.by)
    summed = np.nansum(served[1:], axis=0)
    differs = ~book.served.lacking.any(axis=0) & (abs(summed / served[0] - 1) > _WORTH_SAYING)
    for month in np.flatnonzero(differs & (summed > 0))[-1:].tolist():
        numbers: dict[str, Value] = {"total": served[0, month], "sum": summed[month]}
        yield Finding("indices.other_total", numbers | {"month": int(book.months.numbers[month])})


def _cut_short(book: Interruptions) -> Iterator[Finding]:
    """The scorecard's month counts as whole, but the export may have been made within it."""
    last_day, months = int(book.parts["day"].to_numpy().max(initial=0)), book.months
    empty_days = int(months.end_s[book.this_month]) // DAY_S - last_day - 1
    if book.parts.empty or empty_days < 3:
        return
    # By days with a record, since records come in bursts.
    busy = np.unique(book.parts["day"][book.parts["day"] > last_day - 365])
    if (1 - len(busy) / (last_day - busy[0] + 2)) ** empty_days < 0.002 and len(busy) > 30:
        yield Finding("indices.cut_short", {"last": str(np.datetime64(last_day, "D"))})


def _odd_parts(book: Interruptions) -> Iterator[Finding]:
    parts, counts = book.parts, book.headline.judged.counts
    customers, minutes = parts["customers"].to_numpy(), parts["customer_minutes"].to_numpy()
    if (unknown := counts & np.isnan(customers)).any():
        yield _about("indices.unknown_customers", book, unknown)
    if (unknown := counts & np.isnan(minutes) & (customers > 0)).any():
        yield _about("indices.unknown_length", book, unknown)
    still_on = counts & parts["open"].to_numpy() & ~parts["stated_minutes"].to_numpy()
    if (share := _share(book, still_on, "customer_minutes")) > _WORTH_SAYING:
        yield _about("indices.still_on", book, still_on, share=share)
    most = customers * parts["minutes"].to_numpy()
    stated = counts & parts["stated_minutes"].to_numpy() & (most > 0)
    # Customers come back in steps, so fewer minutes are usual; more, or next to none, are not.
    if stated.any() and not 0.05 < (times := minutes[stated].sum() / most[stated].sum()) < 1.1:
        yield _about("indices.stated_minutes", book, stated, times=float(times))
    if (kept := counts & has_flag(parts, Flag.TOTAL_KEPT).to_numpy()).any():
        yield _about("indices.total_kept", book, kept)
    if not book.settings.still_off:
        carried = counts & (step_before(parts) >= 0)
        if (share := _share(book, carried, "customers")) > _WORTH_SAYING:
            yield _about("indices.carried_on", book, carried, share=share)


def _rule_doubts(book: Interruptions, rule: IndexRule) -> Iterator[Finding]:
    about: dict[str, Value] = {"rule": rule.name, "preset": rule.preset}
    for name, values in [
        *rule.without.items(),
        *rule.only.items(),
        *rule.major_events.marked.items(),
    ]:
        column = book.parts[column_named(book.parts, name, "rules")]
        if unmet := [value for value in values if not matching_labels(column, [value]).any()]:
            seen = column.cat.categories[:50].tolist()
            yield Finding("indices.unmet", about | {"column": name, "unmet": unmet, "seen": seen})
    excludes = rule.without or rule.only or (rule.preset == "aneel" and ANEEL_CODE in book.parts)
    if rule.preset in _NEEDS_EXCLUSIONS and not excludes:
        yield Finding("indices.no_exclusions", about)
    if (usual := _YEAR_BEGINS.get(rule.preset or "")) not in {None, book.coverage.first_month}:
        yield Finding("indices.other_year", about | {"usual": usual})
    if rule.planned and not (book.parts["status"] == PLANNED).any():
        yield Finding("indices.no_planned", about)
    days = book.under(rule).major.days
    thin = days[days["threshold_min"].notna() & (days["history_days"] < _FEW_DAYS)]
    for year, history in thin[["year", "history_days"]].to_numpy(int)[-1:].tolist():
        yield Finding("indices.short_history", about | {"year": year, "days": history})


def _uncategorised(book: Interruptions) -> Iterator[Finding]:
    causes = book.parts["cause"]
    unplaced = categories_of(causes, book.settings.categories) == ""
    rows = unplaced[causes.cat.codes.to_numpy()] & (book.parts["status"] != PLANNED).to_numpy()
    if (share := _share(book, rows, "customer_minutes")) > _WORTH_SAYING:
        minutes = book.parts["customer_minutes"][rows].groupby(causes[rows], observed=True).sum()
        yield Finding(
            "indices.uncategorised", {"share": share, "causes": [*minutes.nlargest(50).index]}
        )


def index_findings(book: Interruptions) -> list[Finding]:
    findings = [*_lacking_counts(book), *_odd_counts(book), *_unmatched_groups(book)]
    findings += [*_cut_short(book), *_odd_parts(book)]
    for rule in book.settings.rules:
        findings += _rule_doubts(book, rule)
    return [*findings, *_uncategorised(book)] if book.settings.causes == IEEE_1782 else findings
