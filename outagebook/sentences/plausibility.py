"""Message templates for the checks of plausibility.

Each says what was seen and where, and then the remedy. As a question, it ends by asking.
"""

_FIX_REGISTER = "If that is wrong, correct the register."
_FIX_SERVED = "If that is wrong, correct the customers served."
_FIX_RECORDS = "If that is wrong, correct the records or drop them."
_LEVELS = (
    "Durations in {places:some 3} from {first} to {last} are about {theirs:figure} min, against "
    "{usual:figure} min elsewhere."
)

_FOUND = {
    # The register.
    "total_asset": "In the register, '{name}' ({km:figure} km, {place}) is about the sum of other "
    "rows, so it may be a total that is counted beside its parts. Such rows: {names:quoted}.",
    "unit_column": "The register's column '{column}' gives units ({units:quoted}), but all lengths "
    "are read in one unit. If they differ, convert them in the file.",
    "long_asset": "In the register, '{name}' is {km:figure} km long ({place}), far more than is "
    "likely. Such lengths make {share:.0%} of the exposure: {names:quoted}. " + _FIX_REGISTER,
    "median_length": "Half of the register's assets are at least {median:figure} km long, such as "
    "'{name}' ({place}). If the lengths are not in kilometres, set `register.length_unit`.",
    "short_asset": "In the register, '{name}' is only {km:figure} km long ({place}), but it fails "
    "like a whole line. Such assets: {names:quoted}. " + _FIX_REGISTER,
    "no_length": "The register gives no length for {names:quoted} ({place}), so the rate is per "
    "asset and not per 100 km. If those are lines, give their lengths.",
    "rounded_name": "In the register, '{name}' ({place}) looks like an id that a spreadsheet "
    "rounded or took for a date, so several assets may have become one. Such names: "
    "{names:quoted}. If so, export the column as text.",
    "unused_length": "The register's column '{column}' is not used, but looks like more of the "
    "length, {more:figure} in all. If it belongs to the lines, add it to their length in the file, "
    "or name it under `register.columns`.",
    "circuits": "By the register's unused column '{column}', {names:quoted} {assets:pick has|have} "
    "more than one circuit ({place}), but each length counts once. For a rate per km of circuit, "
    "give each line the length of all its circuits.",
    "swapped_columns": "The register's lengths take few values and its voltages many, as for "
    "'{name}' ({km:figure} km, {place}). If the columns are swapped, name them under "
    "`register.columns`.",
    "unlike_asset": "In the register, '{name}' ({km:figure} km, {place}) has no outage and is not "
    "named like the assets that have. It may be a mean, an example or another name of an asset. "
    "Such rows: {names:quoted}. If so, leave them out with `register.without`.",
    "other_length": "The register gives '{name}' {km:figure} km ({place}), but its outage records "
    "state {stated:figure} km. They differ for {names:quoted}. " + _FIX_REGISTER,
    "length_jumps": "In the register, '{name}' is {least:figure} km long at one time and "
    "{most:figure} km at another ({place}). Such assets: {names:quoted}. If their rows are "
    "sections, set `register.repeated_assets: sections`; if a length is wrong, correct it.",
    "never_in_service": "The register never has {names:quoted} in service. The first is "
    "commissioned on {date} ({place}). " + _FIX_REGISTER,
    "unregistered": "The register lacks the assets of {failures:count failure}, which therefore "
    "have no exposure: {names:quoted} ({place}). If the register should have them, add them or "
    "give their names under `register.renamed`.",
    "out_of_service": "By the register, {failures:count failure} happened to assets that were not "
    "in service: {names:quoted} ({place}). If that is wrong, correct the register's dates.",
    "asset_twice": "In the register, '{name}' ({place}) seems to be listed under another name too, "
    "and may be counted twice. Such rows: {names:quoted}. If so, remove them from the register.",
    "silent_value": "None of the {records:count outage} is of an asset whose '{column}' in the "
    "register is {values:quoted 3}, such as '{name}' ({place}). These make {share:.0%} of the "
    "exposure. If they are not in service, or their outages are not in the files, leave them out "
    "with `register.without`.",
    "silent_assets": "No outage is of {assets:count asset} in the register, which make {share:.0%} "
    "of the exposure, far more than chance explains: {names:quoted} ({place}). If the outages "
    "cover only a part of the register, keep only that part.",
    "voltage": "The register has a voltage of {kv:figure} kV ({place}). If it is in volts, convert "
    "it in the file.",
    # The customers served.
    "year_as_served": "The customers served in {year} are {year} ({place}), so the year may be "
    "read as the count. If so, name the right column under `customers_served.columns`.",
    "fractional_served": "The customers served are {customers:g} ({place}), which is no whole "
    "number. It may be in thousands, or its dot or comma may separate thousands. " + _FIX_SERVED,
    "total_served": "Among the customers served, '{name}' ({customers:figure}, {place}) is about "
    "the sum of other rows, so it may be a total that is added to its parts. Such rows: "
    "{names:quoted}.",
    "served_twice": "Among the customers served, '{name}' ({place}) seems to be listed under "
    "another name too, and may be counted twice. Such rows: {names:quoted}. " + _FIX_SERVED,
    "served_jumps": "The customers served go from {old:figure} to {new:figure} in {month:month} "
    "({place}). " + _FIX_SERVED,
    "other_total": "The total of customers served in {month:month} is {total:figure} ({place}), "
    "but the groups add up to {sum:figure}. The total is used. " + _FIX_SERVED,
    "more_than_served": "An outage interrupts {customers:figure} customers where {served:figure} "
    "are served ({place}). That is so in {records:count record}. If that is wrong, correct the "
    "records or the customers served.",
    "large_served": "'{name}' has {customers:figure} customers served ({place}), far more than the "
    "others and than its interruptions suggest. Such rows: {names:quoted}. " + _FIX_SERVED,
    "unlisted_feeders": "The customers served are summed over feeders, but {names:quoted} had "
    "interruptions and no count ({place}). If they have customers of their own, add their counts.",
    "silent_served": "No outage is of {names:quoted} ({place}), where {share:.0%} of the customers "
    "are served. If the outages cover only a part of the network, count only its customers.",
    "all_interrupted": "The usual failure interrupts {customers:figure} of the {served:figure} "
    "customers served. If that is wrong, check the column of customers interrupted, and the "
    "customers served.",
    # The records and their totals.
    "future": "Dates lie in the future in {records:count record}, from {date} ({place}). If they "
    "are mistyped or of another calendar, correct them.",
    "day_zero": "Dates lie where computers begin to count in {records:count record}, from {date} "
    "({place}). If they stand for no date, or are misread numbers, correct them.",
    "total_record": "A record's customers or duration are the sum of other rows ({place}), so it "
    "may be a total and no outage. That is so in {records:count record}. If they are totals, "
    "drop them.",
    "outage_twice": "Another file or sheet has the same outage as {records:count failure}, at "
    "about the same time or in another time zone ({place}). Each counts. If they are repeats, "
    "remove them from one export.",
    "same_end": "On different days, {records:count failure} end at {clock} ({place}). If a system "
    "closed them then, correct their ends.",
    "same_duration": "On different days, {records:count failure} last exactly {minutes:,} min "
    "({place}). If that stands for an unknown duration, correct them.",
    "long_outage": "A failure lasts {hours:figure} h ({place}), far longer than the others. That "
    "is so in {records:count record}. If an end or a duration is mistyped, correct it.",
    "many_customers": "A failure of ordinary duration interrupts {customers:figure} customers "
    "({place}), far more than the others. That is so in {records:count record}. " + _FIX_RECORDS,
    "stray_year": "The period takes in {years:spans} for only {records:count record} "
    "({places:join ; }). If a year is mistyped, correct it; else set `period`.",
    "copied_year": "The outages of {years[1]} repeat {shared:,} of those of {years[0]} to the "
    "minute. If one file is a copy of the other, replace it.",
    "cut_off": "{place} has {records:,} rows, which is the most that a spreadsheet holds. If the "
    "export was cut off there, export it in parts.",
    "duration_scale": _LEVELS + " If they are in another unit, set `duration_units` or correct the "
    "file.",
    "counted_rows": "The unused column '{header}' looks like a count of outages ({total:,} in "
    "{records:count row}), but each row counts as one. If so, give a file with a row for each "
    "outage.",
    "running_total": "The customers in {places:some 3} rise with every day, like a running total. "
    "If they are one, give each outage's own customers.",
    "customers_scale": "Outages in {places:some 3} from {first} to {last} interrupt about "
    "{theirs:figure} customers, against {usual:figure} elsewhere. If the column counts something "
    "else there, correct the file.",
    "usual_duration": "The usual outage in {files:some 3} lasts {hours:figure} h "
    "({minutes:figure} min). If that is wrong, check which columns give the end and the duration, "
    "and the duration's unit.",
    "all_momentary": "Of the {of:,} unplanned outages in {places:some 3}, {records:,} are too "
    "short to count as failures. If that is wrong, check which columns give the end and the "
    "duration, and the duration's unit.",
    "customer_minutes": "The customers in {places:some 3} are whole multiples of the outages' "
    "minutes, as customer-minutes are. If they are those, name their column as `customer_minutes` "
    "under `columns`.",
    "ends_next_day": "The end's time of day is before the start's in {records:,} of {of:,} records "
    "of {places:some 3}, so they are taken to end the next day. If the start and the end are "
    "swapped, name them under `columns`.",
    "fractional_customers": "The customers interrupted are no whole number in {records:,} of "
    "{of:,} records of {places:some 3}. If they are in thousands, a share or a load, correct the "
    "file or choose another column.",
    "stated_minutes": "The customer-minutes stated in {places:some 3} are {times:figure} times the "
    "customers times the minutes. The stated ones are used. If that is wrong, check their unit.",
    "without_customers": "No customers are read for {records:,} of {of:,} failures in "
    "{places:some 3}, so they add nothing to the indices. If they had customers, fill them in or "
    "name their column.",
    "without_duration": "No duration is read for {records:,} of {of:,} failures in "
    "{places:some 3}, so they add nothing to SAIDI. If it is known, fill it in or name its column.",
    "rate": "The failure rate is {rate:figure} per {unit}, which no usual network has. Check the "
    "unit of the register's lengths, and that the register and the outages are of one network.",
    "high_saifi": "SAIFI is {value:figure} in {year}, which is more than any usual network has. "
    "Check the customers served, and the column of customers interrupted.",
    "low_saifi": "SAIFI is only {value:figure} in {year}, which is less than any usual network "
    "has. Check the customers served, and the column of customers interrupted.",
}

