"""`model.inputs` and `regress` through the pipeline, on a synthetic archive with a planted B."""

import numpy as np
import pandas as pd
import pytest
from workbench import Bench, synthetic_outages

from outagebook.datasets.drivers import read_drivers
from outagebook.errors import InputError
from outagebook.workspace.settings import DriverSource

STORM_DAYS = np.random.default_rng(0).integers(5, 40, 17)


@pytest.mark.slowest
@pytest.mark.charts  # so that reproduce compares real pictures
def test_drivers_and_terms_reach_the_report_and_the_version_reproduces(tmp_path):
    bench = Bench.create(tmp_path / "grid")
    # Two more failures for each day of storm, on 500 km: B is 0.4 per 100 km-year.
    years = (
        synthetic_outages([2004 + n], 10 + 2 * days, seed=n)
        for n, days in enumerate(STORM_DAYS[:-1])
    )
    bench.fill(pd.concat(years), model={"inputs": "data/drivers.csv"}, regress=["voltage_kv"])
    drivers = bench.root / "data/drivers.csv"
    pd.DataFrame({"Year": range(2004, 2021), "storm days": STORM_DAYS}).to_csv(drivers, index=False)
    bench.run()

    effect = bench.table("model_inputs").iloc[0]
    assert (effect["input"], effect["b"]) == ("storm days", pytest.approx(0.4, abs=0.03))
    forecast = bench.table("forecast").query("published").iloc[0]
    assert forecast["rate_low"] < (11.5 + 2 * STORM_DAYS[-1]) / 5 < forecast["rate_high"]
    # Each line fails as often, and those of 500 kV are four times as long as those of 220.
    assert bench.table("regression")["rate_ratio"][0] ** 280 == pytest.approx(0.25, rel=0.2)
    page = bench.page()
    assert "The forecast follows the inputs" in page and "Rate ratios" in page
    drivers.unlink()
    assert "identical, byte for byte" in bench.do("reproduce", "v0001").out


def drivers_of(tmp_path, text, **options):
    (path := tmp_path / "drivers.csv").write_text(text, "utf-8")
    return read_drivers({"drivers.csv": path}, DriverSource(path="drivers.csv", **options))


def test_only_the_named_columns_are_read_and_an_empty_cell_is_unknown(tmp_path):
    text = "Год;Мороз;Примечание\n2020;-3,5;холодно\n2021;;нет\n2022;1,25;тепло\n"
    found = drivers_of(tmp_path, text, columns={"frost": "Мороз"})
    assert found.to_dict("list") == {"year": [2020, 2022], "frost": [-3.5, 1.25]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,ice\n2020,3\n2021,many\n", "row 3, column 'ice': cannot use 'many'"),
        ("year,ice\n2020,3\n2020,4\n", "2020 already has another 'ice'"),
        ("year,ice\n2020,3\n21,4\n", "row 3, column 'year'"),
        ("year,ice,ice\n2020,3,4\n", "two columns are named 'ice'"),
        ("year,ice\n2020,\n2021,\n", "has no inputs"),
        ("season,ice\n2020,3\n", "no column for year"),
    ],
)
def test_a_bad_table_of_drivers_is_refused_by_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        drivers_of(tmp_path, text)
