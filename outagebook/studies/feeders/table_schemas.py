"""The columns of each input table of a feeders study: sections, switches, loads and so on."""

from outagebook.studies.tables import TableSchema

TIMES_AND_RATE = ("rate_per_year", "repair_h", "replacement_h", "switching_h")
_ENDS = {"from": ("from_node", "from_bus"), "to": ("to_node", "to_bus")}
_NODE = {"node": ("bus",)}

TABLE_SCHEMAS = {
    "sections": TableSchema(
        ("name", "from", "to", "type"), numbers=("length_km",), spellings=_ENDS
    ),
    "components": TableSchema(
        ("type",),
        texts=("rate_is_per",),
        numbers=[name + end for name in TIMES_AND_RATE for end in ("", "_low", "_high")],
    ),
    "switches": TableSchema(("name", "kind", "section", "at_node"), texts=("remote",)),
    "ties": TableSchema(("name", "from", "to"), ("remote",), ("switching_h",), spellings=_ENDS),
    "sources": TableSchema(("node",), spellings=_NODE),
    "loads": TableSchema(
        ("node",),
        texts=("customer_type", "feeder"),
        numbers=("average_mw", "peak_mw"),
        counts=("customers",),
        spellings=_NODE,
    ),
    "positions": TableSchema(("node",), numbers=("x", "y"), spellings=_NODE),
}
