"""Reading the register. The expected assets are those that each test wrote."""

import pytest

from outagebook.archive.register import read_register
from outagebook.errors import InputError
from outagebook.reading.options import FileOptions


def register(folder, text, renamed=None):
    (folder / "lines.csv").write_text(text, "utf-8")
    return read_register(folder / "lines.csv", "lines.csv", FileOptions(), renamed or {})


def test_names_that_look_like_remarks_are_assets_and_layout_is_listed(tmp_path):
    names = ["Big Eddy - Troutdale Jct.", "Page - Flagstaff", "Total Refinery tap", "Источник-1"]
    text = "asset,length_km\n" + "".join(f"{name},10\n" for name in names) + "Total,40\n"
    spans, skipped = register(tmp_path, text)
    assert spans["asset"].tolist() == names
    assert skipped == ["lines.csv, row 6: taken as layout: Total | 40"]


def test_from_and_to_are_the_ends_of_a_line_not_of_its_life(tmp_path):
    spans, _ = register(tmp_path, "asset,From,To\nL1,40001,40350\n")
    assert spans[["commissioned", "retired"]].isna().all(axis=None)


def test_a_renamed_asset_is_never_in_service_twice(tmp_path):
    text = "asset,length_km\nOld,100\nNew,{}\n"
    assert register(tmp_path, text.format(100), {"Old": "New"})[0]["asset"].tolist() == ["New"]
    with pytest.raises(InputError, match="'New' is in service twice"):
        register(tmp_path, "asset,built,retired\nOld,1970,2010\nNew,1990,\n", {"Old": "New"})
