"""The section of studies."""

from outagebook.report.facts import Block, Caution, Facts, Heading, Section
from outagebook.studies.outcome import Table


def studies(facts: Facts) -> Section:
    blocks: list[Block] = []
    for file, study in facts.studies.items():
        blocks += [Heading(study["title"]), f"From {file}.", *study["sentences"]]
        blocks += [*map(Caution, study["warnings"]), *facts.study_charts[file]]
        blocks += [Table(**table) for table in study["tables"] if table["rows"]]
    return Section("studies", "Studies", blocks or ["The settings list no study."])
