"""The papers' examples. "Recomputed" values were worked out independently from their inputs."""

import pytest
from scheme_studies import EXAMPLES, example, run_file, write

from outagebook.studies.catalogue import CATALOGUE

# Belov and Tremyasov (2020), Tables 2 and 3 at levels 0 and 1, recomputed from their Table 1.
RECOMPUTED = {
    (0, "unavailability"): [4.771e-8, 7.833e-8, 2.192e-7],
    (1, "unavailability"): [2.248e-8, 3.692e-8, 1.094e-7],
    (0, "failures_per_year"): [3.617e-5, 5.138e-5, 1.053e-4],
    (1, "failures_per_year"): [2.126e-5, 2.974e-5, 6.132e-5],
}
# The same tables as printed, from level 0 to 1: the lower ends, then the upper ends.
# Table 2's 1.05e-7 for oil is a misprint of 2.19e-7.
PRINTED = {
    (0, "unavailability"): (1e-8, "4.76 5.60 6.35 7.15 7.89 21.9 18.4 14.8 11.4 7.89"),
    (1, "unavailability"): (1e-8, "2.26 2.64 3.02 3.40 3.78 11.3 9.39 7.51 5.64 3.78"),
    (0, "failures_per_year"): (1e-5, "3.668 4.033 4.4 4.77 5.15 10.53 9.155 7.82 6.48 5.15"),
    (1, "failures_per_year"): (1e-5, "2.148 2.376 2.593 2.81 3.06 6.233 5.433 4.618 3.82 3.06"),
}


def variant(outcome, position):
    return [outcome.data, *outcome.data["variants"]][position]


def test_the_h_scheme_has_eight_cut_sets_of_order_two_and_eight_of_order_three():
    # By inspection: both infeeds, both outfeeds, or an infeed, the tie and the far outfeed.
    in1, in2, out1, out2 = ["W1", "Q1"], ["W2", "Q2"], ["Q4", "T1"], ["Q5", "T2"]
    expected = [{a, b} for x, y in [(in1, in2), (out1, out2)] for a in x for b in y]
    expected += [{a, "Q3", b} for x, y in [(in1, out2), (in2, out1)] for a in x for b in y]
    found = example("belov-h-scheme.yaml").data["loads"][0]["cut_sets"]
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    assert [len(cut) for cut in found] == [2] * 8 + [3] * 8


@pytest.mark.parametrize(("position", "key"), RECOMPUTED)
def test_the_h_scheme_corners(position, key):
    found = variant(example("belov-h-scheme.yaml"), position)[key]
    assert [float(f"{value:.4g}") for value in found] == RECOMPUTED[position, key]


def test_the_true_cuts_are_curved():
    cuts = example("belov-h-scheme.yaml").data["cuts"]["unavailability"]
    assert cuts["alpha"][2] == 0.5
    assert [cuts["low"][2], cuts["high"][2]] == pytest.approx([6.158e-8, 1.351e-7], rel=3e-4)


@pytest.mark.parametrize(("position", "key"), PRINTED)
def test_the_triangular_approximation_gives_the_printed_tables(position, key, tmp_path):
    text = (EXAMPLES / "belov-h-scheme.yaml").read_text("utf-8") + "triangular: true\n"
    cuts = variant(run_file(write(tmp_path, "h.yaml", text)), position)["cuts"][key]
    scale, printed = PRINTED[position, key]
    expected = [scale * float(value) for value in printed.split()]
    assert cuts["low"] + cuts["high"] == pytest.approx(expected, rel=0.035)


@pytest.mark.parametrize(
    ("position", "square", "linear", "exact"),
    # Klyuev (2024): the sums as printed, and the exact values recomputed by enumeration.
    [
        (0, 13 / 4, 1 / 6, 0.00198793),
        (1, 11 / 4, 1 / 3, 0.00358893),
        (2, 37 / 12, 1 / 3, 0.0036376),
    ],
)
def test_the_three_capacity_variants(position, square, linear, exact):
    found, a = variant(example("klyuev-capacity.yaml"), position), 0.01
    assert found["unavailability"] == pytest.approx([square * a**2 + linear * a] * 3, rel=1e-12)
    assert found["exact"]["unavailability"][1] == pytest.approx(exact, abs=5e-9)
    assert found["failures_per_year"] is None


def test_variant_one_as_printed_would_give_the_result_of_variant_two(tmp_path):
    text = (EXAMPLES / "klyuev-capacity.yaml").read_text("utf-8")
    printed = text.replace("0.01, capacity_mw: 7", "0.01, capacity_mw: 5")
    data = run_file(write(tmp_path, "k.yaml", printed)).data
    assert data["unavailability"] == pytest.approx(data["variants"][0]["unavailability"])


@pytest.mark.parametrize(
    ("name", "rate", "downtime"),
    # Klyuev (2024), Table 1; the pit line is 4.7 x + 1.7 at x = 1.
    [
        ("flexible-cable", 3.65, 13.1e-4),
        ("pit-line-overburden", 6.4, 13.5e-4),
        ("bay", 0.098, 35e-6),
    ],
)
def test_the_catalogue_gives_back_the_printed_probabilities(name, rate, downtime):
    entry = CATALOGUE[name]
    assert entry.rate_for(1).mid == pytest.approx(rate)
    assert rate * entry.repair_h.mid / 8760 == pytest.approx(downtime)
