"""An optimisation's results in sentences and tables, made from its JSON record."""

from outagebook.studies.outcome import Cell, Table
from outagebook.studies.scheme.record import Json
from outagebook.studies.scheme.wording import amount, spread, time_a_year


def _money(data: Json, value: float) -> str:
    return f"{amount(value)} {data['currency']}".strip()


def _unit(data: Json) -> str:
    return f"({data['currency']} a year)" if data["currency"] else "(a year)"


def sentences(data: Json) -> list[str]:
    """The answer, most important first."""
    plan, now = data["plan"], data["baseline"]
    steps = plan["measures"] + [
        f"{item['name']} at {_money(data, item['per_year'])} a year"
        for item in plan["spending"]
        if item["per_year"] > 1e-6 * plan["outlay_per_year"]
    ]
    what = "; ".join(steps) or "change nothing"
    if data["feasible"]:
        said = [f"The cheapest plan{'' if data['exhaustive'] else ' found'}: {what}."]
    else:
        said = [f"No plan found meets the limits within the budget. The nearest: {what}."]
    said.append(
        f"Its annual cost is {_money(data, plan['total_cost_per_year'])}: "
        f"{_money(data, plan['outlay_per_year'])} of outlay and "
        f"{_money(data, plan['energy_cost_per_year'])} of energy not supplied."
    )
    if steps:
        said.append(f"Doing nothing costs {_money(data, now['total_cost_per_year'])} a year.")
        said.append(
            f"Time without supply goes from {time_a_year(now['unavailability'])} to "
            f"{time_a_year(plan['unavailability'])}, weighted by power."
        )
        said.append(
            f"With the failure data anywhere in range, the plan saves "
            f"{spread(data['saving_per_year'])} {data['currency']}".strip()
            + " a year after its outlay."
        )
    if data["measures"]:
        how = "all that the budget allows" if data["exhaustive"] else "a local search"
        said.append(f"{data['combinations']:,} combinations of measures were compared ({how}).")
    if solver := data["solver"]:
        verdict = "converged" if solver["converged"] else "did not converge"
        gap = (
            ""
            if solver["method"] == "scipy"
            else f"; cost {solver['above_scipy']:+z.3%} on SciPy's"
        )
        said.append(
            f"The method for the spending, {solver['method']}, {verdict} "
            f"(iterations: {solver['iterations']:,}{gap})."
        )
    return said


def warnings(data: Json) -> list[str]:
    """What limits the answer."""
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


def figures(data: Json) -> dict[str, float]:
    """The headline numbers."""
    plan, unit = data["plan"], _unit(data)
    return {
        f"Cost of the plan {unit}": plan["total_cost_per_year"],
        f"Outlay {unit}": plan["outlay_per_year"],
        f"Cost of doing nothing {unit}": data["baseline"]["total_cost_per_year"],
        "Unavailability with the plan": plan["unavailability"],
    }


def tables(data: Json) -> list[Table]:
    """The detail."""
    unit, plan = _unit(data), data["plan"]
    costs = [f"Outlay {unit}", f"Energy not supplied {unit}", f"Total {unit}", "Unavailability"]
    keys = ["outlay_per_year", "energy_cost_per_year", "total_cost_per_year", "unavailability"]

    def numbers(each: Json) -> list[Cell]:
        return [each[key] for key in keys]

    def rows(items: list[Json], *names: str) -> list[list[Cell]]:
        return [[item[name] for name in names] for item in items]

    found = [
        Table(
            "The plan against doing nothing",
            ["Plan", *costs],
            [["do nothing", *numbers(data["baseline"])], ["the plan", *numbers(plan)]],
            f"Sums over cut sets, at the {data['design_for']} values of the failure data.",
        ),
        Table(
            "Measures",
            ["Measure", "In the plan", f"Cost {unit}", f"Energy saved if done alone {unit}"],
            rows(data["measures"], "name", "chosen", "cost_per_year", "saves_alone_per_year"),
        ),
        Table(
            "Spending",
            ["Spending", f"Amount {unit}", "Lowers", "By a factor of"],
            rows(plan["spending"], "name", "per_year", "lowers", "factor"),
        ),
        Table(
            "Limits on unavailability",
            ["On", "At most", "Doing nothing", "With the plan", "Met"],
            rows(data["limits"], "on", "at_most", "baseline", "plan", "met"),
        ),
        Table(
            "Cost against reliability",
            ["Measures", *costs],
            [["; ".join(p["measures"]) or "none", *numbers(p)] for p in data["frontier"]],
            "The most reliable plan found for each outlay, whatever the budget and the limits.",
        ),
    ]
    return [table for table in found if table.rows]
