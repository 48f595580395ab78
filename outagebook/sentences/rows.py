"""Message templates for questions on kinds of row, logs of states and columns that are not read."""

_SAYS = "In {records:count row}, '{header}' says {values:quoted 3}."

SENTENCES = {
    "ask.load_shedding": _SAYS + " Are those ordered load shedding, which is no failure?",
    "ask.no_outage": _SAYS + " Are those rows notices, and no outages?",
    "ask.kind": _SAYS + " That is known neither as forced nor as planned. What does it mean?",
    "ask.codes": "The column '{header}' holds only {values:quoted 8}, and all of them count "
    "as failures. Which one marks planned outages?",
    "ask.likely_code": "The column '{header}' holds only {values:quoted 8}, and all of them "
    "count as failures. Does '{value}' mark planned outages?",
    "ask.timed": _SAYS + " Unlike the others, those rows begin in working hours or on the half "
    "hour. Are they planned outages?",
    "choice.failure": "It is a failure.",
    "choice.planned": "It is planned.",
    "choice.load_shedding": "It is ordered load shedding.",
    "choice.no_outage": "It is no outage.",
    "choice.planned_code": "The value '{value}' marks planned outages.",
    "ask.states": "The rows have no end, and '{header}' holds states of being out, like "
    "{others:quoted 1}, and of not being out, like {values:quoted 1}. "
    "Is each row a state that lasts until the asset's next row, with no outage "
    "during {values:quoted 3}?",
    "choice.state": "The rows are states, and there is no outage during '{value}'.",
    "ask.directions": "In {records:count row}, the start and end are those of another row, with "
    "{headers:quoted} the other way round. Is each such pair one outage, with a row for each "
    "direction?",
    "ask.twins": "In {records:count row}, the '{header}', the start and the end are those of "
    "another row. Are such rows the parts of one outage?",
    "ask.same_place": "In {records:count row}, the start and the '{header}' are those of another "
    "row, as when supply is restored in steps. Are such rows the parts of one outage?",
    "ask.asset_column": "No header names the asset, and the values of '{column}' recur like "
    "names of assets. Does that column name the asset?",
    "ask.cause_column": "No header names the cause, and the values of '{column}' could be "
    "causes. Does that column give the cause?",
    "choice.column": "It is '{column}', with values like {examples:quoted 3}.",
    "inferred.no_id": "'{header}' holds too few values to tell the outages apart",
    "inferred.sum": "it equals the sum of the other columns of customers",
    "inferred.parts": "each counts the customers of one class",
    "inferred.kinds_of_part": "'{header}' holds kinds of part, which name no asset",
}
