"""Message templates on overlapping exports and on corrections."""

_DISAGREE = "{newer} and {older} disagree on {records:count row}, "
_REPLACES = "{newer} replaces {records:count row} of {older}, "
_CHOOSE = (
    "Choose the record under `corrections`, or withdraw the correction. By hand, copy what follows "
    "the record's place into the line's column 'identity'."
)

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
    "though it has the same time or the same outage. Such rows still count. Were they deleted or "
    "replaced there, so that they should be left out?",
    "exports.steps": "For {records:count row}, the next file has a row with the same id at another "
    "time, which was taken as a correction. Are such rows the parts of one outage?",
    "exports.ids_used_again": "For {records:count row}, another file has the same id over a week "
    "away, or hours away on another asset. They were taken as one outage. Are they separate "
    "outages?",
    "exports.renumbered": "For {records:count row}, another file has a row much like it under "
    "another id, and both count. Are they one outage that was numbered anew?",
    "ask.equal_steps": "In {records:count row}, every cell equals that of another row with the "
    "same id, so the customers count once. Are they separate steps of the restoration?",
    "ask.ids_used_again": "For {records:count row}, an earlier row has the same id but ended over "
    "a week before. They were joined as one outage. Are they separate outages?",
    "correction.no_id": "no record has this id. It may have been changed or filtered out: give the "
    "right id, or withdraw the correction.",
    "correction.not_there": "no record with this id has that row or start now. " + _CHOOSE,
    "correction.several_outages": "several outages have this id. " + _CHOOSE,
    "correction.several_rows": "several rows have this id, and the correction is of one. "
    + _CHOOSE,
    "correction.record_gone": "its record ({identity}) is gone, or has changed too much to be told "
    "from others. " + _CHOOSE,
    "correction.rewritten": "the line was rewritten, and its id now names another record than the "
    "one it was applied to. " + _CHOOSE,
    "correction.offer": "{id} in {place}: {identity}",
    "correction.unknown_id": "Not saved: no record has the id {id}.",
    "correction.which": "Not saved: it is not clear which record of {id} is meant, or the files "
    "have changed since. Correct it from a new version, or give its file and row or its identity.",
    "correction.leaves_no_start": "Not saved: the row would have no start. Correct the start "
    "first, or leave the row out.",
    "correction.leaves_year": "Not saved: the row would start in a year before 1900 or after 2100. "
    "Correct the start first, or leave the row out.",
    "correction.leaves_backwards": "Not saved: the row would end before it starts. If both times "
    "are wrong, correct the other first.",
    "correction.leaves_failing": "Not saved: the row would fail your check '{name}'.",
    "choice.set_newer": "You said that {newer} is a newer export than {older}.",
    "lost_input.lost_sources": "{records:count source} that {since} had {records:pick is|are} gone "
    "({names:some}), and with that the outages. Was that meant?",
    "repeated_ids.renumbered": "Source {source}: the same outages have other ids in "
    "{files:some 3}, and were matched by their asset and start. Each has its id from the newest "
    "export.",
}
