"""What every kind of study does with its file: names as typed, and keys that have no effect."""

from itertools import pairwise

import pytest
from control_centre import EXAMPLES

from outagebook.datasets.studies import run_study_file
from outagebook.errors import InputError
from outagebook.studies.outcome import ClassRecord

NAMES = [
    "1.1",
    "1.10",
    "007",
    "7",
    "no",
    "on",
    "1e3",
    "1000.0",
    "1_000",
    "+7",
    "true",
    "2024-01-02",
]
BY_ASSET = ClassRecord(40, 80.0, "asset-year", 36, 6.0, 9.0)
SCHEME = """kind: scheme
sources: [A]
elements: [{name: L, from: A, to: B, DATA}]
loads: [{node: B, mw: 1}]
"""
TIMED = "rate_per_year: 0.10, repair_h: 5"
OPTIMIZATION = """kind: optimization
scheme: {path: scheme.yaml}
energy_cost_per_mwh: 1e3
"""
TWIN = "measures: [{name: m, parallel: L, cost_per_year: 1}]\n"
TREE = "gates: {top: {or: [a]}}\nevents: {a: 0.1}\n"
TELEMETRY = """kind: telemetry
sources: [G]
switches: [{name: Q, from: G, to: bus, error_probability: 0.1}]
voltages: [{name: V, node: bus, error_probability: 0.1, live_above: 50}]
"""


@pytest.fixture
def run(tmp_path):
    def run(text):
        (tmp_path / "scheme.yaml").write_text(SCHEME.replace("DATA", TIMED))
        (path := tmp_path / "s.yaml").write_text(text)
        return run_study_file(path, path.name, lambda wanted: BY_ASSET)

    return run


def test_a_chain_of_nodes_that_look_like_numbers(run):
    text = f"kind: scheme\nsources: {NAMES[0]}\nloads: [{{node: {NAMES[-1]}}}]\nelements:\n"
    for a, b in pairwise(NAMES):
        text += f"  - {{name: {b}, from: {a}, to: {b}, one_way: true, {TIMED}}}\n"
    data = run(text).data
    assert data["loads"][0]["cut_sets"] == [[name] for name in NAMES[1:]]
    assert data["failures_per_year"][1] == pytest.approx(11 * 0.1)  # all in series


@pytest.mark.parametrize("head", ["kind: fault_tree", "kind: estimator\ndesigns: {2.0: 2.50}"])
def test_events_that_look_like_numbers(run, head):
    events = ", ".join(f"{name}: 0.50" for name in NAMES)
    text = f"{head}\ngates: {{2.50: {{and: [{', '.join(NAMES)}]}}}}\nevents: {{{events}}}"
    top = run(text).data["tree"]["gates"][0]
    assert (top["name"], top["inputs"], top["probability"]) == ("2.50", NAMES, 0.5 ** len(NAMES))


def test_switches_and_measures_that_look_like_numbers(run):
    signals = run(TELEMETRY.replace("Q", "1.1").replace("V", "1.10")).data["channels"]
    assert [channel["name"] for channel in signals] == ["1.1", "1.10"]
    assert run(OPTIMIZATION + TWIN.replace("m,", "1.10,")).data["plan"]["measures"] == ["1.10"]


def test_a_rate_per_km_follows_the_length_of_a_variant(run):
    text = SCHEME.replace("DATA", f"{TIMED}, rate_is_per: km, length_km: 12")
    outcome = run(text + "variants: [{name: v, change: [{elements: L, length_km: 30}]}]")
    rates = [each["failures_per_year"][1] for each in (outcome.data, *outcome.data["variants"])]
    assert rates == pytest.approx([0.1 * 12, 0.1 * 30]) and not outcome.warnings
    with pytest.raises(InputError, match=r"line 3.*per km\. Add length_km"):
        run(SCHEME.replace("DATA", f"{TIMED}, rate_is_per: km"))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (SCHEME.replace("DATA", f"{TIMED}, length_km: 12"), "L: `length_km`"),
        (SCHEME.replace("DATA", "catalogue: bay, length_km: 12"), "length_km"),
        (SCHEME.replace("DATA", "archive: {}, length_km: 12"), "length_km"),
        (SCHEME.replace("DATA", "catalogue: bay, excavators: 2"), "excavators"),
        (SCHEME.replace("DATA", "catalogue: bay, rate_is_per: km"), "rate_is_per"),
        (SCHEME.replace("DATA", f"{TIMED}, catalogue: bay"), "catalogue"),
        (SCHEME.replace("DATA", TIMED) + "confidence: 0.9", "confidence"),
        (SCHEME.replace("DATA", TIMED) + "triangular: true", "triangular"),
        (OPTIMIZATION + TWIN + "discount_rate: 0.1", "discount_rate"),
        (OPTIMIZATION + TWIN + "design_for: high", "design_for"),
        (OPTIMIZATION + TWIN + "seed: 3", "seed"),
        (
            OPTIMIZATION + TWIN.replace("parallel: L", "change: [{elements: L, length_km: 3}]"),
            "m: L",
        ),
        (f"kind: fault_tree\n{TREE}mission_time_h: 24", "mission_time_h"),
        (f"kind: estimator\n{TREE}designs: {{d: top}}\nwindow_h: 12", "window_h"),
        (TELEMETRY + "error_probability: 0.2", "error_probability"),
        (TELEMETRY, "live_above"),
    ],
    ids=lambda text: text[-16:],
)
def test_a_key_without_effect_is_named(run, text, key):
    assert any(key in warning and "has no effect" in warning for warning in run(text).warnings)


@pytest.mark.parametrize("name", ["belov-h-scheme", "open-pit-supply", "control-centre-fault-tree"])
def test_every_key_of_an_example_has_an_effect(name):
    outcome = run_study_file(EXAMPLES / f"{name}.yaml", name, None)
    assert not [warning for warning in outcome.warnings if "no effect" in warning]
