"""Odd but valid settings, and the advice of each refusal, end in a result or a clear error."""

import random
import re

import pytest
import yaml
from inferred_cells import written
from pydantic import ValidationError

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.checks.preview import preview
from outagebook.checks.questions import with_setting
from outagebook.errors import InputError

COLUMNS = {
    "Start": ["2023-01-14 06:00", "2023-03-26 02:30", "0001-01-01 00:00", "9999-12-31 23:59"],
    "End": ["2023-01-14 08:00", "still out", "", "25:00"],
    "Date": ["03/04/23", '"', "", "05/06/23"],
    "Time": ["9-17", "8-12", "06:30", "1430"],
    "Year": ["2023", "23", "", "9999"],
    "Month": ["1", "March", "13", "-1"],
    "Day": ["14", "31", "0", "x"],
    "Duration": ["1e7", "1.355", "18180000000000", "2h"],
    "Customers": ["1.200", "1e300", "5", "10%"],
    "Line": ["L1", "", "Total", "0012"],
    "Empty": ["", "", "", ""],
}
TEXT = "\n".join(
    "\t".join(cell.replace('"', "〃") for cell in row)
    for row in [COLUMNS, *zip(*COLUMNS.values(), strict=True)]
)
KEYS = ["start", "start", "start", "end", "end", "duration", "duration_min", "duration_days"]
KEYS += ["id", "asset", "cause", "planned", "customers", "customer_minutes", "switching_h"]
KEYS += ["length_km", "voltage_kv", "load_mw", "crew"]
VALUES = {
    "day_first": [True, False],
    "year_first": [True, False],
    "swapped_dates": [True, False],
    "hour_ranges": [True, False],
    "decimal": [".", ","],
    "date_format": ["%Y", "%d", "%j", "%H", "%%", "%d/%m/%y", "%Y-%m-%d %H:%M", "%f", "%y %Z"],
    "encoding": ["utf-16", "cp037", "ascii", "utf-7", "idna", "unicode_escape", "punycode"],
    "timezone": ["Europe/Berlin", "Pacific/Apia", "Etc/GMT+12", "Australia/Lord_Howe"],
    "skip_sheets": ["", "Sheet"],
    "length_from": ["times", "duration"],
    "merged_amounts": ["once", "each"],
    "duration_units": [{"*": "days"}, {"2023": "ns"}, {"9" * 30: "h"}, {"*": "h.mm"}, {"²": "h"}],
    "fill_down": [dict.fromkeys(COLUMNS, True), {"Date": False}, {"": True}, {"Other": True}],
}


def drawn_settings(rng):
    def headers():
        names = rng.choices([*COLUMNS], k=rng.choice([0, 1, 1, 1, 2, 2, 3, 4, 7]))
        return rng.choice([names, [names]])

    settings = {key: rng.choice(VALUES[key]) for key in rng.sample([*VALUES], 3)}
    if rng.random() < 0.8:
        settings.pop("encoding", None)
    columns = {key: headers() for key in rng.sample(KEYS, rng.randint(0, 3))}
    return settings | {"columns": columns}


def advised(message):
    """The settings that a message gives in backticks."""
    for text in re.findall(r"`(\w+: [^`<]+)`", message):
        setting = yaml.safe_load(text)
        yield setting if setting.keys() <= ReadOptions.model_fields.keys() else {"columns": setting}


def read_and_follow(path, options, rng, depth=4):
    """Read, then follow one piece of advice or answer one question, a few times over."""
    try:
        reading = read_file(path, path.name, options, "archive")
        findings = reading.tables[0].findings
        advice = [found.setting for found in findings if found.setting]
        advice += advised(" ".join(found.text for found in findings))
    except InputError as error:
        reading, advice = None, [*advised(str(error))]
    if advice and depth:
        try:
            changed = with_setting(options, rng.choice(advice))
        except ValidationError:
            return reading, options
        further = read_and_follow(path, changed, rng, depth - 1)
        return further if further[0] else (reading, options)
    return reading, options


@pytest.mark.parametrize("seed", range(2))
def test_no_setting_and_no_advice_leads_to_a_traceback(tmp_path, seed):
    rng, path, checked = random.Random(seed), written(tmp_path, f"{TEXT}\n"), 0
    for _ in range(15):
        try:
            options = ReadOptions(**drawn_settings(rng))
        except ValidationError:
            continue
        reading, options = read_and_follow(path, options, rng)
        if reading and not checked:
            result = preview(reading, options.timezone)
            assert len(result.events) + len(result.set_aside) == reading.tables[0].rows
            checked += 1
    assert checked
