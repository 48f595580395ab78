"""The five classic stations, against a separate calculation of the same method.

That calculation shares no code with this project, and a Markov chain meets its totals within 4%.
"""

import pytest
from scheme_studies import run_file, write
from stations import station

MODES = ("forced", "maintenance", "active", "stuck", "active+forced", "active+maintenance")
# For each mode that occurs, in the order above.
FAILURES_PER_YEAR = {
    "single bus": (0.00100634, 0.0031105, 0.024, 0.0076),
    "sections": (6.52511e-6, 0.00320457, 0.012, 0.0028, 6.07306e-7, 3.76256e-4),
    "ring": (5.23105e-6, 0.00112785, 0.008, 0.004, 1.17808e-6, 5.77169e-4),
    "breaker and a half": (5.05868e-6, 0.00107763, 0.008, 0.0023, 1.14886e-6, 4.89498e-4),
    "double breaker": (5.05913e-6, 0.00107763, 0.008, 0.0055, 1.22192e-6, 7.52511e-4),
}
OUTAGE_H_PER_YEAR = {
    "single bus": (0.00202605, 0.0254352, 0.024, 0.0076),
    "sections": (2.63535e-5, 0.0256193, 0.012, 0.0028, 5.43971e-7, 3.72233e-4),
    "ring": (2.28197e-5, 0.0111522, 0.008, 0.004, 1.05774e-6, 5.7093e-4),
    "breaker and a half": (2.25371e-5, 0.0110539, 0.008, 0.0023, 1.03534e-6, 4.84163e-4),
    "double breaker": (2.25376e-5, 0.0110539, 0.008, 0.0055, 1.09281e-6, 7.44465e-4),
}


@pytest.mark.parametrize("name", FAILURES_PER_YEAR)
def test_each_mode_and_the_total(tmp_path, name):
    data = run_file(write(tmp_path, "s.yaml", station(name))).data
    rates, hours = FAILURES_PER_YEAR[name], OUTAGE_H_PER_YEAR[name]
    for key, expected in (("failures_per_year", rates), ("outage_h_per_year", hours)):
        found = {part["mode"]: part[key][1] for part in data["modes"]}
        assert found == pytest.approx(dict(zip(MODES, expected, strict=False)), rel=1e-5)
    totals = data["failures_per_year"][1], data["unavailability"][1] * 8760
    assert totals == pytest.approx((sum(rates), sum(hours)), rel=1e-5)
