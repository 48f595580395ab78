"""Message templates for questions to the user, and for the reasons behind inferred settings.

A question's first sentence says what was seen, and is `init`'s reason where it is sure.
"""

_ROWS = "{records:count row}"
_HAVE = _ROWS + " {records:pick has|have}"
_BEGIN = _ROWS + " {records:pick begins|begin}"
_SAYS = "In " + _ROWS + ", '{header}' says {values:quoted 3}."
_MEANT = "Was that meant?"
_ONE = " Are such rows the parts of one outage?"

SENTENCES = {
    "figure.failures": "the count of failures",
    "figure.exposure": "the exposure",
    "figure.rate": "the failure rate",
    "figure.exposure_with_unit": "the exposure (in units of {unit})",
    "figure.rate_with_unit": "the failure rate (per {unit})",
    "figure.median_h": "the median restoration time (h)",
    "figure.saidi_min": "SAIDI (min)",
    "figure.saidi_h": "SAIDI (h)",
    "figure.saifi": "SAIFI",
    "figure.saidi_without_med_min": "SAIDI without major events (min)",
    "figure.saifi_without_med": "SAIFI without major events",
    "figure.length_km": "the length in service (km)",
    "figure.length_miles": "the length in service (miles)",
    "figure.customers_served": "the number of customers served",
    "impact.fall": "Failures would fall from {now:,} to {then:,}.",
    "impact.rise": "Failures would rise from {now:,} to {then:,}.",
    "impact.same": "Failures would stay at {now:,}.",
    "impact.move": "Over the whole period, {figure} would go from {now:,} to {then:,}.",
    "impact.move_in_year": "In {year}, {figure} would go from {now:,} to {then:,}.",
    "impact.if_wrong": "If it is wrong, {figure} of the whole period could be {then:,} and not "
    "{now:,}.",
    "impact.if_wrong_in_year": "If it is wrong, {figure} in {year} could be {then:,} and not "
    "{now:,}.",
    "impact.unit": "Rates would be per {then}, and no longer per {now}.",
    "impact.gained": "The report would give {figure}, which it lacks now.",
    "impact.gained_in_year": "The report would give {figure} for {year}, which it lacks now.",
    "impact.lost": "The report would no longer give {figure}.",
    "impact.lost_in_year": "The report would no longer give {figure} for {year}.",
    "impact.slight": "If it is wrong, the headline figures move little.",
    "impact.unknown": "If it is wrong, the headline figures may be too.",
    "impact.failed": "What it would change is not known, as its trial stopped: {problem}",
    "impact.unreadable": "The files cannot be read with that setting.",
    "answer.choice": "If you answer '{name}': {text}",
    "answer.as_now": "The figures stay as they are.",
    "answer.as_meant": "It is as it should be.",
    "answer.missing": "Something is missing.",
    "answer.confirm": "It is right. You are asked again only if the value changes.",
    "answer.stays_open": "It is wrong. The question stays open until the input is corrected.",
    "answer.logged": "You answered '{name}' to this question: {question}",
    "answer.wrote": "Wrote {setting} in params.yaml.",
    "answer.wrote_in_source": "Wrote {setting} under the source {source} in params.yaml.",
    "answer.put_back": "Put the input back and run again. Until then, versions are provisional.",
    "answer.correct_it": "Nothing was written. Correct the input and run again; until then, the "
    "question stays open.",
    "ask.planned": _SAYS + " Are those outages planned?",
    "ask.cancelled": _SAYS + " Should they be left out, as outages that did not happen?",
    "ask.all_planned": "The name, title or headers of {names:some 3} speak of planned outages, but "
    "no row of {records:,} is marked so. Are they all planned?",
    "ask.same_id": "The ids repeat: " + _HAVE + " the id of an earlier row close in time." + _ONE,
    "ask.continued": _HAVE + " the id of a row in the next file that begins before or soon after "
    "it ends." + _ONE,
    "ask.weeks_apart": "In {records:count row}, the {topic} of an outage comes back over a week "
    "after it ended. Are those separate outages?",
    "ask.id": "In {records:count row}, '{header}' is that of another row with the same or an "
    "adjoining time. Is it the outage's id?",
    "ask.looks": _HAVE + " the id of another and a different '{header}', like versions of a notice "
    "or looks at a live feed. Does the latest of each outage replace the earlier ones?",
    "ask.exports": _HAVE + " the '{header}' and the start of a row in another file. Does the later "
    "file tell of the same outage again?",
    "ask.midnight": _BEGIN + " at the midnight at which a row of the same '{header}' ends." + _ONE,
    "ask.touching": _BEGIN + " during or at the end of an earlier row of the same '{header}', far "
    "more than chance would give." + _ONE,
    "ask.readings": _HAVE + " no length and a row of the same '{header}' {step_min:g} min before, "
    "like regular readings. Is each unbroken run of them one outage?",
    "ask.same_start": _BEGIN + " together with another, and no column names an asset, as when "
    "each place has its own row." + _ONE,
    "ask.equal_rows": _HAVE + " no id and the same cells as another row, with too little in them "
    "to be sure that they are repeats. Are they separate outages?",
    "ask.asset": "In '{asset}', {names:count name} (like '{example}') {names:pick stands|stand} "
    "under more than one '{header}'. Is an asset named by both columns?",
    "ask.look_alikes": "Among the assets, {names:count name} {names:pick looks|look} like another, "
    "such as '{example}' and '{usual}'. Are they the same, so that there are {after:,} assets and "
    "not {before:,}?",
    "ask.still_out": "{records:count failure} {records:pick has|have} been open far longer than "
    "the longest closed one lasted ({longest_h:,.1f} h), so the length is taken as unknown. "
    "{records:pick Is it|Are they} really still out?",
    "ask.length": "No end or duration is read, but '{header}' looks like the {topic}. Is it?",
    "lost_input.undelivered": "The source {source} has no record in {months:months}, where about "
    "{usual:,.0f} would be usual, so that time is left out as not delivered. Was it truly without "
    "outages?",
    "lost_input.never_delivered": "The source {source} still has no record in {names:some}, though "
    "later months have come, and that time now counts as without failures. Was it truly so?",
    "lost_input.lost_records": "{records:count row} of the source {source} that {since} had "
    "{records:pick is|are} gone, from {months:months}; {files:some 3} changed or went. " + _MEANT,
    "lost_input.lost_assets": "{records:count asset} that the register had in {since} "
    "{records:pick is|are} gone ({names:some}), and with that the exposure. " + _MEANT,
    "lost_input.lost_corrections": "The corrections that {since} applied to {records:count record} "
    "are gone ({names:some}). " + _MEANT,
    "planned_unknown.no_mark": "No mark of planned outages was recognised in the source {source}, "
    "so any that it has count as failures. If a column marks them (unread columns of few values: "
    "{columns:quoted}), name its values under `planned_when`; if the source holds none or only "
    "those, set `planned: none` or `planned: all`.",
    "planned_unknown.by_cause": "In the source {source} only the words of the cause tell planned "
    "outages, so planned work under other words counts as failures. Check the table of causes, and "
    "add any such under `planned_when`.",
    "doubtful_rows.planned_in_text": "In {records:count row} the free text of '{header}' mentions "
    "planned work ({values:quoted 2}). They count as failures; those that are planned go under "
    "`planned_when`.",
    "doubtful_rows.totals": "'{header}' looks like a count of outages ({total:,} in "
    "{records:count row}), but each row counts as one. Give a file with a row for each outage.",
    "inferred.header": "by its header",
    "inferred.follows": "it follows the start in {share:.0%} of the rows",
    "inferred.precedes": "it is followed by the end in {share:.0%} of the rows",
    "inferred.only_time": "it holds the earliest times",
    "inferred.difference": "it equals the end minus the start",
}
