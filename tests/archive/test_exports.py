"""Overlapping exports: which is newer, and what it replaces. Expected rows are those planted."""

import pytest
from overlapping_exports import days, delivered, row

from outagebook.archive.common_rows import id_key
from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.archive.records import joined
from outagebook.checks.preview import check_reading, preview_of
from outagebook.errors import InputError
from outagebook.store.database import Database

BY_ID = {"incidents": {"by": "id"}}
MARCH, APRIL = days(3, [2, 9, 23, 28]), days(4, [3, 12])
OLD, NEW = (row("X1", "03-15 08:00", customers=count) for count in (100, 500))


@pytest.mark.parametrize(
    ("batches", "reason"),
    [
        ([{"March": [*MARCH, OLD], "April": [*MARCH, NEW, *APRIL]}], "content"),
        ([{"x": [*MARCH, OLD]}, {"x (1)": [NEW, *MARCH]}], "arrival"),
        ([{"b": [*MARCH, row("X1", "03-15 08:00", None, 100)], "a": [*MARCH, NEW]}], "ends"),
        # A year that is mistyped in the older file does not make that the newer.
        (
            [
                {
                    "b": [*days(3, range(1, 14)), OLD, row("T1", "2032-01-01 10:00")],
                    "a": [*days(3, range(1, 14)), NEW, *APRIL],
                }
            ],
            "content",
        ),
    ],
)
def test_the_newer_export_wins_whatever_its_name(tmp_path, batches, reason):
    found = delivered(tmp_path, *batches)
    assert (found.of("X1"), found.asked) == ([500], [])
    assert found.notes == [f"conflicts.newer_by_{reason}"]


@pytest.mark.parametrize(
    ("batches", "code"),
    [
        ([{"a": [*MARCH, OLD], "b": [*MARCH, NEW]}], "exports.newer"),
        ([{"a": [*MARCH, OLD, *APRIL], "b": [NEW]}], "exports.newer"),
        ([{"a": [*MARCH, NEW, *APRIL]}, {"b": [*MARCH, OLD]}], "exports.disputed.newer"),
    ],
)
def test_an_order_in_doubt_is_asked_and_each_answer_settles_it(tmp_path, batches, code):
    found = delivered(tmp_path, *batches)
    assert (found.of("X1"), found.asked) == ([500], [code])
    yes, no, *_ = found.questions[0].choices
    for choice, customers in [(yes, 500), (no, 100)] if "disputed" in code else [(no, 100)]:
        answered = delivered(tmp_path, *batches, **choice.setting)
        assert (answered.of("X1"), answered.asked) == ([customers], [])


def test_files_that_agree_raise_no_question_and_a_circular_order_is_refused(tmp_path):
    found = delivered(tmp_path, {"a": [*MARCH, *APRIL]}, {"b": MARCH, "c": MARCH})
    assert (found.events["file"].tolist(), found.asked) == (["a.csv"] * 6, [])
    with pytest.raises(InputError, match=r"a\.csv, b\.csv"):
        circle = {"a.csv": "b.csv", "b.csv": "a.csv"}
        delivered(tmp_path, {"a": [OLD], "b": [NEW]}, newer_exports=circle)


def test_ids_match_as_a_spreadsheet_retypes_them():
    same = ["1001", "1001.0", "01001", "1,001", "1.001", "1 001", "1.001E+03", "1,001.00", "'1001"]
    others = {"ab-7": "AB-7", "AB 7": "AB7", "1.10": "1.10", "1.1": "1.1", "0": "0", "E01": "E01"}
    with Database() as database:
        query = f"SELECT list({id_key('id')}) FROM (SELECT unnest($ids) AS id)"
        keys = database.value(query, ids=[*same, *others])
    assert keys == ["1001"] * len(same) + [*others.values()]


S1, S2 = row("S1", "03-31 20:00", 600, 5000), row("s1", "04-01 00:30", 120, 40)


def test_steps_in_different_files_all_count_under_one_id(tmp_path):
    files = {"b": [*MARCH, S1], "a": [S2, *APRIL]}
    found = delivered(tmp_path, files, **BY_ID)
    assert (found.of("S1"), found.failures, found.asked) == ([40, 5000], 7, [])
    assert delivered(tmp_path, files).asked == ["ask.continued"]


FIRST, SECOND = row("S1", "03-15 08:00", 60, 100), row("S1", "03-15 09:00", 60, 200)
TOGETHER = row("S1", "03-15 08:00", 180, 200)
LATE = days(3, [23, 28])


