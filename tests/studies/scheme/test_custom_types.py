"""Types of equipment under the user's own names."""

import pytest
from scheme_studies import link, run_file, write

from outagebook.errors import InputError

SHORTS = {"active_share": 1, "switching_h": 1}
COMPONENTS = {
    "oil": {"type": "breaker", "rate_per_year": 0.02, "repair_h": 20, **SHORTS},
    "sf6": {"type": "breaker", "rate_per_year": 0.005, "repair_h": 20, **SHORTS},
    "overhead": {"type": "line", "rate_per_year": 0.3, "repair_h": 10, **SHORTS},
    "indoor": {"type": "busbar", "rate_per_year": 0.001, "repair_h": 4, **SHORTS},
}


def run(folder, **changed):
    content = {
        "sources": "G",
        "components": COMPONENTS,
        "elements": [
            link("in", "G", "B", type="oil"),
            link("Q", "B", "x", type="oil"),
            link("L", "x", "far", type="overhead"),
        ],
        "buses": [{"node": "B", "type": "indoor"}],
        "loads": [{"node": "B"}, {"node": "far"}],
        "variants": [{"name": "new", "change": [{"elements": ["in", "Q"], "type": "sf6"}]}],
    }
    return run_file(write(folder, "s.yaml", content | changed))


def test_they_bring_their_data_and_act_as_what_they_are(tmp_path):
    outcome = run(tmp_path)
    # By hand: B is lost with itself and with either breaker. Q clears the line's faults.
    both = [outcome.data, *outcome.data["variants"]]
    found = [each["loads"][0]["failures_per_year"][1] for each in both]
    assert found == pytest.approx([0.041, 0.011])
    assert not outcome.warnings


def test_a_type_that_is_unknown_unsuited_or_unexplained_is_named(tmp_path):
    components = COMPONENTS | {"vacuum": {"unavailability": 0}}
    elements = [link("in", "G", "B", type="oill"), link("Q", "B", "far", type="indoor")]
    with pytest.raises(InputError) as caught:
        run(tmp_path, components=components, elements=elements)
    unexplained, unknown, unsuited = str(caught.value).splitlines()
    assert "components.vacuum: say what it is" in unexplained
    assert "in: cannot have the type 'oill'. Did you mean 'oil'?" in unknown
    assert "Q: cannot have the type 'indoor'" in unsuited


def test_minutes_for_hours_and_a_bus_under_its_node_s_name(tmp_path):
    slow = COMPONENTS | {"overhead": COMPONENTS["overhead"] | {"switching_h": 30}}
    [said] = run(tmp_path, components=slow).warnings
    assert "L: switching_h is longer than repair_h" in said
    fire = {"name": "fire", "elements": ["B", "Q"], "rate_per_year": 0.01, "repair_h": 9}
    with pytest.raises(InputError, match="write the bus 'B' as 'bus B'"):
        run(tmp_path, common_modes=[fire])
