"""How a table's columns and cells were read."""

SENTENCES = {
    "columns.rivals": "Took '{header}' as {field}; it could also be '{others:join ' or '}'.",
    "columns.planned": "Planned: {planned:some 8}. Unplanned: {unplanned:some 8}.",
    "columns.unit_by_comparison": "'{header}' names no unit; it agrees with {unit}.",
    "columns.length_without_unit": "'{header}' names no unit and is not read. Under `columns`, "
    "give it as length_km or length_miles.",
    "bad_cells": "In the column for {field}, {cells:count cell} could not be read "
    "({texts:quoted 3}). The outages still count.",
}