@pytest.mark.parametrize(
    ("old", "new", "customers", "asked"),
    [
        # A full export moves a step, or deletes one.
        ([FIRST, SECOND], [*MARCH, FIRST, row("S1", "03-15 09:20", 30, 250)], [100, 250], []),
        ([FIRST, SECOND], [*MARCH, SECOND], [200], []),
        ([FIRST, TOGETHER], [*MARCH, FIRST], [100], []),
        # An export that begins within the incident leaves the steps before it.
        ([FIRST, SECOND], [SECOND, *LATE], [100, 200], []),
        ([FIRST, SECOND], [row("S1", "03-15 09:00", 60, 250), *LATE], [100, 250], []),
        # It has one step of two that began together: corrected, or the other one?
        ([FIRST], [TOGETHER], [100, 200], ["exports.lacking"]),
    ],
)
def test_a_newer_file_replaces_only_what_it_restates(tmp_path, old, new, customers, asked):
    found = delivered(tmp_path, {"b": [*MARCH, *old]}, {"a": [*new, *APRIL]}, **BY_ID)
    assert (found.of("S1"), found.asked) == (customers, asked)


def test_a_file_of_corrected_rows_replaces_one_step(tmp_path):
    batches = {"b": [*MARCH, FIRST, TOGETHER]}, {"a": [row("S1", "03-15 08:00", 200, 200)]}
    found = delivered(tmp_path, *batches, newer_exports={"a.csv": "b.csv"}, **BY_ID)
    assert (found.of("S1", "duration_h"), found.asked) == ([1, 200 / 60], [])


def test_an_outage_that_a_full_export_lacks_counts_until_the_answer(tmp_path):
    files = {"a": [*MARCH, OLD], "b": [*MARCH, *APRIL]}
    found = delivered(tmp_path, files)
    assert (found.of("X1"), found.asked) == ([100], ["exports.lacking"])
    answered = delivered(tmp_path, files, **found.questions[0].setting)
    assert (answered.of("X1"), answered.asked) == ([], [])
    assert "no longer in b.csv" in set(answered.diagnostics.set_aside["detail"])


def test_numbers_that_begin_again_are_kept_and_join_nothing(tmp_path):
    years = {str(year): days(3, [2, 9, 23], 1, year) for year in (2022, 2023)}
    found = delivered(tmp_path, years, **BY_ID)
    assert (found.events["id"].tolist(), found.failures, found.asked) == ([*"123123"], 6, [])
    assert found.events["incident"].is_unique


def test_a_renumbered_export_gives_each_outage_once_under_its_new_number(tmp_path):
    # Daily outages, so that the shifted numbers lie close together in time.
    old, new = days(3, range(1, 7), 101), days(3, range(3, 9), 104)
    found = delivered(tmp_path, {"b": old, "a": new}, **BY_ID)
    assert found.events["id"].tolist() == [*map(str, [101, 102, *range(104, 110)])]
    assert (found.failures, found.asked) == (8, [])


def test_what_one_row_cannot_show_is_asked(tmp_path):
    other_id = {"a": [*MARCH, row("X1", "03-31 08:00")], "b": [row("Y1", "03-31 08:00"), *APRIL]}
    other_time = {"a": [*MARCH, OLD], "b": [row("X1", "04-20 08:00", 5), *APRIL]}
    for files, code, failures in [
        (other_id, "renumbered", (8, 7)),
        (other_time, "ids_used_again", (7, 8)),
    ]:
        found, answered = (delivered(tmp_path, files, **{code: yes}) for yes in (False, True))
        assert (found.asked, answered.asked) == ([f"exports.{code}"], [])
        assert (found.failures, answered.failures) == failures


def test_rows_that_meet_across_renumbered_files_are_asked_about(tmp_path):
    old = [*days(3, [1, 2, 3], 1), row(4, "03-03 20:00", 300)]
    files = {"a": old, "b": [*days(3, [1, 2, 3], 501), row(504, "03-04 01:00"), *APRIL]}
    assert delivered(tmp_path, files, **BY_ID).asked[0] == "exports.renumbered"
    found = delivered(tmp_path, files, renumbered=True, **BY_ID)
    assert (found.failures, found.asked) == (6, [])


def test_a_date_that_a_full_export_corrects_is_no_new_outage(tmp_path):
    mistyped = row("X1", "2022-03-15 08:00", customers=500)
    found = delivered(tmp_path, {"b": [*MARCH, mistyped], "a": [*MARCH, NEW, *APRIL]}, **BY_ID)
    assert (found.of("X1", "year"), found.asked) == ([2023], [])


def test_equal_steps_are_asked_about(tmp_path):
    files = {"a": [FIRST, FIRST, TOGETHER], "b": [FIRST, FIRST, TOGETHER, *APRIL]}
    found = delivered(tmp_path, files)
    assert (found.of("S1"), found.asked) == ([100, 200], ["ask.equal_steps"])
    assert delivered(tmp_path, files, keep_equal_steps=True).of("S1") == [100, 100, 200]
    assert delivered(tmp_path, {"a": [*MARCH, *MARCH]}).asked == []


