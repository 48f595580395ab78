"""Warnings about a source's rows that no setting would resolve, so they are not questions."""

from collections.abc import Iterator

import pandas as pd

from outagebook.findings import Finding, Subject, Value
from outagebook.inference.evidence import Evidence
from outagebook.inference.label_columns import WORTH_ASKING, label_columns, labels_of
from outagebook.inference.planned_rows import MANY_MENTIONS, has_marker


def _planned_in_text(evidence: Evidence) -> Iterator[Finding]:
    cause = labels_of(evidence, "cause", unplanned=True)
    mentions = cause.those(evidence.words.says_planned) if cause.is_free_text else []
    if WORTH_ASKING <= cause.share(mentions) < MANY_MENTIONS:
        rows = sum(cause.counts[value] for value in mentions)
        numbers: dict[str, Value] = {
            "records": rows,
            "header": cause.header,
            "values": mentions[:5],
        }
        yield Finding("doubtful_rows.planned_in_text", numbers, Subject(evidence.source))


def _planned_unknown(evidence: Evidence) -> Iterator[Finding]:
    if not (evidence.options.planned_files or has_marker(evidence)):
        few = [
            c.header for c in label_columns(evidence) if c.name != "cause" and 1 < len(c.every) <= 4
        ]
        kind = "by_cause" if evidence.options.planned_when else "no_mark"
        yield Finding(f"planned_unknown.{kind}", {"columns": few}, Subject(evidence.source), "note")


def _totals(evidence: Evidence) -> Iterator[Finding]:
    words = evidence.words
    for name, header in evidence.headers.items():
        named = words.has(header, "how_many") and words.has(header, "outage")
        if named and words.is_only(header, "how_many", "outage"):
            records = evidence.records_with(name)
            counts = pd.to_numeric(records[name].astype("str"), errors="coerce")
            if counts.sum() > 1.02 * len(records) and counts.duplicated().any():
                total = {"total": int(counts.sum()), "records": len(records)}
                yield Finding(
                    "doubtful_rows.totals", {"header": header, **total}, Subject(evidence.source)
                )


def cautions_of(evidence: Evidence) -> list[Finding]:
    planned = (
        []
        if evidence.options.planned
        else [*_planned_in_text(evidence), *_planned_unknown(evidence)]
    )
    return [*planned, *_totals(evidence)]
