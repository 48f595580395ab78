"""All the tables of the customer indices."""

import pandas as pd

from outagebook.analysis.tables.building import columns, stack
from outagebook.indices.bridge import bridge
from outagebook.indices.categories import cause_labels
from outagebook.indices.contributions import FIGURES, Contributions
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import IndexSettings
from outagebook.indices.tables import experience, impact, indices, scorecard

INDEX_BRIDGE = ("rule", "year", "step", "code", "text", "records", *FIGURES)


def _bridges(book: Interruptions) -> pd.DataFrame:
    """For each year, from the first rule to each of the others."""
    first, *others = book.settings.rules
    years = [span for span in book.spans if span.kind == "year"]
    rows = []
    for span in (own for own in years if (book.served.customers[0, own.months] > 0).all()):
        for rule in others:
            found = bridge(
                Contributions.of(book, first, 0, span), Contributions.of(book, rule, 0, span)
            )
            steps = [(step.code, step.text, len(step.rows), *step.change) for step in found.steps]
            steps = [
                ("from", first.name, None, *found.old),
                *steps,
                ("to", rule.name, None, *found.new),
            ]
            rows += [(rule.name, span.year, at, *step) for at, step in enumerate(steps)]
    return pd.DataFrame(rows, columns=list(INDEX_BRIDGE)).astype({"records": "Int64"})


def no_index_tables(settings: IndexSettings) -> dict[str, pd.DataFrame]:
    """The same tables without rows, for an archive that has no customers or no count of them."""
    names = {
        "indices": indices.INDICES,
        "index_causes": indices.INDEX_CAUSES,
        "index_major_days": indices.MAJOR_DAYS,
        "index_thresholds": indices.THRESHOLDS,
        "index_bridge": INDEX_BRIDGE,
        "customer_experience": experience.experience_columns(settings),
        "scorecard": columns(scorecard.ScoreRow),
        "scorecard_backtest": columns(scorecard.TrialRow),
        "largest_events": impact.LARGEST_EVENTS,
        "worst_feeders": impact.WORST_FEEDERS,
    }
    return {name: stack([], own) for name, own in names.items()}


def index_tables(book: Interruptions) -> dict[str, pd.DataFrame]:
    rules = [book.under(rule) for rule in book.settings.rules]
    causes = cause_labels(book.parts, book.settings)
    by_rule = [indices.indices_table(book, ruled) for ruled in rules]
    found = {
        "indices": by_rule,
        "index_causes": [indices.causes_table(book, ruled, causes) for ruled in rules],
        "index_major_days": [*map(indices.major_days_table, rules)],
        "index_thresholds": [*map(indices.thresholds_table, rules)],
        "index_bridge": [_bridges(book)],
        "customer_experience": [experience.experience_table(book, ruled) for ruled in rules],
        "scorecard": [scorecard.scorecard_table(book, by_rule[0])],
        "scorecard_backtest": [scorecard.backtest_table(book, by_rule[0])],
        "largest_events": [impact.largest_events_table(book)],
        "worst_feeders": [impact.worst_feeders_table(book)],
    }
    empty = no_index_tables(book.settings)
    return {name: stack(own, empty[name].columns) for name, own in found.items()}
