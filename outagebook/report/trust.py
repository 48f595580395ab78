"""Answer the headline question "Can this data be trusted?" from row counts and findings."""

from outagebook.archive.set_aside import DROPPED, FILTERED, INVALID, LAYOUT, REPEAT
from outagebook.findings import Finding
from outagebook.report.facts import Answer, Facts
from outagebook.report.numbers import percent
from outagebook.wording import count

_MAX_CAUTIONS = 2
_MAX_NOTES = 3
_EXCLUSION_WORDS = {
    REPEAT: "repeated",
    FILTERED: "filtered out",
    DROPPED: "dropped by corrections",
    INVALID: "invalid, and set aside to mend",
    LAYOUT: "of titles and other layout",
}


def invalid_rows(facts: Facts) -> int:
    """Count the rows excluded as invalid."""
    return int((facts.tables["set_aside"]["kind"] == INVALID).sum())


def is_provisional(facts: Facts) -> bool:
    """Whether an open question could materially change the count of failures."""
    return any(question["weighty"] for question in facts.quality.questions)


def _row_counts_sentence(facts: Facts) -> str:
    counts, kinds = facts.quality.counts, facts.tables["set_aside"]["kind"].value_counts()
    unknown_duration = (
        f" ({counts['unknown_length']:,} of unknown length)" if counts["unknown_length"] else ""
    )
    others = {
        "planned": counts["planned"],
        "momentary": counts["momentary"],
        "joined to another row's outage": counts["joined"],
        "outside the period": counts["outside_period"],
        **{text: int(kinds.get(kind, 0)) for kind, text in _EXCLUSION_WORDS.items()},
    }
    clauses = [f"{count(counts['sustained'], 'failure')}{unknown_duration}"]
    clauses += [f"{rows:,} {text}" for text, rows in others.items() if rows]
    read = sum(table.rows for table in facts.quality.tables)
    return f"{count(read, 'row')} read: {'; '.join(clauses)}."


def _trust_verdict(facts: Facts) -> tuple[str, str]:
    """Return the answer's large text and the small text beside it."""
    quality, invalid = facts.quality, invalid_rows(facts)
    asked = f"({count(len(quality.questions), 'open question')})"
    if is_provisional(facts):
        return "Provisional", asked
    if quality.questions:
        return "With care", asked
    cautions = len(quality.findings) + len(quality.notes) + bool(quality.counts["unknown_length"])
    if cautions and not invalid:
        return "With care", f"({count(cautions, 'caution')})"
    valid = quality.counts["records"]
    return percent(valid / (valid + invalid)), "of records valid"


def _short_finding(finding: Finding) -> str:
    if finding.check == "unmapped_causes":  # their names may fill the page, and move no count
        return "Some causes are not classified as natural or social; see Causes."
    return finding.sentences[0]


def data_quality_answer(facts: Facts) -> Answer:
    """Say what became of the rows, with the first open questions and warnings as cautions."""
    quality, text = facts.quality, _row_counts_sentence(facts)
    if corrections := len(facts.tables["corrections"]):
        text += f" {count(corrections, 'correction')} applied."
    text = " ".join([text, *(finding.sentences[0] for finding in quality.notes[:_MAX_NOTES])])
    cautions = [question["question"] for question in quality.questions[:_MAX_CAUTIONS]]
    # A second warning of one check must not hide the first of another.
    checks = [finding.check for finding in quality.findings]
    order = sorted(range(len(checks)), key=lambda at: checks[:at].count(checks[at]))
    cautions += [_short_finding(quality.findings[at]) for at in order[:_MAX_CAUTIONS]]
    more = {"more question": len(quality.questions), "more warning": len(quality.findings)}
    if rest := [count(n - _MAX_CAUTIONS, noun) for noun, n in more.items() if n > _MAX_CAUTIONS]:
        cautions.append(f"{' and '.join(rest)} under Data quality.")
    return Answer("Can this data be trusted?", *_trust_verdict(facts), text, cautions, "quality")
