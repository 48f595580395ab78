"""On seeded random archives: the indices equal a row-by-row sum, and their splits add up."""

import numpy as np
import pandas as pd
import pytest
from indexed_archives import indexed
from pytest import approx

from outagebook.indices.bridge import bridge, compared_columns
from outagebook.indices.contributions import Contributions

FILED = {"name": "filed", "at_least_min": 3, "planned": True, "without": {"origin": "up*"}}


def archive(rng, size=400):
    return pd.DataFrame(
        {
            "id": np.arange(size) + 1,
            "start": pd.Timestamp("2021-01-01")
            + pd.to_timedelta(rng.integers(0, 1_570_000, size), "min"),
            "duration_min": rng.choice([1, 3, 4, 5, 6, 45, 200, 3000], size),
            "customers": rng.integers(1, 300, size),
            "region": rng.choice(["North", "South", "East"], size),
            "cause": rng.choice(["Tree", "Wind", "Cable", ""], size),
            "planned": rng.choice(["yes", "no", "no"], size),
            "origin": rng.choice(["own", "own", "upstream"], size),
        }
    )


def served(rng):
    months = pd.period_range("2021-01", "2023-12", freq="M").astype(str)
    rows = [(m, r, rng.integers(3000, 5000)) for m in months for r in ("North", "South", "East")]
    return pd.DataFrame(rows, columns=["month", "region", "customers"])


@pytest.fixture(scope="module", params=[(0, 1), (1, 4), (2, 7), (3, 12)])
def drawn(request, tmp_path_factory):
    seed, first_month = request.param
    rng = np.random.default_rng(seed)
    rows, counts = archive(rng), served(rng)
    rules = [{"major_events": {"multiplier": 1}}, FILED]
    folder = tmp_path_factory.mktemp("sums")
    return (
        rows,
        counts,
        indexed(folder, rows, counts, by="region", rules=rules, first_month=first_month),
    )


def test_a_year_is_the_sum_of_its_rows(drawn):
    rows, counts, found = drawn
    rows = rows[(rows["duration_min"] >= 3) & (rows["origin"] == "own")]
    base = rows["start"].dt.strftime("%Y-%m").map(counts.groupby("month")["customers"].sum())
    year = (rows["start"] - pd.DateOffset(months=found.data.coverage.first_month - 1)).dt.year
    for name, expected in (rows["customers"] * rows["duration_min"] / base).groupby(year):
        assert found.row(name, rule="filed").saidi_min == approx(expected.sum())


@pytest.mark.parametrize("figure", ["saifi", "saidi_min", "saidi_without_med_min"])
def test_months_causes_and_groups_add_up(drawn, figure):
    tables = drawn[2].tables
    indices = tables["indices"].dropna(subset=figure)
    months, years = (indices[indices["span"] == span] for span in ("month", "year"))
    keys = ["rule", "group", "reporting_year"]
    summed = months.groupby(keys)[figure].sum()
    assert summed.to_dict() == approx(years.set_index(keys)[figure].to_dict())

    keys = ["rule", "group", "year", "month"]
    causes = tables["index_causes"].query("span == 'month'").groupby(keys)[figure].sum()
    totals = months.set_index(keys)[figure]
    assert causes.reindex(totals.index, fill_value=0).tolist() == approx(totals.tolist())

    weighted = months.assign(value=months[figure] * months["customers_served"])
    whole, groups = weighted.query("group == 'all'"), weighted.query("group != 'all'")
    keys.remove("group")
    expected = whole.set_index(keys)["value"].to_dict()
    assert groups.groupby(keys)["value"].sum().to_dict() == approx(expected)


def test_the_rolling_year_and_the_year_to_date(drawn):
    found = drawn[2]
    months = found.tables["indices"].query("rule == 'filed' and group == 'all' and span == 'month'")
    first_month = found.data.coverage.first_month
    at = {"year": 2023, "month": 6, "rule": "filed"}
    to_june = months["saifi"][:30]
    assert found.row(**at, span="rolling_year").saifi == approx(to_june[-12:].sum())
    so_far = to_june[-((6 - first_month) % 12 + 1) :].sum()
    assert found.row(**at, span="year_to_date").saifi == approx(so_far)


def test_a_bridge_between_rules_adds_up(drawn):
    data, span = drawn[2].data, drawn[2].data.years[-2]
    found = bridge(*(Contributions.of(applied, 1, span) for applied in drawn[2].rules))
    assert {"limit", "planned"} <= {step.code for step in found.steps}
    assert found.old + sum(step.change for step in found.steps) == approx(found.new, abs=1e-9)
    row = drawn[2].row(span.year, group=data.group_names[1], rule="filed")
    assert found.new == approx(
        [row.saifi, row.saidi_min, row.saifi_without_med, row.saidi_without_med_min]
    )


def test_the_table_of_bridges_from_sums_equals_the_bridge_from_records(drawn):
    found = drawn[2]
    span = found.data.years[-2]
    steps = bridge(*(Contributions.of(applied, 0, span) for applied in found.rules)).steps
    rows = found.tables["index_bridge"].query(f"year == {span.year}")[1:-1]
    assert rows["records"].tolist() == [len(step.rows) for step in steps]
    assert rows["saidi_min"].tolist() == approx([step.change[1] for step in steps], rel=1e-12)


def test_a_bridge_between_two_archives_adds_up(drawn, tmp_path):
    rows, counts, old = drawn
    rng = np.random.default_rng(9)
    edited = pd.concat([rows[60:], archive(rng, 30).assign(id=np.arange(30) + 1000)])
    edited.loc[edited["id"] % 7 == 0, "customers"] += 5
    more = counts.assign(customers=counts["customers"] + 10)
    first_month = old.data.coverage.first_month
    new = indexed(tmp_path, edited, more, by="region", rules=[FILED], first_month=first_month)
    rules = old.rules[0], new.rules[0]
    (span,) = (span for span in old.data.years if span.year == 2022)
    columns = ["year", *compared_columns(*rules)]
    found = bridge(*(Contributions.of(applied, 0, span, columns) for applied in rules))
    assert {"added", "removed", "changed", "served"} <= {step.code for step in found.steps}
    assert found.old + sum(step.change for step in found.steps) == approx(found.new, abs=1e-9)
    (changed,) = [step for step in found.steps if step.code == "changed"]
    assert (changed.rows["id"].astype(int) % 7 == 0).all()
