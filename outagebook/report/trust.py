"""The answer to "Can this data be trusted?"."""

from outagebook.archive.set_aside import INVALID
from outagebook.report.facts import Answer, Facts
from outagebook.report.numbers import percent
from outagebook.wording import count


def invalid_rows(facts: Facts) -> int:
    return int((facts.tables["set_aside"]["kind"] == INVALID).sum())


def can_be_trusted(facts: Facts) -> Answer:
    invalid, kept = invalid_rows(facts), facts.quality.counts["records"]
    findings = facts.findings()
    text = f"{kept:,} of {count(kept + invalid, 'record')} passed the checks"
    text += (
        f"; {invalid:,} {'is' if invalid == 1 else 'are'} set aside to mend." if invalid else "."
    )
    if corrections := len(facts.tables["corrections"]):
        text += f" {count(corrections, 'correction')} applied."
    cautions = [finding.sentences[0] for finding in findings[:2]]
    if findings[2:]:
        cautions.append(f"{count(len(findings) - 2, 'more warning')} under Data quality.")
    share = percent(kept / (kept + invalid))
    return Answer("Can this data be trusted?", share, "of records valid", text, cautions, "quality")
