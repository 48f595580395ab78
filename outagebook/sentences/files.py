"""Message templates for adding and removing files, and for the list of choices.

A code that ends in a use, like `register`, has a variant for each value of `Use` that it needs.
"""

_NOT_USED = "{name} was added as “Not used”, and enters no figure. "
_WHAT_IT_IS = "If it is, choose that under “Taken as” on the Files page."

_PLANNED = {
    "file.plan.archive": "{name} would be read as outages.",
    "file.plan.register": "{name} would be the register of assets.",
    "file.plan.served": "{name} would give the customers served.",
    "file.plan.published": "{name} would give the published rates of earlier years.",
    "file.plan.corrections": "The lines of {name} would be added to your corrections.",
    "file.plan.unused": "{name} would be kept as “Not used”, and enter no figure.",
    "file.plan.also.register": "A sheet of it would be the register of assets.",
    "file.plan.also.served": "A sheet of it would give the customers served.",
    "file.plan.also.published": "A sheet of it would give the published rates of earlier years.",
    "file.plan.replaces": "There is another file named {name} already, which it would replace.",
    "file.plan.displaces.register": "It would take the place of {other}, the register now in use.",
    "file.plan.displaces.served": "It would take the place of {other}, which gives the customers "
    "served now.",
    "file.plan.overrides.register": "It would take the place of the assets that are taken from "
    "the outages now.",
    "file.plan.overrides.served": "It would take the place of the number of customers served that "
    "is given under Settings.",
    "file.plan.unlike": "It may be some other table, as its columns are unlike those of {usual}.",
    "file.plan.left_out": "One file would be left out: {problem}",
    "file.plan.rivals.register": "Only one file can be the register, but {names:join  and } look "
    "like one. Nothing was added. Add them one at a time.",
    "file.plan.rivals.served": "Only one file can give the customers served, but "
    "{names:join  and } look like such tables. Nothing was added. Add them one at a time.",
    "file.plan.nothing_yet": "Nothing was added.",
    "file.plan.confirm": "To go ahead, give `confirm=True` (with `outagebook add`, --yes).",
    "file.plan.replace_or_keep": "To go ahead, give `confirm=True`, or `if_exists='keep'` to "
    "keep both (with `outagebook add`, --yes or --keep-both).",
    "file.plan.outages_only": "To add only the outages, give `use='outages'` (with `outagebook "
    "add`, --as outages).",
}
_DONE = {
    "file.added_first": "Added {names:some} to data/incoming.",
    "file.first_unused": "{names:some} {number:pick is|are} taken as “Not used”, and "
    "{number:pick enters|enter} no figure. To use a file, change “Taken as” on the Files page.",
    "file.added.archive": "Added {name} as outages.",
    "file.added.register": "Added {name} as the register of assets.",
    "file.added.served": "Added {name} as the customers served.",
    "file.added.published": "Added {name} as published rates of earlier years.",
    "file.added.corrections": "The lines of {name} were added to your corrections.",
    "file.added.unused": _NOT_USED.strip(),
    "file.held.archive": _NOT_USED + "It does not look like a table of outages. " + _WHAT_IT_IS,
    "file.held.register": _NOT_USED + "It may be a register of assets. " + _WHAT_IT_IS,
    "file.held.served": _NOT_USED + "It may be a table of customers served. " + _WHAT_IT_IS,
    "file.held.published": _NOT_USED + "It may be a table of published rates. " + _WHAT_IT_IS,
    "file.replaced": "Replaced {name}. The earlier file is kept as {kept}.",
    "file.done.displaces.register": "It takes the place of {other}, which is kept.",
    "file.done.displaces.served": "It takes the place of {other}, which is kept.",
    "file.done.overrides.register": "The assets are no longer taken from the outages.",
    "file.done.overrides.served": "It takes the place of the number that was given under Settings.",
    "file.done.also.register": "A sheet of it is the register of assets.",
    "file.done.also.served": "A sheet of it gives the customers served.",
    "file.done.also.published": "A sheet of it gives the published rates of earlier years.",
    "file.namesake": "{name} cannot be left out without {other}, which has the same name. Rename "
    "one of the two.",
    "file.sheets_unused.register": "{name} no longer gives the register of assets.",
    "file.sheets_unused.served": "{name} no longer gives the customers served.",
    "file.same": "{name} is here already, so nothing was changed.",
    "file.left_out": "One file was left out: {problem}",
    "file.problem": "{problem}",
    "file.new_layout": "{name} has a layout of its own: check its columns on the Files page.",
    "file.removed": "Removed {name}. A copy is kept as {kept}.",
    "file.use.archive": "{name} is now read as outages.",
    "file.use.register": "{name} is now the register of assets.",
    "file.use.served": "{name} now gives the customers served.",
    "file.use.published": "{name} now gives the published rates of earlier years.",
    "file.use.unused": "{name} is now not used, and enters no figure.",
    "file.back_in_use": "{name} is in use again.",
}
_EFFECTS = {
    "effect.would.records": "Records that would be added: {added:,}; changed: {changed:,}; lost: "
    "{lost:,}.",
    "effect.did.records": "Records added: {added:,}; changed: {changed:,}; lost: {lost:,}.",
    "effect.would.no_records": "No record would be added, changed or lost.",
    "effect.did.no_records": "No record is added, changed or lost.",
    "effect.would.months": "There would no longer be any record in {months:months}.",
    "effect.did.months": "There is no longer any record in {months:months}.",
    "effect.would.failures": "Failures would go from {before:,} to {after:,}.",
    "effect.did.failures": "Failures go from {before:,} to {after:,}.",
    "effect.would.unit": "Rates would be per {after}, and no longer per {before}.",
    "effect.did.unit": "Rates are now per {after}, and no longer per {before}.",
    "effect.would.stops": "A run would then stop: {problem}",
    "effect.did.stops": "A run will stop: {problem}",
    "effect.would.unknown": "The records cannot be compared, as the files cannot all be read now.",
}
_QUESTIONS = {
    "stray_table.other_table": "{places:some 3} may not hold outages: the columns "
    "({headers:quoted 6}) are unlike those of {usual}. For now "
    "{records:count row} of it {records:pick counts|count}. If it is some other table, take it as "
    "“Not used” or remove it on the Files page (or with `outagebook remove`). Are these outages?",
}
_WRITTEN = {
    "written.incidents": "Rows with the same {names:join  and } are one outage.",
    "written.incidents.touching": "Rows with the same {names:join  and } that touch are one "
    "outage.",
    "written.incidents.near": "Rows with the same {names:join  and } that are at most "
    "{gap_min:,.0f} min apart are one outage.",
    "written.id": "Rows with the same {names:join  and } tell of the same outage, and the later "
    "file counts.",
    "written.planned_when": "Rows where “{header}” says {values:quoted} are planned work, not "
    "failures.",
    "written.without": "Rows where “{header}” says {values:quoted} are left out.",
    "written.where": "Rows where “{header}” says {values:quoted} are the only ones read.",
    "written.not_in_service": "Assets whose “{header}” says {values:quoted} are not in service.",
    "written.exclude": "The file {value} is not used.",
    "written.skip_sheets": "Sheets named “{value}” are not read.",
    "written.small_table_sheets": "Sheets named “{value}” are not read as outages, unless they "
    "list some.",
    "written.planned_files": "All the outages in “{value}” are planned work.",
    "written.quiet_months": "There was no outage in {value}.",
    "written.totals": "The row “{value}” is the sum of other rows.",
    "written.accepted_losses": "You answered yes to: {question}",
    "written.answered_no": "You answered no to: {question}",
    "written.confirmed": "You confirmed “{value}”, in answer to: {question}",
    "written.answer": "You answered yes to: {question} That set {setting}.",
    "written.question_by_id": "the question “{id}”.",
    "written.question_with_id": "{question} ({id})",
    "written.last_seen_by": "Of the rows of one outage, the latest by “{value}” counts.",
    "written.planned.all": "All of these outages are planned.",
    "written.planned.none": "None of these outages is planned.",
    "written.keep_equal_rows.true": "Equal rows are separate outages.",
    "written.merge_look_alikes.true": "Names that only look different are one name.",
    "written.keep_long_open.true": "Outages that have long been open are still out.",
    "written.hidden_sheets.read": "Hidden sheets are read.",
    "written.hidden_sheets.skip": "Hidden sheets are skipped.",
    "written.struck_rows.drop": "Rows that are struck out are left out.",
    "written.struck_rows.keep": "Rows that are struck out count.",
    "written.length_from.duration": "Where a duration and the times disagree, the duration counts.",
    "written.length_from.times": "Where a duration and the times disagree, the times count.",
    "written.swapped_dates.true": "A spreadsheet swapped the days and the months.",
    "written.swapped_dates.false": "A spreadsheet did not swap the days and the months.",
    "written.decimal": "The decimal mark is “{value}”.",
    "written.year_first.true": "In a date like 23/01/14, the year comes first.",
    "written.year_first.false": "In a date like 23/01/14, the year comes last.",
    "written.hour_ranges.true": "A time like 9-17 means from 9:00 to 17:00.",
    "written.hour_ranges.false": "A time like 9-17 means 9:17.",
    "written.fill_down.true": "An empty cell of “{header}” repeats the cell above.",
    "written.fill_down.false": "An empty cell of “{header}” does not repeat the cell above.",
    "written.merged_amounts.once": "An amount in a cell that is merged down counts once.",
    "written.merged_amounts.each": "An amount in a cell that is merged down counts in each row.",
    "written.duration_units": "The durations in {header} are in {value}.",
    "written.newer_exports": "{header} is a newer export than {values:some}.",
    "written.names_in_order.true": "Where nothing else tells, the export whose name sorts last is "
    "the newer.",
    "written.complete_exports": "“{value}” holds all the rows of its time, so the rows of older "
    "exports that it lacks were deleted.",
    "written.ids_used_again.true": "One number in two files, over a week apart, is two outages.",
    "written.renumbered.true": "Rows of two files with one asset and start are one outage, "
    "whatever their numbers.",
    "written.keep_equal_steps.true": "Equal rows with one number are separate steps.",
    "written.kinds.failure": "Rows where “{header}” says '{cell}' are failures.",
    "written.kinds.planned": "Rows where “{header}” says '{cell}' are planned work.",
    "written.kinds.load_shedding": "Rows where “{header}” says '{cell}' are ordered load shedding.",
    "written.kinds.no_outage": "Rows where “{header}” says '{cell}' are no outages.",
    "written.state_log.true": "Each row is a state that lasts until the asset's next row.",
    "written.length_unit": "The register's lengths are in {value}.",
    "written.metres_from": "In the register, a length of {value} or more is in metres.",
    "written.repeated_assets.sections": "Several rows of one asset in the register are its "
    "sections, and their lengths add up.",
    "written.repeated_assets.history": "Several rows of one asset in the register are its history.",
    "written.join_parts.false": "An outage of a tap or a section is not booked to its line.",
    "written.multiply_by": "The counts of customers served are multiplied by {value}.",
    "written.add_up": "The customers served are added up over “{value}”.",
    "written.taken_out": "You took this out of the settings: {rule}",
    "written.other": "The files are read with the setting {setting}.",
}

SENTENCES = _PLANNED | _DONE | _EFFECTS | _QUESTIONS | _WRITTEN
