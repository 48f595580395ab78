"""Notes on the statistics and the model."""

_RATES = {
    "rate.short_period": "The period covers only {days:count day}, and a yearly rate needs "
    "{needed}.",
    "trend.few_years": "A trend needs {needed} complete years, not {found}.",
    "trend.few_failures": "Too few years have failures to estimate a trend.",
    "asset.no_exposure": "The register gives this asset no exposure.",
    "equipment.no_register": "Figures for one asset need a register.",
    "equipment.shared_exposure": "The register has no {column} column, so exposure is that of "
    "all assets.",
    "equipment.unknown_length": "Downtime leaves out failures of unknown length: {failures}.",
    "customers.not_served": "The number of customers served is not given.",
    "customers.left_out": "Left out for unknown length or customers: {interruptions}.",
    "customers.no_threshold": "Major event days need at least two days with interruptions in "
    "earlier years.",
    "customers.short_history": "The threshold rests on {found} of {wanted} years.",
}
_DURATIONS = {
    "fit.no_durations": "There are no durations to fit.",
    "fit.all_open": "Every outage is still open, so no law can be fitted.",
    "fit.one_duration": "One duration is too few to fit.",
    "fit.all_equal": "The durations that ended are all equal, so their spread cannot be estimated.",
    "fit.left_out": "Failures of unknown or zero length, not fitted: {failures}.",
    "fit.lower_bound": "The longest outage is still open, so the empirical mean is a lower bound.",
    "law.few_durations": "Testing the law needs {needed} durations that ended.",
    "law.coarse": "The durations are too coarse to test the law.",
    "law.rejected": "The lognormal law is rejected: use the empirical mean.",
    "sigma.few_groups": "A common sigma needs two groups with a fitted law.",
    "sigma.differs": "The groups do not share a sigma, so no small-sample mean is given.",
}
_HOMOGENEITY = {
    "homogeneity.no_values": "No failure has a value for {factor}.",
    "durations.few_levels": "Durations are not compared: that needs two levels with two closed "
    "outages each.",
    "durations.small_levels": "Durations: left out for fewer than two closed outages: "
    "{levels:some 8}.",
    "durations.many_levels": "Durations: only the {most} largest of {found} levels are used.",
    "durations.constant": "Durations: pairs left out because neither level varies: {pairs}.",
    "rates.few_levels": "Annual rates are not compared: that needs two levels with two complete "
    "years each.",
    "rates.small_levels": "Annual rates: left out for fewer than two complete years: "
    "{levels:some 8}.",
    "rates.many_levels": "Annual rates: only the {most} largest of {found} levels are used.",
    "rates.constant": "Annual rates: pairs left out because neither level varies: {pairs}.",
}
_MODEL = {
    "model.gaps": "The series has no rate for {missing:some 8}; no transition spans a gap.",
    "model.short_window": "There is no model: order {order} needs a window of {needed} years, "
    "not {window}.",
    "model.short_series": "There is no model: order {order} needs {needed} complete years in a "
    "row, and the series has {longest}.",
    "model.ends_early": "The last model is that of {year}: too few years follow the gap.",
    "model.not_identifiable": "The last model is not identifiable: many models fit the series "
    "equally well, and the one of least norm is shown.",
    "model.negative_weight": "The last model has a negative weight; the non-negative model stands "
    "beside it.",
    "model.few_transitions": "The last model rests on only {transitions} transitions, so its "
    "stability is less certain than its interval and probability suggest.",
    "forecast.few_years": "There is no forecast: it needs {needed} complete years.",
    "forecast.untested": "The series is too short to back-test, so the forecast is only a rough "
    "guide.",
    "forecast.outside": "The rate was {side} the 90% interval forecast from the years before it "
    "in {outside:some 8}.",
}

SENTENCES = _RATES | _DURATIONS | _HOMOGENEITY | _MODEL
