"""Run a study of `kind: scheme`."""

from pathlib import Path

from outagebook.studies.files import in_file
from outagebook.studies.outcome import Outcome, StudyContext
from outagebook.studies.scheme import wording
from outagebook.studies.scheme.analysis import analyse
from outagebook.studies.scheme.build import Builder, read_spec
from outagebook.studies.scheme.idle_keys import idle_data, idle_settings
from outagebook.studies.scheme.references import loose_ends
from outagebook.studies.scheme.result import as_json


def run(path: Path, context: StudyContext) -> Outcome:
    """Analyse the scheme in a file, and compare its variants.

    Raises
    ------
    InputError
        With a line for each of the file's problems.
    """
    spec = read_spec(path, context.shown)
    builder = Builder(spec, context.archive_class)
    schemes = builder.variants(context.shown)
    with in_file(context.shown):
        results = {name: analyse(s, spec.alpha_step, spec.max_order) for name, s in schemes.items()}

    title = spec.title or Path(context.shown).stem
    data = as_json(title, results, spec.triangular)
    warnings = idle_settings(spec, schemes.values())
    specs = [spec.edited(), *map(spec.edited, spec.variants)]
    for variant, each in zip([data, *data["variants"]], specs, strict=True):
        prefix = "" if variant is data else f"{each.name}: "
        found = [*idle_data(each, builder), *loose_ends(each)[:10]]
        found += wording.warnings(variant, spec.max_order)
        warnings += [prefix + text for text in found if text not in warnings]
    said, figures, tables = wording.sentences(data), wording.figures(data), wording.tables(data)
    return Outcome("scheme", title, said, figures, tables, data, warnings)
