"""The indices that the archive's records give, to stand beside the predicted ones."""

from outagebook.errors import InputError
from outagebook.studies.feeders.result import ObservedJson
from outagebook.studies.feeders.spec import FeedersSpec, ObservedSpec
from outagebook.studies.outcome import StudyContext
from outagebook.wording import count


def observed_indices(
    spec: FeedersSpec, context: StudyContext, customers: float
) -> tuple[ObservedJson | None, list[str]]:
    """The observed indices, if the study asks for them or draws on the archive; and warnings."""
    if spec.observed is None and not spec.draws_on_archive:
        return None, []
    wanted = spec.observed or ObservedSpec()
    try:
        years = context.observed_years(wanted.archive) if context.observed_years else []
    except InputError as error:
        raise InputError(f"observed: {error}") from None
    if not years:
        return None, ["There are no observed indices: the records give no customers interrupted."]

    warnings = []
    served = [wanted.customers_served or customers for _ in years]
    if not (wanted.archive or wanted.customers_served):
        if all(year.customers_served for year in years):
            served = [year.customers_served or 0 for year in years]
        elif spec.observed is None:
            warnings.append(
                f"The observed indices take the whole archive to be of this network's "
                f"{customers:,.0f} customers. If it covers more, say which records or how many "
                "customers under `observed`."
            )
    if left_out := sum(year.left_out for year in years):
        warnings.append(
            f"The observed indices leave out {count(left_out, 'interruption')} whose customers or "
            "length are not known."
        )
    each = [
        [year.customers_interrupted / base, year.customer_hours / base]
        for year, base in zip(years, served, strict=True)
    ]
    covered = sum(year.covered for year in years)
    records = ", ".join(f"{column} = {value}" for column, value in wanted.archive.items())
    return {
        "records": records or "the whole archive",
        "customers_served": served[-1],
        "years": covered,
        "saifi": sum(saifi for saifi, _ in each) / covered,
        "saidi_h": sum(saidi_h for _, saidi_h in each) / covered,
        "by_year": {str(y.year): own for y, own in zip(years, each, strict=True) if y.covered == 1},
    }, warnings
