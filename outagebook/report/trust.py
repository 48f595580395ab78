"""The answer to "Can this data be trusted?": what became of every row, and what is in doubt."""

from outagebook.archive.set_aside import DROPPED, FILTERED, INVALID, LAYOUT, REPEAT
from outagebook.findings import Finding
from outagebook.report.facts import Answer, Facts
from outagebook.report.numbers import percent
from outagebook.wording import count

_CAUTIONS_SHOWN = 2
_NOTES_SHOWN = 3
_SET_ASIDE = {
    REPEAT: "repeated",
    FILTERED: "filtered out",
    DROPPED: "dropped by corrections",
    INVALID: "invalid, and set aside to mend",
    LAYOUT: "of titles and other layout",
}


def invalid_rows(facts: Facts) -> int:
    return int((facts.tables["set_aside"]["kind"] == INVALID).sum())


def is_provisional(facts: Facts) -> bool:
    return any(question["weighty"] for question in facts.quality.questions)


def _account(facts: Facts) -> str:
    counts, kinds = facts.quality.counts, facts.tables["set_aside"]["kind"].value_counts()
    unread = (
        f" ({counts['unknown_length']:,} of unknown length)" if counts["unknown_length"] else ""
    )
    others = {
        "planned": counts["planned"],
        "momentary": counts["momentary"],
        "joined to another row's outage": counts["joined"],
        "outside the period": counts["outside_period"],
        **{text: int(kinds.get(kind, 0)) for kind, text in _SET_ASIDE.items()},
    }
    parts = [f"{count(counts['sustained'], 'failure')}{unread}"]
    parts += [f"{rows:,} {text}" for text, rows in others.items() if rows]
    read = sum(table.rows for table in facts.quality.tables)
    return f"{count(read, 'row')} read: {'; '.join(parts)}."


def _figure(facts: Facts) -> tuple[str, str]:
    quality, invalid = facts.quality, invalid_rows(facts)
    asked = f"({count(len(quality.questions), 'open question')})"
    if is_provisional(facts):
        return "Provisional", asked
    if quality.questions:
        return "With care", asked
    doubts = len(quality.findings) + len(quality.notes) + bool(quality.counts["unknown_length"])
    if doubts and not invalid:
        return "With care", f"({count(doubts, 'caution')})"
    kept = quality.counts["records"]
    return percent(kept / (kept + invalid)), "of records valid"


def _in_brief(finding: Finding) -> str:
    if finding.check == "unmapped_causes":  # their names may fill the page, and move no count
        return "Some causes are not classified as natural or social; see Causes."
    return finding.sentences[0]


def can_be_trusted(facts: Facts) -> Answer:
    quality, text = facts.quality, _account(facts)
    if corrections := len(facts.tables["corrections"]):
        text += f" {count(corrections, 'correction')} applied."
    text = " ".join([text, *(finding.sentences[0] for finding in quality.notes[:_NOTES_SHOWN])])
    cautions = [question["question"] for question in quality.questions[:_CAUTIONS_SHOWN]]
    # A second warning of one check must not hide the first of another.
    checks = [finding.check for finding in quality.findings]
    order = sorted(range(len(checks)), key=lambda at: checks[:at].count(checks[at]))
    cautions += [_in_brief(quality.findings[at]) for at in order[:_CAUTIONS_SHOWN]]
    more = {"more question": len(quality.questions), "more warning": len(quality.findings)}
    if rest := [
        count(n - _CAUTIONS_SHOWN, noun) for noun, n in more.items() if n > _CAUTIONS_SHOWN
    ]:
        cautions.append(f"{' and '.join(rest)} under Data quality.")
    return Answer("Can this data be trusted?", *_figure(facts), text, cautions, "quality")
