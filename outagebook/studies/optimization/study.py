"""Run a study of `kind: optimization`."""

from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from outagebook.errors import InputError
from outagebook.strict import load_model, read_yaml
from outagebook.studies.optimization import wording
from outagebook.studies.optimization.costs import Plan
from outagebook.studies.optimization.planner import Planner
from outagebook.studies.optimization.spec import OptimizationSpec, Outline
from outagebook.studies.outcome import Outcome, StudyContext
from outagebook.studies.scheme import wording as scheme_wording
from outagebook.studies.scheme.analysis import Reliability, analyse
from outagebook.studies.scheme.build import Builder, read_spec, refuse
from outagebook.studies.scheme.checks import loose_ends
from outagebook.studies.scheme.comparison import compare
from outagebook.studies.scheme.record import Json, as_json
from outagebook.studies.scheme.search import TooMuchWork


def run(path: Path, context: StudyContext) -> Outcome:
    """Find the plan of least annual cost for the study in a file.

    Raises
    ------
    InputError
        With a line for each of the file's problems.
    """
    spec, builder = _read(path, context)
    try:
        data = _solve(spec, builder)
    except TooMuchWork as error:
        raise InputError(f"{spec.scheme.path}: {error}") from None
    title = spec.title or Path(context.shown).stem
    data = {"kind": "optimization", "title": title} | data
    planned = builder.spec.edited(*(m for m in spec.measures if m.name in data["plan"]["measures"]))
    warnings = [*wording.warnings(data), *loose_ends(planned)[:10]]
    warnings += scheme_wording.warnings(data["scheme"], builder.spec.max_order)
    said, figures, tables = wording.sentences(data), wording.figures(data), wording.tables(data)
    return Outcome("optimization", title, said, figures, tables, data, warnings)


def _read(path: Path, context: StudyContext) -> tuple[OptimizationSpec, Builder]:
    shown, outline, wrong = context.shown, None, None
    with suppress(ValidationError):  # the full model says why, with the line
        outline = Outline.model_validate(read_yaml(path, shown))
    try:
        spec = load_model(path, OptimizationSpec, shown)
    except InputError as error:
        if outline is None:
            raise
        wrong = error
    outline = outline or Outline.model_validate(spec)
    name = outline.scheme.path
    try:
        builder = Builder(read_spec(context.locate(name), name), context.archive_class)
        builder.checked("")
        refuse(name, builder.problems)
    except InputError as error:
        raise InputError(f"{wrong}\n{error}" if wrong else str(error)) from None
    refuse(shown, outline.problems(builder.spec), wrong)
    for number, measure in enumerate(spec.measures, 1):
        builder.checked(f"measures[{number}] ({measure.name}): ", measure)
    refuse(shown, builder.problems)
    return spec, builder


def _solve(spec: OptimizationSpec, builder: Builder) -> Json:
    planner = Planner(spec, builder)
    reference, baseline = planner.best(), planner.option(()).bare()
    plan, solver = _by_chosen_method(reference, planner)
    step = builder.spec.alpha_step
    before, after = (analyse(each.scheme(), step, planner.order) for each in (baseline, plan))
    return {
        "currency": spec.currency,
        "design_for": spec.design_for,
        "budget_per_year": spec.budget_per_year,
        "feasible": not plan.miss,
        "exhaustive": planner.exhaustive,
        "combinations": sum(o.affordable(planner.budget) for o in planner.options.values()),
        "solver": solver,
        "plan": _plan_json(plan),
        "baseline": _plan_json(baseline),
        "saving_per_year": _saving(plan, before, after),
        "measures": [
            {
                "name": measure.name,
                "chosen": position in plan.option.chosen,
                "cost_per_year": alone.outlay,
                "saves_alone_per_year": baseline.energy_cost - alone.energy_cost,
            }
            for position, measure in enumerate(spec.measures)
            for alone in [planner.option((position,)).bare()]
        ],
        "limits": [
            {
                "on": limit.load or "whole scheme",
                "at_most": limit.unavailability,
                "baseline": float(baseline.unavailabilities[row]),
                "plan": float(plan.unavailabilities[row]),
                "met": bool(plan.unavailabilities[row] <= limit.unavailability * (1 + 1e-8)),
            }
            for row, limit in enumerate(spec.limits, 1)
        ],
        "frontier": [_plan_json(each) for each in planner.frontier(plan)],
        "scheme": as_json(after, builder.spec.triangular),
    }


def _by_chosen_method(reference: Plan, planner: Planner) -> tuple[Plan, Json | None]:
    """SciPy ranks the combinations; the file's method then finds the winner's spending afresh."""
    spec = planner.spec
    if not spec.spending or reference.miss:
        return reference, None
    own = reference.option.plan(planner.budget, spec.method)
    solution = own.solution
    assert solution is not None
    return own if solution.converged else reference, {
        "method": spec.method,
        "seed": spec.seed,
        "converged": solution.converged,
        "iterations": solution.iterations,
        "evaluations": solution.evaluations,
        "above_scipy": own.total_cost / reference.total_cost - 1 if reference.total_cost else 0.0,
    }


def _saving(plan: Plan, before: Reliability, after: Reliability) -> list[float]:
    """Bounds on the energy cost saved, less the outlay, as [low, mid, high]."""
    price = plan.option.energy_mwh * plan.option.spec.energy_cost_per_mwh
    # Spending scales the very data that is uncertain, so its gain is least at the low ends.
    bare = analyse(plan.option.scheme, 1.0, after.structure.order) if plan.halvings.any() else after
    by_measures = compare(bare, before).gain.corners
    unspent, spent = bare.overall.unavailability.corners, after.overall.unavailability.corners
    return [
        price * (gain + without - with_it) - plan.outlay
        for gain, without, with_it in zip(by_measures, unspent, spent, strict=True)
    ]


def _plan_json(plan: Plan) -> Json:
    option, spec = plan.option, plan.option.spec
    amounts = (option.halving_costs * plan.halvings).tolist()
    factors = option.factors(plan.halvings).tolist()
    return {
        "measures": [spec.measures[position].name for position in option.chosen],
        "spending": [
            {"name": item.name, "per_year": amount, "lowers": item.lowers, "factor": factor}
            for item, amount, factor in zip(spec.spending, amounts, factors, strict=True)
        ],
        "outlay_per_year": plan.outlay,
        "energy_not_supplied_mwh_per_year": plan.unavailability * option.energy_mwh,
        "energy_cost_per_year": plan.energy_cost,
        "total_cost_per_year": plan.total_cost,
        "unavailability": plan.unavailability,
        "meets_limits": not plan.miss,
    }
