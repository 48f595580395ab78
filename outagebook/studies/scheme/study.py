"""Run a study of `kind: scheme`."""

from itertools import combinations
from pathlib import Path

from outagebook.errors import InputError
from outagebook.studies.outcome import Outcome, StudyContext
from outagebook.studies.scheme import wording
from outagebook.studies.scheme.analysis import Reliability, analyse
from outagebook.studies.scheme.build import Builder, read_spec
from outagebook.studies.scheme.checks import loose_ends
from outagebook.studies.scheme.comparison import compare
from outagebook.studies.scheme.record import Json, as_json
from outagebook.studies.scheme.search import TooMuchWork

_MAX_FOR_ALL_PAIRS = 5


def run(path: Path, context: StudyContext) -> Outcome:
    """Analyse the scheme in a file, and compare its variants.

    Raises
    ------
    InputError
        With a line for each of the file's problems.
    """
    spec = read_spec(path, context.shown)
    schemes = Builder(spec, context.archive_class).variants(context.shown)
    try:
        results = {name: analyse(s, spec.alpha_step, spec.max_order) for name, s in schemes.items()}
    except TooMuchWork as error:
        raise InputError(f"{context.shown}: {error}") from None

    title = spec.title or Path(context.shown).stem
    records = [{"name": name} | as_json(r, spec.triangular) for name, r in results.items()]
    ranked = sorted(results, key=lambda name: _mid(results[name]))
    data = {"kind": "scheme", "title": title, "triangular": spec.triangular} | records[0]
    data |= {"variants": records[1:], "best": ranked[0]}
    data["comparisons"] = [
        _comparison(better, worse, results)
        for better, worse in combinations(ranked, 2)
        if len(ranked) <= _MAX_FOR_ALL_PAIRS or better == ranked[0] or spec.name in (better, worse)
    ]

    warnings: list[str] = []
    for record, each in zip(records, [spec, *map(spec.edited, spec.variants)], strict=True):
        prefix = "" if each is spec else f"{each.name}: "
        found = [*loose_ends(each)[:10], *wording.warnings(record, spec.max_order)]
        warnings += [prefix + text for text in found if text not in warnings]
    said, figures, tables = wording.sentences(data), wording.figures(data), wording.tables(data)
    return Outcome("scheme", title, said, figures, tables, data, warnings)


def _mid(result: Reliability) -> float:
    # Rounded, so that the order of a sum cannot rank equal variants.
    return float(f"{result.overall.unavailability.corners[1]:.12g}")


def _comparison(better: str, worse: str, results: dict[str, Reliability]) -> Json:
    found = compare(results[better], results[worse])
    least, most = _mid(results[better]), _mid(results[worse])
    return {
        "better": better,
        "worse": worse,
        "reduction": 1 - least / most if most else 0.0,
        "gain": found.gain.corners,
        "firmness": found.firmness if least < most else 0.0,
        "overlap": found.overlap,
    }
