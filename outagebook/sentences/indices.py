"""Message templates for findings on the customer indices."""

_WHERE = "The first: {places:join ; }."
_COUNT_REMEDY = "Give it under `customers_served`."

SENTENCES = {
    "indices.no_count": "The count of customers served is missing or zero for {group} in "
    "{months:months}, so that has no index. " + _COUNT_REMEDY,
    "indices.more_without_count": "Counts of customers served are also missing for {groups:some}. "
    "The notes in tables/indices.csv have the months.",
    "indices.no_group_counts": "No count of customers served is given for {groups:some}, so these "
    "have no index for any month. Give `customers_served` a file with a column for the groups.",
    "indices.no_customers": "There are no customer indices, as no column of customers is read. "
    "Name it in a source: `columns: {{customers: <its header>}}`.",
    "indices.not_served": "There are no customer indices, as `customers_served` is not set.",
    "indices.outside": "The system's indices leave out {records:count record} of groups that have "
    "no count of customers served. " + _WHERE,
    "indices.more_than_served": "More customers are interrupted than served in "
    "{records:count record}, so the indices may be too high. " + _WHERE,
    "indices.count_jumps": "The customers served of {group} go from {old:,.0f} to {new:,.0f} in "
    "{month:month}. Check both counts.",
    "indices.unlisted_feeders": "The customers served are summed over feeders, but "
    "{assets:quoted} had interruptions and no count, so the indices may be too high.",
    "indices.unknown": "Records without customers: {customers}; without a length: {length}.",
    "indices.unknown_customers": "The customers are not known in {records:count record}, so the "
    "indices are too low. " + _WHERE,
    "indices.unknown_length": "The length is not known in {records:count record}, which SAIFI "
    "counts and SAIDI cannot, so SAIDI and CAIDI are too low. " + _WHERE,
    "indices.still_on": "{share:.0%} of SAIDI comes from {records:count record} with no end, taken "
    "to last to the period's end. " + _WHERE,
    "indices.stated_minutes": "The stated customer-minutes are {times:.3g} times the customers "
    "times the minutes. They were used: check their unit, and that no row repeats its whole "
    "incident's. With `columns: {{customer_minutes: []}}` they are not read.",
    "indices.carried_on": "{share:.0%} of SAIFI comes from {records:count record} beginning just "
    "as another of the same incident ends. If those customers stayed off, SAIFI counts them twice "
    "and is too high: set `indices.still_off: true`. " + _WHERE,
    "indices.total_kept": "A correction changed the times or customers of {records:count record} "
    "whose stated customer-minutes are not their product, and these were kept. If they changed "
    "too, add a correction of `customer_minutes`. " + _WHERE,
    "indices.no_feeder_count": "The count of customers served is missing for {assets:quoted} in "
    "{months:months}, so the sum of the others is not used. Give it, or 0 where there are none.",
    "indices.no_records": "Customers are served in {groups:quoted}, but no record has that {by}. "
    "If the records call it otherwise, use their name; if they leave it out, the system's indices "
    "are too low.",
    "indices.no_group": "{share:.0%} of SAIFI comes from {records:count record} with no {by}, so "
    "the groups' indices are too low. " + _WHERE,
    "indices.other_total": "The total of customers served in {month:month} is {total:,.0f}, but "
    "the groups add up to {sum:,.0f}. The total was used for the system.",
    "indices.cut_short": "The scorecard's month has no record after {last}, which is unusual here. "
    "If the archive was exported then, its figures are too low: set `period.last` to that day.",
    "indices.short_history": "Under the rule {rule}, the threshold of major events for {year} "
    "rests on only {days:count day}. Give `indices.rules.major_events.threshold_min`, or add "
    "earlier years.",
    "indices.unmet": "The rule {rule} names {unmet:quoted} for {column}, which no record has. The "
    "values are {seen:quoted 10}.",
    "indices.no_exclusions": "The rule {rule} leaves nothing out, but {preset} exempts some "
    "interruptions, such as loss of upstream supply. Name their rows in `indices.rules.without`.",
    "indices.other_year": "The rule {rule} is given for another year than that of {preset}, which "
    "has `first_month: {usual}`.",
    "indices.no_planned": "The rule {rule} counts planned interruptions, but no record is marked "
    "as one. If they are kept apart, add them as a source.",
    "indices.uncategorised": "{share:.0%} of SAIDI has causes that fit no category of IEEE 1782, "
    "and stands under Other: {causes:quoted}. Place them under `indices.categories`.",
    "indices.no_ids": "Not given: {records:count record} of this year name no single customer.",
    "scorecard.part_year": "Part of the year so far has no figure, so its end is not judged.",
    "scorecard.few_years": "Judging the year's end needs {fewest} earlier years of this figure.",
}
