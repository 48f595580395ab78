"""Corrections stay with their records, and later ones win. Expected values are those planted."""

import pytest
from overlapping_exports import HEADER, days, delivered, row

from outagebook.archive.corrections import CorrectionsError
from outagebook.archive.record_identity import Identity

BY_ID = {"incidents": {"by": "id"}}


def written(*lines):
    """Each line is an id, a field and a value, and may go on with a row and an identity."""
    cells = ([*line, "", ""][:5] for line in lines)
    rows = ("".join(f'"{cell}",' for cell in line) + "why,Tester" for line in cells)
    return "\n".join(["id,field,value,row,identity,reason,author", *rows, ""])


def with_identities(folder, rows, *lines):
    """The lines as the form would save them on these rows."""
    applied = delivered(folder, {"x": rows}, corrections=written(*lines)).diagnostics.corrections
    pairs = zip(lines, applied["identity"], strict=True)
    return [[*[*line, ""][:4], identity] for line, identity in pairs]


def steps(id, *minutes_and_customers):
    return [row(id, "03-15 08:00", *step) for step in minutes_and_customers]


def test_corrections_follow_their_records_through_a_new_export(tmp_path):
    old = [*days(3, [1, 2, 3, 4], 1), *steps(5, (60, 100), (120, 200), (180, 300))]
    lines = [("2", "drop", ""), ("3", "customers", "77"), ("5", "end", "2023-03-15 12:00", "7")]
    lines = with_identities(tmp_path, old, *lines, ("4", "cause", "Ice"))
    # Renumbered, in reverse, without the first outage and the first step, and with 3 revised.
    new = [*days(3, [2], 1), row(2, "03-03 10:00", 90, 15, "L0"), *days(3, [4], 3)]
    new += [*steps(4, (120, 200), (180, 300)), row(3, "03-04 11:00")]
    found = delivered(tmp_path, {"x": new[::-1]}, corrections=written(*lines), **BY_ID)
    assert (found.of("1"), found.of("2"), found.of("3", "cause")) == ([], [77], ["Ice", "Ice"])
    assert found.events.query("id == '4'")["duration_h"].groupby(
        found.events["customers"]
    ).sum().to_dict() == {200: 4, 300: 3}
    assert found.diagnostics.corrections["id"].tolist() == ["1", "2", "4", "3"]


def test_a_correction_whose_record_is_gone_stops_with_candidates(tmp_path):
    twice = [row(id, "03-20 08:00") for id in (7, 8)]
    old = [*days(3, [1, 2, 3], 1), *steps(5, (60, 100), (120, 200)), *twice]
    lines = [("2", "drop", ""), ("5", "customers", "1", "5"), ("8", "drop", "")]
    lines = with_identities(tmp_path, old, *lines)
    # The id 2 names another outage; the step is deleted; and so is the duplicate that was dropped.
    new = [*days(3, [1, 3], 1), *steps(5, (120, 200)), twice[0]]
    with pytest.raises(CorrectionsError) as stop:
        delivered(tmp_path, {"x": new}, corrections=written(*lines))
    offers = {at: [row.row for row in rows] for at, rows in stop.value.offers.items()}
    assert offers == {0: [3], 1: [4], 2: [5]}
    assert str(stop.value.offers[0][0].identity) in str(stop.value)


def test_an_id_of_two_outages_needs_the_start_or_the_made_id_of_an_earlier_release(tmp_path):
    years = {
        str(year): [row(n, f"{year}-01-0{n} 10:00") for n in (1, 2, 3)] for year in (2022, 2023)
    }
    with pytest.raises(CorrectionsError) as stop:
        delivered(tmp_path, years, corrections=written(("3", "drop", "")))
    assert [row.file for row in stop.value.offers[0]] == ["2022.csv", "2023.csv"]
    # The made id of L1 on 2023-01-01 at 10:00 is that of release 0.1.
    lines = written(("3.0", "drop", "", "", "2022"), ("r-524a5934284a", "customers", "5"))
    found = delivered(tmp_path, years, corrections=lines)
    assert (found.of("3", "year"), found.events["customers"].tolist()) == (
        [2023],
        [10, 10, 5, 10, 10],
    )


def test_a_bare_number_does_not_name_an_id_with_letters(tmp_path):
    with pytest.raises(CorrectionsError):
        delivered(
            tmp_path, {"x": [row("E12", "03-15 08:00")]}, corrections=written(("12", "drop", ""))
        )


def test_later_corrections_win_and_the_times_stay_consistent(tmp_path):
    rows = [row(n, f"03-0{n} 10:00") + ",60" for n in (1, 2, 3, 4)]
    rows += ["5,L1,2022-03-05 10:00,2023-03-05 11:00,10,525660", "6,L1,2023-03-06 10:00,,10,60"]
    lines = written(
        *[("1", "duration", "5h"), ("1", "end", "2023-03-01 12:00")],
        *[("2", "end", "2023-03-02 12:00"), ("2", "duration_min", "180")],
        *[("3", "duration", "4h"), ("3", "start", "2023-03-03 09:00")],
        *[("4", "customers", "1"), ("4", "customers", "2")],
        *[("5", "start", "2023-03-05 10:00"), ("6", "start", "2023-03-06 08:00")],
    )
    header = f"{HEADER},duration_min"
    events = delivered(tmp_path, {"x": rows}, corrections=lines, header=header).events
    assert events["duration_h"].tolist() == [2, 3, 4, 1, 1, 1]
    assert ((events["end"] - events["start"]).dt.seconds == events["duration_h"] * 3600).all()
    assert events["customers"][3] == 2


@pytest.mark.parametrize("asset", ["", "A / B", "A // B", "Линия 1"])
def test_an_identity_is_read_back(asset):
    identity = Identity("2023-03-15 08:00", "", asset, "10", "0a1b2c", 3, 2, 1)
    (read,) = Identity.parse(str(identity))
    assert read.has(identity, "start", "end", "asset", "customers") and read.steps == 3
