"""Five classic layouts of one synthetic station, as the content of study files."""

from scheme_studies import link

# The busbars; where the two lines arrive and the two transformers leave; each breaker's ends.
STATIONS = {
    "single bus": ("A", "abcd", "aA bA Ac Ad"),
    "sections": ("AB", "abcd", "aA bB Ac Bd AB"),
    "ring": ("ABCD", "ACBD", "AB BC CD DA"),
    "breaker and a half": ("AB", "adbc", "Aa ab bB Ac cd dB"),
    "double breaker": ("AB", "abcd", "Aa Ba Ab Bb Ac Bc Ad Bd"),
}


def _data(rate, repair_h, maintenance=None, **more):
    data = {"rate_per_year": rate, "active_per_year": rate, "repair_h": repair_h, "switching_h": 1}
    if maintenance:
        data["maintenance_per_year"], data["maintenance_h"] = maintenance
    return data | more


COMPONENTS = {
    "line": _data(0.046, 8, (0.5, 8)),
    "transformer": _data(0.015, 15, (1, 120)),
    "breaker": _data(0.006, 4, (1, 96), active_per_year=0.004, stuck_probability=0.05),
    "busbar": _data(0.001, 2),
}


def station(name):
    buses, circuits, breakers = STATIONS[name]
    elements = [link(f"Q{n}", *ends, type="breaker") for n, ends in enumerate(breakers.split(), 1)]
    for n in (1, 2):
        elements.append(link(f"L{n}", f"G{n}", circuits[n - 1], type="line"))
        elements.append(link(f"T{n}", circuits[n + 1], f"t{n}", type="transformer"))
        elements.append(link(f"QT{n}", f"t{n}", "LV", type="breaker"))
    return {
        "sources": ["G1", "G2"],
        "components": COMPONENTS,
        "elements": elements,
        "buses": [{"node": node} for node in buses],
        "loads": [{"node": "LV"}],
        "max_order": 2,
    }
