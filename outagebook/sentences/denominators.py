"""Message templates for findings on the register, the customers served and what a table is."""

SENTENCES = {
    # How the register was read
    "register.added_up": "The lengths of {records:count row} of the register were added up, as the "
    "sections, circuits or former parts of {assets:count asset}, such as '{asset}'.",
    "register.mixed_sections": "The sections of {assets:count asset} differ in {factor}, as those "
    "of '{asset}' do ({place}). The whole asset counts under the value of its longest section.",
    "register.rounded_ids": "A spreadsheet has rounded the ids in {records:count row} of the "
    "register to the id of another row, such as '{asset}' ({place}). Each row counts as an asset, "
    "but their outages cannot be told apart. Export the ids again as text. Is each row another "
    "asset?",
    "register.equal_rows": "The register repeats {records:count row}, such as that of '{asset}' "
    "({place}), and each counts once. Are they repeats, or separate sections or circuits?",
    "register.equal_sections": "All the sections of '{asset}' have the same length, "
    "{length_km:,.6g} km ({place}), which counts once. Is it the length of each section, or of "
    "the whole line?",
    "register.sections_or_history": "The register has several rows for {assets:count asset}, and "
    "each replaces the last: '{asset}' goes from {length_km:,.6g} to {next_km:,.6g} km ({place}). "
    "Are such rows the sections of a line, or its history?",
    "register.same_dates": "The register has several rows with the same dates for "
    "{assets:count asset}, such as '{asset}' ({place}), and their lengths are added up. Are they "
    "sections, or does the last row hold?",
    "register.renamed": "The remarks in {records:count row} of the register name another line of "
    "the same length, and both count: '{old}' and '{new}' ({place}). Are such lines one, under its "
    "former and its present name?",
    "table.footnote": "The note “{note}” is about {records:count row}, such as {place}, and their "
    "numbers are read as they stand. If the note changes them, correct the file; a length may "
    "have its own unit, like 14.2 mi. Are the numbers right as they stand?",
    "choice.sections": "They are sections or circuits, and their lengths add up.",
    "choice.history": "Each row replaces the one before it.",
    "choice.once": "The length counts once.",
    # What its columns mean
    "register.asset": "In {place}, '{header}' names the assets. Should it be read so?",
    "register.asset_of_records": "In {place}, '{header}' has {found:,} of the {named:,} assets "
    "that the outages name, and '{used}' has {now:,}. Does '{header}' name the assets?",
    "register.length": "In {place}, {headers:quoted} {columns:pick looks|look} like the length. "
    "Should the length be read from there?",
    "register.lengths_by_year": "In {place}, the columns {headers:quoted 3} may hold each year's "
    "lengths, but no unit is named. Are they in kilometres?",
    "register.commissioned": "In {place}, '{header}' looks like the day on which an asset went "
    "into service. Should an asset count only from that day?",
    "register.retired": "In {place}, '{header}' looks like the day on which an asset was retired. "
    "Should an asset count only until that day?",
    "register.status": "In {place}, '{header}' says {values:quoted} of {records:count row}. Should "
    "they be left out, as assets that are not in service?",
    "register.heading": "In {place}, {records:count row} {records:pick stands|stand} under the "
    "heading '{header}'. Should they be left out, as assets that are not in service?",
    "register.sheet": "The sheet '{header}' of {place} is named for assets that are not in "
    "service, and has no dates. Should its {records:count row} be left out?",
    "register.column": "In {place}, '{header}' is read as `{key}`.",
    "register.parts_joined": "The outages of {parts:count name} of taps and sections, such as "
    "'{part}', are booked to their lines. To keep them apart, set `register.join_parts: false`.",
    "register.rounded_in_records": "A spreadsheet has rounded {assets:count name} of assets, such "
    "as '{asset}', so several assets may count as one. Export the ids again as text. Is each of "
    "these names one asset?",
    # How the customers served were read
    "served.scaled": "The counts of customers served are multiplied by {scale:,.0f}, as their "
    "header, their title or `customers_served.multiply_by` says ({place}).",
    "served.totals": "Among the customers served, {names:quoted} are not added to the rest, as "
    "other rows count the same customers.",
    "served.classes": "The customers served are the sum of {names:quoted}, where no row has their "
    "total.",
    "served.more_classes": "In {place}, the classes of customers are added up without "
    "{headers:quoted}. Are those customers too, to be added?",
    "served.averaged": "The customers served are the mean of the counts at the start and at the "
    "end of each period.",
    "served.spread": "The customers served were counted less often than monthly. The counts of "
    "{dates:count date} also stand for {months:count month} next to them.",
    # What a table is
    "table.sheets": "The table is on {sheets:quoted}, among the workbook's other sheets.",
    "table.unsure.register": "it may be a register, but little shows that; if it is, name it in "
    "`register`",
    "table.unsure.served": "it may be the customers served, but little shows that; if it is, name "
    "it in `customers_served`",
    "table.unsure.published": "it may be a published series of rates, but little shows that; if "
    "it is, name it in `published`",
    "table.stray": "it does not look like a table of outages; if it is one, take it out of "
    "`exclude`",
    "table.second": "{other} is of the same kind, and only one can be used",
}
