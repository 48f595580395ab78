"""The formulas behind a rate and a fit, with a version's own numbers in them."""

import pandas as pd


def rate_formula(row: pd.Series) -> list[str]:
    failures, exposure = int(row["failures"]), row["exposure"]
    if not exposure:
        return [f"There is no rate: the register gives these {failures} failures no exposure."]
    if pd.isna(row["rate"]):
        return [f"There is no rate for these {failures} failures. {row['note']}"]
    formula = [
        f"rate = failures / exposure = {failures} / {exposure:.6g} = {row['rate']:.6g} "
        f"per {row['unit']}"
    ]
    if "clustering" in row:  # a version of release 0.1 has only the Poisson limits
        phi, df = row["clustering"], 2 * failures / row["clustering"]
        formula += [
            f"phi = {phi:.6g}: the variance of the count over its mean, from the scatter of the "
            "group's weeks and years",
            f"95% interval = phi x chi2(0.025; {df:.6g}) / (2 x {exposure:.6g}) to "
            f"phi x chi2(0.975; {df + 2:.6g}) / (2 x {exposure:.6g}) = "
            f"{row['clustered_low']:.6g} to {row['clustered_high']:.6g}",
        ]
    formula.append(
        f"Poisson limits, if failures were independent = chi2(0.025; {2 * failures}) / "
        f"(2 x {exposure:.6g}) to chi2(0.975; {2 * failures + 2}) / (2 x {exposure:.6g}) = "
        f"{row['rate_low']:.6g} to {row['rate_high']:.6g}"
    )
    return formula if row["complete"] else [*formula, "The period covers only part of this year."]


def fit_formula(row: pd.Series) -> list[str]:
    formula = []
    if pd.notna(row["mu_ln"]):
        is_rejected = pd.notna(row["lognormal_holds"]) and not row["lognormal_holds"]
        formula += [
            f"mu = {row['mu_ln']:.6g}, sigma = {row['sigma_ln']:.6g}",
            f"the law's median = exp(mu) = {row['median_h']:.6g} h; "
            f"its mean = exp(mu + sigma^2 / 2) = {row['mean_h']:.6g} h"
            + (" (the law is rejected, so quote neither)" if is_rejected else ""),
        ]
    if pd.notna(row.get("truncated_mu_ln")) and row["cut_h"]:
        formula.append(
            f"with each term divided by 1 - F({row['cut_h']:.6g} h), as shorter outages are "
            f"momentary: mu = {row['truncated_mu_ln']:.6g}, sigma = {row['truncated_sigma_ln']:.6g}"
        )
    if pd.notna(row["empirical_mean_h"]):
        formula.append(
            "the records' mean = the area under their Kaplan-Meier curve = "
            f"{row['empirical_mean_h']:.6g} h"
        )
    if pd.notna(row.get("recommended_low_h")):
        formula.append(
            "this is the mean to use; its 95% interval, by a bootstrap over weeks (days, if few) = "
            f"{row['recommended_low_h']:.6g} to {row['recommended_high_h']:.6g} h"
        )
    if pd.notna(row["empirical_median_h"]):
        formula.append(f"the records' median = {row['empirical_median_h']:.6g} h")
    return formula
