"""Seeded damage to valid inputs: each parser gives a result or a clear error, and nothing else."""

import random
import warnings
from contextlib import suppress

import forms
import numpy as np
import pyarrow as pa
import pytest

from outagebook.errors import InputError
from outagebook.reading.cells.date_preprocessing import split_ranges
from outagebook.reading.cells.dates import DateOrderError, resolve_date_order, scan_dates
from outagebook.reading.cells.durations import parse_durations
from outagebook.reading.cells.numbers import AmbiguousNumber, Notation, parse_numbers
from outagebook.studies.faulttree.openpsa import read_open_psa

SEEDS = range(4)
MOMENTS = [
    *("2023-03-17 11:00:00", "17.03.2023 11:00", "3/17/23 1:05 PM", "17 марта 2023 г.", "45002.5"),
    *("Fri Mar 17 11:00:00 CET 2023", "1679050800", "/Date(1679050800000)/", "20230317110000"),
    *("9.00 A.M. – 5.00 P.M.", "18.03 00:30", "noon", "0.75", "110000", "9999-12-31", "0", ""),
    *("2023-03-17T12:00+01:00[Europe/Paris]", "1900-01-01 09:00", "still out", "#REF!", "2958465"),
]
LENGTHS = [
    "90",
    "1,5",
    "1 234.5",
    "26:30",
    "1.02:03:00",
    "2h 15m",
    "1 1/2 h",
    "PT1H30M",
    "1e5",
    "-1",
]
PIECES = [*"0123456789:.,-+/ \t\n\"';|eTZh#()[]{}<>٣²½İß\u00a0", "9" * 30, "e999", "am", "UTC"]
HEADERS = [
    ["ID", "Line", "Start", "End", "Duration (min)", "Customers"],
    ["Start date", "Start time", "AM/PM", "End date", "End time", "Time zone"],
    ["Date", "Time", "Line", "Hours", "Minutes", "Cause"],
    ["Line", "Start (UTC+3)", "End", "Duration (dd:hh:mm)", "Length, km", "Type"],
]
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><atleast min="2">
<basic-event name="a"/><not><gate name="g"/></not><house-event name="h"/></atleast></define-gate>
<define-gate name="g"><or><basic-event name="a"/><constant value="true"/></or></define-gate>
<define-component name="c" role="private"><define-gate name="g"><nor><event name="x"/></nor>
</define-gate><define-CCF-group name="G" model="MGL"><members><basic-event name="x"/>
<basic-event name="y"/></members><distribution><switch><case><bool value="false"/><pi/></case>
<periodic-test><parameter name="p"/><div><int value="1"/><int value="8"/></div><int value="720"/>
<int value="0"/><system-mission-time/></periodic-test></switch></distribution><factor level="2">
<histogram><int value="0"/><bin><int value="1"/><int value="2"/></bin></histogram></factor>
</define-CCF-group></define-component>
</define-fault-tree><model-data><define-house-event name="h"/>
<define-parameter name="p" unit="hours-1"><float value="1e-5"/></define-parameter>
<define-basic-event name="a"><label>A</label><exponential><parameter name="p"/>
<system-mission-time/></exponential></define-basic-event></model-data></opsa-mef>"""


@pytest.fixture(autouse=True)
def numerical_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield


def damaged(rng, text, most=3):
    for _ in range(rng.randint(0, most)):
        at, other = rng.randint(0, len(text)), rng.randint(0, len(text))
        new = rng.choice(["", rng.choice(PIECES), rng.choice(PIECES), text[other : other + 9]])
        text = text[:at] + new + text[at + rng.randint(0, 2) :]
    return text


def column(rng, sound):
    return pa.array([damaged(rng, rng.choice(sound)) for _ in range(rng.randint(1, 8))])


def rows(rng):
    header = rng.choice(HEADERS)
    kinds = [
        rng.sample(MOMENTS, 2) + MOMENTS[:1]
        if name.startswith(("Start", "End", "Date", "Time"))
        else rng.sample([*LENGTHS, "PM", "EST"], 2)
        for name in header
    ]
    body = [[damaged(rng, rng.choice(pool), 1) for pool in kinds] for _ in range(rng.randint(0, 5))]
    for row in rng.choices([[], ["Total", "5"], ["", "h", "min"], header], k=rng.randint(0, 1)):
        body.insert(rng.randint(0, len(body)), (row + [""] * 6)[:6])
    return [header, *body]


@pytest.mark.parametrize("seed", SEEDS)
def test_dates(seed):
    rng = random.Random(seed)
    for _ in range(60):
        scan = scan_dates(column(rng, MOMENTS), only=rng.choice(["", "date", "time"]))
        with suppress(DateOrderError):
            resolve_date_order([scan], None)
        assert not ((scan.clock_s < 0) | (scan.clock_s > 86_400) | (scan.date_s % 86_400 > 0)).any()
        assert all(len(half) == len(scan.column) for half in split_ranges(scan) or ())


@pytest.mark.parametrize("seed", SEEDS)
def test_durations_and_numbers(seed):
    rng = random.Random(seed)
    for _ in range(100):
        cells, notation = column(rng, LENGTHS), Notation(None, rng.choice([None, ",", ";"]))
        with suppress(AmbiguousNumber):
            numbers, unreadable = parse_numbers(cells, notation)
            assert not np.isinf(numbers).any() and np.isnan(numbers[unreadable]).all()
            found = parse_durations(cells, notation, rng.choice([None, 60, 3600, 86_400]))
            hours = found.hours(60)
            assert not np.isinf(hours).any() and np.isnan(hours[found.unreadable]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_files(tmp_path, seed):
    rng, read = random.Random(seed), 0
    for _ in range(20):
        write = forms.CONTAINERS[rng.choice(["csv", "csv", "tsv", "html", "json", "xml"])]

        content = damaged(rng, write(rows(rng)).decode(), 2)
        try:
            found = forms.reading(tmp_path, content, timezone=rng.choice(["UTC", "US/Central"]))
            assert sum(t.rows for t in found.tables) == len(found.records) + len(found.set_aside)
            assert all(finding.text for table in found.tables for finding in table.findings)
            read += 1
        except InputError as error:
            assert str(error).startswith("outages.csv")
    assert read


@pytest.mark.parametrize("seed", SEEDS)
def test_open_psa(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "tree.xml"
    for _ in range(100):
        # Swapping whole tags keeps much of it well formed, so that the reader itself is reached.
        tags = TREE.replace("><", ">\0<").split("\0")
        tags[rng.randrange(len(tags))] = rng.choice([*tags, ""])
        path.write_text(damaged(rng, "".join(tags) if rng.random() < 0.6 else TREE, 1), "utf-8")
        try:
            assert all(0 <= chance <= 1 for chance in read_open_psa(path).events.values())
        except InputError as error:
            assert str(error).startswith("tree.xml")


@pytest.mark.parametrize("piece", ["9", "1 ", "1,", "1h", "-", "9:", "a "])
def test_the_longest_cell_that_is_allowed(tmp_path, piece):
    cell = piece * (32_000 // len(piece)) + "x"
    header = ["start", "end", "duration_min", "customers"]
    content = forms.delimited([header, ["2023-03-17", *[cell] * 3], [cell, "", "", ""]])
    assert len(forms.reading(tmp_path, content).bad_cells) == 3
