"""Describe the result of an optimisation study in sentences, warnings and tables."""

from outagebook.studies.optimization.result import PlanJson, Result
from outagebook.studies.outcome import Cell, Table
from outagebook.studies.scheme.wording import assumptions, format_amount, format_range, time_a_year


def _money(data: Result, value: float) -> str:
    return f"{format_amount(value)} {data['currency']}".strip()


def _unit(data: Result) -> str:
    return f"({data['currency']} a year)" if data["currency"] else "(a year)"


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    plan, now = data["plan"], data["baseline"]
    steps = plan["measures"] + [
        f"{item['name']} at {_money(data, item['per_year'])} a year"
        for item in plan["spending"]
        if item["per_year"] > 1e-6 * plan["outlay_per_year"]
    ]
    what = "; ".join(steps) or "change nothing"
    if data["feasible"]:
        lines = [f"The cheapest plan{'' if data['exhaustive'] else ' found'}: {what}."]
    else:
        lines = [f"No plan found meets the limits within the budget. The nearest: {what}."]
    lines.append(
        f"Its annual cost is {_money(data, plan['total_cost_per_year'])}: "
        f"{_money(data, plan['outlay_per_year'])} of outlay and "
        f"{_money(data, plan['energy_cost_per_year'])} of energy not supplied."
    )
    if steps:
        lines.append(f"Doing nothing costs {_money(data, now['total_cost_per_year'])} a year.")
        lines.append(
            f"Time without supply goes from {time_a_year(now['unavailability'])} to "
            f"{time_a_year(plan['unavailability'])}, weighted by power."
        )
        lines.append(
            f"With the failure data anywhere in range, the plan saves "
            f"{format_range(data['saving_per_year'])} {data['currency']}".strip()
            + " a year after its outlay."
        )
    if data["measures"]:
        how = "all that the budget allows" if data["exhaustive"] else "a local search"
        lines.append(f"{data['combinations']:,} combinations of measures were compared ({how}).")
    if solver := data["solver"]:
        verdict = "converged" if solver["converged"] else "did not converge"
        gap = (
            ""
            if solver["method"] == "scipy"
            else f"; cost {solver['above_scipy']:+z.3%} on SciPy's"
        )
        lines.append(
            f"The method for the spending, {solver['method']}, {verdict} "
            f"(iterations: {solver['iterations']:,}{gap})."
        )
    return [*lines, assumptions(data["scheme"])]


def warnings(data: Result) -> list[str]:
    """Return the warnings that qualify the result."""
    found = []
    if not data["feasible"]:
        found.append("The plan misses a limit. Raise the budget, ease the limit or add measures.")
    if not data["exhaustive"]:
        found.append("The combinations were too many to try them all; a cheaper plan may exist.")
    if (solver := data["solver"]) and not solver["converged"]:
        found.append(
            f"The method {solver['method']} did not converge. The spending shown is the best "
            "found while the measures were compared."
        )
    return found


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers, by label."""
    plan, unit = data["plan"], _unit(data)
    return {
        f"Cost of the plan {unit}": plan["total_cost_per_year"],
        f"Outlay {unit}": plan["outlay_per_year"],
        f"Cost of doing nothing {unit}": data["baseline"]["total_cost_per_year"],
        "Unavailability with the plan": plan["unavailability"],
    }


def tables(data: Result) -> list[Table]:
    """Return the tables of costs, measures, spending and limits."""
    unit, plan = _unit(data), data["plan"]
    costs = [f"Outlay {unit}", f"Energy not supplied {unit}", f"Total {unit}", "Unavailability"]

    def numbers(each: PlanJson) -> list[Cell]:
        outlay, energy = each["outlay_per_year"], each["energy_cost_per_year"]
        return [outlay, energy, each["total_cost_per_year"], each["unavailability"]]

    found = [
        Table(
            "The plan against doing nothing",
            ["Plan", *costs],
            [["do nothing", *numbers(data["baseline"])], ["the plan", *numbers(plan)]],
            f"Sums over all modes, at the {data['design_for']} values of the failure data.",
        ),
        Table(
            "Measures",
            ["Measure", "In the plan", f"Cost {unit}", f"Energy saved if done alone {unit}"],
            [
                [m["name"], m["chosen"], m["cost_per_year"], m["saves_alone_per_year"]]
                for m in data["measures"]
            ],
        ),
        Table(
            "Spending",
            ["Spending", f"Amount {unit}", "Lowers", "By a factor of"],
            [[s["name"], s["per_year"], s["lowers"], s["factor"]] for s in plan["spending"]],
        ),
        Table(
            "Limits on unavailability",
            ["On", "At most", "Doing nothing", "With the plan", "Met"],
            [[x["on"], x["at_most"], x["baseline"], x["plan"], x["met"]] for x in data["limits"]],
        ),
        Table(
            "Cost against reliability",
            ["Measures", *costs],
            [["; ".join(p["measures"]) or "none", *numbers(p)] for p in data["frontier"]],
            "The most reliable plan found for each outlay, whatever the budget and the limits.",
        ),
    ]
    return [table for table in found if table.rows]
