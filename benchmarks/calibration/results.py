"""A study's figures, and their table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Result:
    """One line of a table: figures by case, and the range beyond which a method is broken."""

    name: str
    figures: Mapping[str, float]
    limits: tuple[float, float] | None = None
    form: str = ".1%"

    @property
    def sound(self) -> bool:
        low, high = self.limits or (-np.inf, np.inf)
        return all(low <= figure <= high for figure in self.figures.values())


def by_row(
    cases: Mapping[str, Mapping[str, float]], limits: tuple[float, float] | None = None
) -> Iterator[Result]:
    """From each case's figures by the name of their line."""
    for name, figures in pd.DataFrame(cases).iterrows():
        yield Result(str(name), figures.dropna().to_dict(), limits)


def markdown(results: list[Result]) -> str:
    cases = list(dict.fromkeys(case for result in results for case in result.figures))
    lines = [["", *cases], ["---"] * (len(cases) + 1)]
    for result in results:
        cells = [
            format(result.figures[c], result.form) if c in result.figures else "" for c in cases
        ]
        lines.append([result.name, *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
