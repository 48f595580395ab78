"""Message templates for the control totals of the inputs."""

SENTENCES = {
    "totals.outages": "From {first} to {last} there {outages:pick is|are} {outages:count outage}, "
    "with {failures:count failure} among them.",
    "totals.rows": "From {first} to {last} there {outages:pick is|are} {outages:count row}, of "
    "which {failures:,} {failures:pick is|are} of failures.",
    "totals.median_h": "The median failure lasts {median:figure} h, and the longest "
    "{longest_h:figure} h.",
    "totals.median_min": "The median failure lasts {median:figure} min, and the longest "
    "{longest_h:figure} h.",
    "totals.no_durations": "No failure has a known duration.",
    "totals.failed_assets": "The failures are of {assets:count asset}.",
    "totals.interrupted": "They interrupt {customers:count customer} in all.",
    "totals.unused": "Columns not used: {columns:some 30}.",
    "totals.all_used": "Every column is used.",
    "totals.assets": "On {day}, {assets:count asset} {assets:pick is|are} in service.",
    "totals.length": "Their length is {km:,.1f} km, and the longest is '{name}' with "
    "{longest:,.1f} km.",
    "totals.voltage": "At {kv} kV there {assets:pick is|are} {assets:count asset} with "
    "{km:,.1f} km.",
    "totals.no_length": "No length is read for {assets:count asset}.",
    "totals.not_in_service": "The register also has {assets:count asset} not in service then.",
    "totals.served": "The customers served are {customers:figure}.",
    "totals.served_in": "In {year} the customers served are {customers:figure}.",
    "totals.served_groups": "The table has {count:count group}: {names:some}.",
    "totals.served_assets": "The table has {count:count feeder}: {names:some}.",
}
