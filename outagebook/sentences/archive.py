"""Message templates for findings on records and archives. A code begins with its `checks` key."""

_BREAK = (
    "in {years:spans}: {failures:,} against about {usual:,.0f} a year before it. If the rules of "
    "reporting changed, trends and models across that year mislead; `model.first_year` cuts it off."
)
_GAP = (
    "where about {usual:,.0f} would be usual. If an export is missing, that year's rate is too low."
)
_EARLY = "Their rates are too low; set `period: {{first: '{first}'}}`."

SENTENCES = {
    "expectation": "{records:count record} failed the check '{name}', such as {places:some 3}.",
    "reporting_break.jump": f"The count of failures jumps {_BREAK}",
    "reporting_break.collapse": f"The count of failures collapses {_BREAK}",
    "coverage_gap.years": "The archive does not cover {years:spans}: shown as missing, not as 0. "
    "A year that truly had no outage goes in `period.covered_years`.",
    "coverage_gap.month": "There is no record in {first:month}, " + _GAP,
    "coverage_gap.months": "There is no record from {first:month} to {last:month}, " + _GAP,
    "carry_overs.open": "The years before {year} hold only carry-overs: {records:count outage} "
    "that had not ended when {year} began. " + _EARLY,
    "carry_overs.left_out": "The {span} before {first} hold only carry-overs: "
    "{records:count outage} that had not ended by then. The period begins after them; "
    "`period.first` overrules that.",
    "carry_overs.early": "The years before {year} hold only {records:count record}, which may be "
    "mistyped ({places:join ; }). " + _EARLY,
    "carry_overs.late": "The period runs to {last_year} for only {records:count record}, after "
    "none since {year}: {places:join ; }. If a year is mistyped, correct it; else set "
    "`period.last`.",
    "copied_year.year": "{shared:,} of the {records:,} records of {years[1]} repeat those of "
    "{years[0]} to the minute but for the year. One year's file may be a copy of the other's.",
    "copied_year.file": "Every record of {file} stands in another file too ({detail}). If it "
    "should hold another year, the wrong file was exported.",
    "uneven_files.invalid": "Most records of {file} are invalid ({records:,}; mostly: {reason}).",
    "uneven_files.column": "Source {source}: no column for {column} was found in {places:some 3}, "
    "though other files have one. If it is spelt otherwise there, add that under `columns`.",
    "uneven_files.mark": "The column '{header}', by which rows are planned or left out, is not in "
    "{places:some 3}, so all rows there count. If it is spelt otherwise, add that header too.",
    "uneven_files.planned_heading": "A heading speaks of planned outages ({place}), but only a "
    "column marks one as planned. If the rows under it have none, they count as failures.",
    "repeated_ids.row_numbers": "Source {source}: the ids start again in each file or sheet "
    "({files:some 3}), so one id may name several outages.",
    "repeated_ids.in_file": "Source {source}: ids repeat within a file ({different:count id} on "
    "{records:,} rows: {ids:some 3}). Each row counts as an outage; if they are the parts of "
    "one, set `incidents: {{by: id}}`.",
    "repeated_ids.rounded": "A spreadsheet has rounded {records:count id} in {place}, such as "
    "{id}, so outagebook made its own. Export the column as text to keep them.",
    "conflicts.id": "Source {source}: files disagree on {records:count record} ({ids:some}). The "
    "newer export won.",
    "conflicts.no_id": "{records:,} records share their asset and start with one in another file, "
    "such as {places:join  and }. Each counts; if they tell of one outage, remove the older export "
    "or drop them by a correction.",
    "unregistered_assets": "The register lacks {assets:count asset}: {names:some}. Their failures "
    "count but add no exposure, which overstates the rates.",
    "register_mismatch.out_of_service": "{records:count record} fell before commissioning or "
    "after retirement ({names:some}). They count; check the register's dates.",
    "register_mismatch.no_length": "The register gives no length for {assets:count asset} "
    "({names:some}), so any group that holds one is rated per asset-year.",
    "register_mismatch.factor": "{records:count record} and the register disagree on {factor} "
    "({names:some}). The records' value is used.",
    "unmapped_causes": "The classification lacks {different:count cause} ({causes:some}), behind "
    "{failures:count failure}. They stand under 'Not classified'; add them to `causes` (in "
    "params.yaml).",
}
