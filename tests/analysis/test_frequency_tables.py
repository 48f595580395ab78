"""Unless a source is named, expected values are counted by hand from the synthetic rows."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from synthetic_failures import failures, random_archive, register, whole_years

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.exposure import exposure_by_asset
from outagebook.analysis.tables.fits import fit_tables
from outagebook.analysis.tables.frequency import frequency_tables


def test_annual_rates_agree_with_plain_pandas():
    events, lines = random_archive(0)
    period = whole_years(2010, 2019)
    annual = frequency_tables(events, lines, period, group_by="voltage_kv")["annual"]
    of_group = annual[annual["group"] == "voltage_kv=500"]
    length_km = lines.query("voltage_kv == '500'")["length_km"].sum()
    counts = events.query("voltage_kv == '500'").groupby("year").size()
    assert of_group["rate"].tolist() == pytest.approx((counts * 100 / length_km).tolist())
    by_asset, _ = exposure_by_asset(lines, period, 2010, "voltage_kv", "voltage_kv=500")
    assert by_asset.sum() == pytest.approx(of_group["exposure"].iloc[0])


def test_zero_missing_part_and_published_years():
    period = Coverage(date(2018, 1, 1), date(2021, 6, 30), (2020,))
    published = pd.DataFrame({"group": "all", "year": [2018, 2017], "rate": [9.0, 4.0]})
    events = failures(["2018-03-01", "2021-06-30T23:59"])
    annual = frequency_tables(events, None, period, published=published)["annual"]
    assert annual["year"].tolist() == [2017, 2018, 2019, 2021]
    assert annual["rate"].tolist() == pytest.approx([4, 1, 0, 365 / 181])
    assert annual["complete"].tolist() == [True, True, True, False]
    assert annual["origin"].tolist() == ["published", "archive", "archive", "archive"]


def test_groups_without_failures_have_rate_zero_and_without_exposure_none():
    lines = register(["A", "B"], length_km=[100, 100], kv=["110", "35"])
    events = failures(["2020-01-01"] * 3, kv=["110", "500", None])
    annual = frequency_tables(events, lines, whole_years(2020, 2020), group_by="kv")["annual"]
    assert annual["group"].tolist() == ["all", "kv=35", "kv=110", "kv=500"]
    assert annual["rate"].tolist() == pytest.approx([1.5, 0, 1, np.nan], nan_ok=True)


def test_the_rolling_rate_needs_twelve_months_in_a_row():
    events = failures(["2018-02-01", "2019-01-15", "2019-02-15", "2021-05-01"])
    monthly = frequency_tables(events, None, whole_years(2018, 2021, missing=[2020]))["monthly"]
    rolling = monthly.set_index(["year", "month"])["rolling_rate"].dropna()
    assert rolling.tolist() == pytest.approx([1] + [2] * 12 + [1])
    assert rolling.index[[0, -1]].tolist() == [(2018, 12), (2021, 12)]


def test_zubovs_table_of_causes():
    # Counts and percentages as printed by Zubov, Galiaskarov and Ryabchenko (2020).
    rows = [
        ("maintenance", "defects", "social", 17),
        ("maintenance", "other", "social", 17),
        ("birds", "birds", "natural", 5),
        ("beyond design", "beyond design", "natural", 8),
        ("outsiders", "outsiders", "social", 91),
        ("recurring", "ice", "natural", 17),
        ("recurring", "lightning", "natural", 57),
        ("recurring", "fire", "natural", 17),
        ("recurring", "trees", "natural", 30),
        (None, None, None, 7),
    ]
    heading, cause, kind = zip(*(row[:3] for row in rows for _ in range(row[3])), strict=True)
    events = failures(["2011-01-01"] * 266, cause_group=heading, cause=cause, cause_class=kind)
    tables = frequency_tables(events, None, whole_years(2011, 2018))
    causes = tables["causes"]
    percent = (100 * causes.drop_duplicates("cause_group")["cause_group_share"]).round(1)
    assert percent.tolist() == [45.5, 34.2, 12.8, 3.0, 2.6, 1.9]
    assert (causes["cause"][0], round(100 * causes["share"][0], 1)) == ("lightning", 21.4)
    split = tables["cause_classes"].set_index("cause_class")["failures"].to_dict()
    assert split == {"natural": 134, "social": 125, "unknown": 7}


def test_equipment_probabilities_are_hours_a_year_over_8760():
    # Klyuev's (2024) example: 8.76 h out in a year is a probability of 1e-3.
    fleet = register(["C1", "C2", "T1"], equipment=["cable", "cable", "transformer"])
    events = failures(
        ["2021-02-01", "2021-03-01"],
        asset=["C1", "C2"],
        equipment="cable",
        duration_h=8.76,
        switching_h=0.876,
    )
    found = frequency_tables(events, fleet, whole_years(2021, 2021))["equipment"]
    cable = found.set_index("equipment").loc["cable"]
    names = ["failures_per_asset_year", "probability_downtime", "probability_disconnection"]
    assert cable[names].tolist() == pytest.approx([1, 1e-3, 1e-4])


def test_one_unlucky_short_line_does_not_top_the_list():
    names = ["short", "bad", *(f"L{i}" for i in range(20))]
    lines = register(names, length_km=[0.2] + [100] * 21)
    asset = ["short", "stray", *["bad"] * 30, *names[2:] * 5]
    events = failures(["2020-01-01"] * len(asset), asset=asset)
    worst = frequency_tables(events, lines, whole_years(2020, 2020))["worst_assets"]
    assert worst.loc[worst["rate"].idxmax(), "asset"] == "short"
    assert worst["asset"].iloc[[0, -1]].tolist() == ["bad", "stray"]


@pytest.mark.parametrize(
    ("counts", "verdict"), [([80, 60, 45, 34, 25], "falling"), ([30] * 5, "no clear trend")]
)
def test_trend_verdict(counts, verdict):
    events = failures(np.repeat([f"{year}-06-01" for year in range(2015, 2020)], counts))
    assert frequency_tables(events, None, whole_years(2015, 2019))["trend"]["verdict"][0] == verdict


def test_failures_are_counted_by_incident_and_downtime_by_its_records():
    incident = failures(["2020-03-01"], asset="A", kv="110", equipment="line", duration_h=9.0)
    parts = failures(
        ["2020-03-01", "2020-03-01T04:00"],
        asset=["A", "B"],
        kv=["110", "35"],
        equipment=["line", "cable"],
        duration_h=[2.0, 5.0],
    )
    period = whole_years(2020, 2020)
    tables = frequency_tables(incident, None, period, group_by="kv", parts=parts)
    figures = ["failures", "downtime_h"]
    assert tables["annual"]["group"].tolist() == ["all", "kv=35", "kv=110"]
    assert tables["annual"][figures].to_numpy().tolist() == [[1, 7], [0, 5], [1, 2]]
    assert tables["equipment"][figures].to_numpy().tolist() == [[1, 7], [0, 5], [1, 2]]
    assert tables["worst_assets"][figures].to_numpy().tolist() == [[1, 2], [0, 5]]
    fits = fit_tables(incident, period, group_by="kv", parts=parts)
    assert fits["fits"]["n"].tolist() == [1, 0, 1]
    assert fits["other_fits"]["empirical_mean_h"].tolist() == [3.5, 5, 2]


@pytest.mark.parametrize(("last_day", "rated"), [(27, False), (28, True)])
def test_a_yearly_rate_needs_28_days(last_day, rated):
    period = Coverage(date(2021, 2, 1), date(2021, 2, last_day))
    tables = frequency_tables(failures(["2021-02-03"] * 6, asset="A"), register(["A"]), period)
    for name in ("annual", "monthly", "trend", "equipment", "worst_assets"):
        row = tables[name].iloc[0]
        assert (row["failures"], pd.notna(row["rate"])) == (6, rated)
        assert name == "monthly" or ("rate.short_period" in row["note_code"]) != rated
