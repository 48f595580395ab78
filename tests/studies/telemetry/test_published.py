"""Tables 1-3 of Anishchenko and Shutov (2000), derived from the topology."""

import pytest
from control_centre import EXAMPLES, run_study

from outagebook.studies.telemetry import study

# States 1 to 16; the digits are B1, B2, B3, PV1, PV2.
TABLE_1 = """00000 01001 01111 10010 10111 11011 11111 00100
             01000 01100 10000 10100 11000 11001 11010 11100"""
TABLE_2 = """00001 00010 00011 00101 00110 00111 01010 01011
             01101 01110 10001 10011 10101 10110 11101 11110"""
# In millionths, states 1 to 16.
TABLE_3_TRUE = [44052, *[19578] * 4, 685246, 97892, *[4895] * 6, 19578, 19578, 4895]
TABLE_3_CONTRADICTORY = """640 640 81 60 60 403 325 7258 454 259 325 7258 259 454 1300 1300"""
TABLE_3_FALSE_CALM = """152 321 1052 321 1052 1379 7248 540 740 156 740 156 616 7111 7111 163"""


@pytest.fixture(scope="module")
def data():
    return run_study(study, EXAMPLES / "switch-signals.yaml").data


def millionths(rows, key):
    return {row["state"]: round(row[key] * 1e6) for row in rows}


def table(states, values):
    return dict(zip(states.split(), map(int, values), strict=True))


def test_tables_1_to_3(data):
    consistent, contradictory = data["states"]["consistent"], data["states"]["contradictory"]
    assert millionths(consistent, "probability") == table(TABLE_1, TABLE_3_TRUE)
    assert millionths(consistent, "false_calm") == table(TABLE_1, TABLE_3_FALSE_CALM.split())
    assert millionths(contradictory, "probability") == table(TABLE_2, TABLE_3_CONTRADICTORY.split())


def test_states_3_4_and_5_are_negligible(data):
    negligible = {row["state"] for row in data["states"]["contradictory"] if row["negligible"]}
    assert negligible == set(TABLE_2.split()[2:5])


def test_the_efficiencies(data):
    assert (data["consistent_states"], data["contradictory_states"], data["e1"]) == (16, 16, 0.5)
    assert data["normalising_factor"] == pytest.approx(0.685246 / 0.7, abs=1e-6)  # Table 3, row 6
    assert round(data["e2"], 6) == 0.422084  # printed with a digit dropped, as 0.42084
    assert round(data["e2_complete"], 6) == 0.422105  # enumeration with the factors 1 - q