SENTENCES: dict[str, str] = {
    **{f"plausibility.{name}": text for name, text in _FOUND.items()},
    **{
        f"plausibility.ask.{name}": f"{text} Is it right as it is?" for name, text in _FOUND.items()
    },
    "plausibility.ask.in_seconds": _LEVELS + " Are they in seconds?",
    "plausibility.ask.in_minutes": _LEVELS + " Are they in minutes?",
    "plausibility.ask.in_hours": _LEVELS + " Are they in hours?",
    "plausibility.ask.in_days": _LEVELS + " Are they in days?",
    "doubtful_cells.unit_column": "The unused column '{header}' of {file} gives several units "
    "({units:quoted}), but all durations are read in one. If they differ, write the unit in each "
    "duration's cell, like 2 h. Is it right as it is?",
    "doubtful_rows.invalid": "Of {of:count record}, {records:,} are invalid and in no figure "
    "({place}). If they are outages, correct them; if not, drop them. Is it right as it is?",
    "coverage_gap.empty_months": "There is no record from the start of {first:month} to the end of "
    "{last:month}, where about {usual:,.0f} would be usual. If an export or a page of it is "
    "missing, add it. Is it right as it is?",
    "plausibility.choice.metres": "Lengths of {least:figure} or more are in metres.",
    "plausibility.choice.total": "Such rows are totals, and are left out.",
    "plausibility.choice.thousands": "The customers served are in thousands.",
}
