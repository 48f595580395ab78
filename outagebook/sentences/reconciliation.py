"""Message templates for the reconciliation with known figures, and for the readings it tries."""

_ROWS = "The rows in which '{header}' says '{value}'"
_ASK = "Is that how your figures were made?"

SENTENCES = {
    "known.all_match": "Every known figure is met ({figures:,} of {figures:,}).",
    "known.some_differ": "Not every known figure is met: {differing:,} of {figures:,} "
    "{differing:pick differs|differ}.",
    "known.differs": "In {year}, {figure} is {computed} here, and you reported {known}.",
    "known.differs_in_part": "In {year}, which the period covers only in part, {figure} is "
    "{computed} here, and you reported {known}.",
    "known.missing": "This report does not give {figure} for {year}. You reported {known}.",
    "known.one": "One other reading meets them all, and a question proposes it. {reading}",
    "known.several": "Several other readings meet them all, and a question offers each. This is "
    "the simplest. {reading}",
    "known.found_near": "Another reading comes within 1% of each, and a question proposes it. "
    "{reading}",
    "known.refused": "A reading meets them all, but you refused it. {reading}",
    "known.chance": "No reading is proposed, as the one that fits could well do so by chance. "
    "Give another year or figure, or more digits, to test it. {reading}",
    "known.weak": "So few figures could also be met by chance: check it, or give another year.",
    "known.only_pairs": "No single reading meets them all, and a pair could well do so by chance, "
    "so none is proposed. Give another year or figure, or more digits.",
    "known.none": "None of the readings that were searched meets them all, alone or with another.",
    "known.none_tried": "None of the readings that were searched meets them all. There were too "
    "many to try every pair.",
    "known.slip": "One slip in typing would explain the difference, so check the known figure.",
    "proposal_one.known": "Another reading meets all the figures that you reported, such as "
    "{known} for {figure} in {year}. {reading} " + _ASK,
    "proposal_several.known": "Several other readings meet all the figures that you reported, "
    "such as {known} for {figure} in {year}. This is the simplest. {reading} " + _ASK,
    "proposal_near.known": "Another reading comes within 1% of all the figures that you reported: "
    "in {year} it gives {computed} for {figure}, and you reported {known}. {reading} " + _ASK,
    "known.choice": "{reading}",
    "reading.left_out": _ROWS + " are left out.",
    "reading.planned": _ROWS + " are planned outages.",
    "reading.unplanned": _ROWS + " are failures, and not planned.",
    "reading.taken_in": _ROWS + " are not left out.",
    "reading.not_in_indices": _ROWS + " are left out of the customer indices alone.",
    "reading.alone": "Only the rows in which '{header}' says '{value}' are read.",
    "reading.alone_in_indices": "Only the rows in which '{header}' says '{value}' count in the "
    "customer indices.",
    "reading.shedding": "Ordered load shedding counts among the failures.",
    "reading.not_joined": "Each row is an outage of its own.",
    "reading.by_id": "Rows with the same id are one outage.",
    "reading.by_column": "Rows with the same '{header}' are one outage.",
    "reading.by_start": "Rows that begin at the same time are one outage.",
    "reading.touching": "Rows of one asset that overlap or touch are one outage.",
    "reading.near": "Rows of one asset that are at most {gap_min:g} min apart are one outage.",
    "reading.at_least": "An unplanned outage is a failure if it lasts {limit_min} min or more.",
    "reading.over": "An unplanned outage is a failure if it lasts over {limit_min} min.",
    "reading.rule": "The customer indices follow the rule '{name}'.",
    "reading.rule_over": "The indices count unplanned interruptions over {limit_min:g} min.",
    "reading.rule_at_least": "The indices count unplanned interruptions of {limit_min:g} min or "
    "more.",
    "reading.rule_over_planned": "The indices count planned and unplanned interruptions over "
    "{limit_min:g} min.",
    "reading.rule_at_least_planned": "The indices count planned and unplanned interruptions of "
    "{limit_min:g} min or more.",
    "reading.still_off": "Each step of a restoration states the customers who are still off.",
    "reading.each_step": "Each step of a restoration states customers of its own.",
    "reading.no_major": "The known indices are those without major events.",
    "reading.largest_days": "The known indices are those without major events. Only the "
    "{number:pick day|days} with the highest SAIDI {number:pick is|are} major: {days:some 8}.",
    "reading.by_times": "A duration is the end minus the start, whatever the row states.",
    "reading.by_duration": "A duration is what the row states, whatever its start and end.",
    "reading.in_seconds": "The durations are in seconds.",
    "reading.in_minutes": "The durations are in minutes.",
    "reading.in_hours": "The durations are in hours.",
    "reading.in_km": "The register's lengths are in kilometres.",
    "reading.in_mi": "The register's lengths are in miles.",
    "reading.in_m": "The register's lengths are in metres.",
    "reading.in_ft": "The register's lengths are in feet.",
    "reading.in_thousands": "The customers served are in thousands.",
    "reading.saidi_h": "The known SAIDI is in hours.",
    "reading.length_miles": "The known length is in miles.",
    "reading.year_begins": "A reporting year begins in {month}.",
    "reading.year_ends": "A reporting year begins in {month}, and the known figures are named by "
    "the year in which it ends.",
    "reading.zone": "A year begins at midnight in UTC{offset_h:+g} or a zone near it; you can then "
    "set your own under `timezone`.",
    "reading.answer": "The question {id} is answered '{name}'.",
}
