"""Message templates on overlapping exports and on corrections."""

_DISAGREE = "{newer} and {older} disagree on {records:count row}, "
_REPLACES = "{newer} replaces {records:count row} of {older}, "

SENTENCES = {
    "conflicts.newer_by_content": _REPLACES + "as it knows of later outages.",
    "conflicts.newer_by_ends": _REPLACES + "as it has the end of outages that are open there.",
    "conflicts.newer_by_arrival": _REPLACES + "as it came later.",
    "conflicts.newer_by_setting": _REPLACES + "as you said that it is the newer.",
    "conflicts.newer_by_name": _REPLACES + "as you said that the names are in order.",
    "exports.newer": _DISAGREE + "and neither their content nor their arrival tells which is the "
    "newer export. Is {newer} the newer, as was assumed?",
    "exports.disputed.newer": _DISAGREE + "and their content and their arrival do not agree on "
    "which is the newer export. Is {newer} the newer, as was assumed?",
    "choice.newer": "{newer} is the newer.",
    "choice.older": "{older} is the newer.",
    "choice.names_in_order": "Where nothing else tells, the file whose name sorts last is the "
    "newer.",
    "exports.lacking": "The newer export {topic} lacks {records:count row} of {names:some 3}, "
    "though "
    "it has the same time or the same outage. Such rows still count. Were they deleted or replaced "
    "there, so that they should be left out?",
    "exports.steps": "For {records:count row}, the next file has a row with the same id at another "
    "time, which was taken as a correction. Are such rows the parts of one outage?",
    "exports.ids_used_again": "For {records:count row}, another file has the same id with a start "
    "over a week away, which was taken as a correction. Are those separate outages?",
    "exports.renumbered": "For {records:count row}, another file has the same asset and start "
    "under "
    "another id, and both count. Are they one outage that was numbered anew?",
    "ask.equal_steps": "In {records:count row}, every cell equals that of another row with the "
    "same "
    "id, so the customers count once. Are they separate steps of the restoration?",
    "repeated_ids.renumbered": "Source {source}: the same outages have other ids in "
    "{files:some 3}, "
    "and were matched by their asset and start. Each has its id from the newest export.",
}
