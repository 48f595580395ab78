"""The section of studies: each one's conclusions, and then the rest in a fold."""

from outagebook.report.facts import Block, Caution, Facts, Heading, Section, fold
from outagebook.studies.outcome import Table

_CONCLUSIONS = 2  # a study's sentences come with the most important first


def studies(facts: Facts) -> Section:
    blocks: list[Block] = []
    for file, study in facts.studies.items():
        conclusions, rest = study["sentences"][:_CONCLUSIONS], study["sentences"][_CONCLUSIONS:]
        tables = [Table(**table) for table in study["tables"] if table["rows"]]
        blocks += [Heading(study["title"]), " ".join(conclusions), *map(Caution, study["warnings"])]
        blocks.append(fold([*rest, *facts.study_charts[file], *tables, f"From {file}."]))
    return Section("studies", "Studies", blocks or ["The settings list no study."])
