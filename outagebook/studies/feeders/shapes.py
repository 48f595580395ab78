"""The columns of each input table of a feeders study: sections, switches, loads and so on."""

from outagebook.studies.tables import Shape

TIMES_AND_RATE = ("rate_per_year", "repair_h", "replacement_h", "switching_h")
_ENDS = {"from": ("from_node", "from_bus"), "to": ("to_node", "to_bus")}
_NODE = {"node": ("bus",)}

SHAPES = {
    "sections": Shape(("name", "from", "to", "type"), numbers=("length_km",), spellings=_ENDS),
    "components": Shape(
        ("type",),
        texts=("rate_is_per",),
        numbers=[name + end for name in TIMES_AND_RATE for end in ("", "_low", "_high")],
    ),
    "switches": Shape(("name", "kind", "section", "at_node"), texts=("remote",)),
    "ties": Shape(("name", "from", "to"), ("remote",), ("switching_h",), spellings=_ENDS),
    "sources": Shape(("node",), spellings=_NODE),
    "loads": Shape(
        ("node",),
        texts=("customer_type", "feeder"),
        numbers=("average_mw", "peak_mw"),
        counts=("customers",),
        spellings=_NODE,
    ),
    "positions": Shape(("node",), numbers=("x", "y"), spellings=_NODE),
}