@pytest.mark.parametrize(
    ("case", "settings", "failures", "customers"),
    [
        ("newer-export", {"planned_when": {"Type": "Planned"}}, 36, 0),
        ("steps-across-files", BY_ID, 55, 5580),
        ("overlapping-exports-ids-with-point", {}, 30, 3000),
    ],
)
def test_the_reference_cases(reference_data, case, settings, failures, customers):
    """The figures are those given with the cases."""
    options, folder = ReadOptions(**settings), reference_data.parent / "cases/next-month" / case
    files = sorted(path for path in folder.iterdir() if path.name != "served.csv")
    reading = joined([read_file(path, path.name, options) for path in files])
    with check_reading(reading, options) as archive:
        shown = preview_of(archive)
    assert (archive.failures, sum(shown.events.get("customers", []))) == (failures, customers)
    assert not any(found.is_question for found in archive.diagnostics.findings)


def test_a_later_file_of_corrected_rows_wins_and_goes_on_winning(tmp_path):
    other = [row("X2", "03-27 08:00", customers=count) for count in (1, 2)]
    batches = {"b": [*MARCH, OLD, other[0]]}, {"a": [NEW, other[1]]}
    found = delivered(tmp_path, *batches, {"c": [other[1], MARCH[-1], *APRIL]})
    assert (found.of("X1"), found.of("X2"), found.asked) == ([500], [2], [])


def test_a_later_file_that_has_lost_a_value_may_be_the_older(tmp_path):
    blank = row("X1", "03-15 08:00", customers="")
    found = delivered(tmp_path, {"a": [*MARCH, NEW]}, {"b": [*MARCH, blank]})
    assert found.asked == ["exports.disputed.newer"]


@pytest.mark.parametrize(
    ("old", "new", "customers", "asked"),
    [
        ([row("", "03-31 20:00", None, 7)], [row("", "03-31 20:00", 600, 8)], [8], []),
        ([OLD], [NEW, *MARCH], [500], []),
        ([row("", "03-31 20:00", 60, 7)], [row("", "03-31 20:00", 90, 7)], [7, 7], ["lacking"]),
    ],
)
def test_a_row_without_an_id_is_restated_by_its_asset_and_start(
    tmp_path, old, new, customers, asked
):
    files = {"b": [*MARCH, *old], "a": [*new, *APRIL]}
    files = {name: [line.partition(",")[2] for line in lines] for name, lines in files.items()}
    found = delivered(tmp_path, files, header="asset,start,end,customers")
    assert [count for count in found.events["customers"] if count != 10] == customers
    assert found.asked == [f"exports.{code}" for code in asked]


def test_districts_that_number_their_own_outages_share_none(tmp_path):
    def district(*starts):
        return [row(n, start, 45 + n * len(starts), n, "") for n, start in enumerate(starts, 1)]

    north = district("03-01 10:00", "03-02 10:00", "03-03 10:00", "03-05 10:00", "03-06 10:00")
    south = district(*(f"03-0{day} 10:30" for day in (1, 4, 5, 6, 7, 8)))
    found = delivered(tmp_path, {"north": north}, {"south": south})
    assert (found.failures, found.asked) == (11, [])


def test_numbers_that_begin_again_within_a_file_join_nothing(tmp_path):
    def years(first_id):
        return {"a": [*days(3, [2, 9], first_id, 2022), *days(3, [2, 9], first_id), FIRST, SECOND]}

    found = delivered(tmp_path, years(1), **BY_ID)
    assert (found.failures, found.asked, found.events["incident"].nunique()) == (5, [], 5)
    (question,) = delivered(tmp_path, years(71), **BY_ID).questions
    assert question.code == "ask.ids_used_again" and question.text
    assert delivered(tmp_path, years(71), **BY_ID, **question.setting).failures == 5


def test_an_incident_cut_between_files_that_each_count_from_one_is_asked_about(tmp_path):
    old = [*days(3, [2, 9, 23], 1), row(4, "03-31 20:00", 250)]
    files = {"a": old, "b": [row(1, "04-01 00:10"), *days(4, [3, 12], 2)]}
    found = delivered(tmp_path, files, **BY_ID)
    assert (found.failures, found.asked) == (7, ["exports.renumbered"])
    found = delivered(tmp_path, files, renumbered=True, **BY_ID)
    assert (found.failures, found.asked) == (6, [])


def test_an_export_chosen_by_the_end_leaves_the_steps_that_ended_before(tmp_path):
    early, late = (row(7, "03-15 22:00", minutes, minutes) for minutes in (60, 180))
    new = [line.replace('",', '.0",') for line in [late, *LATE, *APRIL]]
    found = delivered(tmp_path, {"b": [*MARCH, early, late]}, {"a": new}, **BY_ID)
    assert (found.of("7"), found.of("412"), found.asked) == ([60, 180], [10], [])
