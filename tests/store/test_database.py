"""Whatever users call their columns and folders, SQL gives back the table that was put in."""

import numpy as np
import pandas as pd
import pytest

from outagebook.store.database import Database, sql_name
from outagebook.store.tables import write_parquet

ODD_NAMES = ["status", "Status", 'Файл "1"; DROP', "rowid", "_row", "_x41", "end"]


@pytest.mark.parametrize("more", [[], ["file_row_number"]])
def test_a_file_comes_back_with_its_names_and_positions(tmp_path, more):
    names = [*ODD_NAMES, *more]
    frame = pd.DataFrame({name: [at, at + 0.5, np.nan] for at, name in enumerate(names)})
    write_parquet(frame, path := tmp_path / "[2024]" / "status=1" / "table.parquet")
    write_parquet(frame[:1], tmp_path / "2" / "status=1" / "table.parquet")  # fits the pattern
    with Database() as database:
        database.add_parquet("file", path)
        database.add_frame("frame", frame)
        pd.testing.assert_frame_equal(database.frame("FROM frame"), frame)
        pd.testing.assert_frame_equal(database.frame("SELECT * EXCLUDE _row FROM file"), frame)
        for at, name in enumerate(names):
            query = f"SELECT _row FROM file WHERE {sql_name(name)} = $value"
            assert database.value(query, value=at + 0.5) == 1
        assert database.value("SELECT count(status) FROM frame") == 2  # NaN is NULL


def test_no_extension_is_ever_fetched():
    with Database() as database:
        assert database.value("SELECT current_setting('autoinstall_known_extensions')") is False
