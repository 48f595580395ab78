"""Suggestions about assets' names: one name for several assets, or several for one."""

from collections.abc import Iterator

import pandas as pd

from outagebook.archive.spellings import look_alikes
from outagebook.inference.evidence import Evidence, Suggestion, holds_times

# What a station calls its own units: UNIT1, T-2, 01C1.
_LOCAL_NAME = r"[^\W\d]{0,11}[ _#-]{0,2}\d{1,2}[^\W\d]?\d?|\w{1,4}"


def _in_two_columns(evidence: Evidence) -> Iterator[Suggestion]:
    spellings = evidence.spellings("asset")
    if [*map(len, spellings)] != [1]:
        return
    for name, header in evidence.headers.items():
        named = evidence.words.has(header, "station") and not evidence.words.has(header, "kind")
        if named and not holds_times(evidence.first_values(name)):
            records = evidence.records_with(name)
            pairs = pd.DataFrame({"asset": records["asset"], "at": records[name]}).dropna()
            places = pairs.drop_duplicates()["asset"].astype("str").value_counts()
            shared = places[places > 1].sort_index().sort_values(ascending=False, kind="stable")
            if len(shared):
                # A line has two ends, and either may report it.
                local = shared.index.str.fullmatch(_LOCAL_NAME).mean() >= 0.5
                is_line = "length_km" in evidence.columns or evidence.words.has(
                    spellings[0][0], "line"
                )
                yield evidence.suggestion(
                    "ask.asset",
                    records[records["asset"].isin(shared.index)],
                    evidence.column_setting("asset", [header, *spellings[0]]),
                    bool(local and not is_line and shared.max() > 2),
                    names=len(shared),
                    asset=spellings[0][0],
                    example=shared.index[0],
                    header=header,
                )
                return


def _look_alikes(evidence: Evidence) -> Iterator[Suggestion]:
    counts = evidence.label_counts("asset")
    if not evidence.options.merge_look_alikes and (usual := look_alikes(counts)):
        before, example = len(counts), min(usual)
        yield evidence.suggestion(
            "ask.look_alikes",
            evidence.records_labelled("asset", usual),
            {"merge_look_alikes": True},
            names=len(usual),
            example=example,
            usual=usual[example],
            before=before,
            after=before - len(usual),
        )


def name_suggestions(evidence: Evidence) -> list[Suggestion]:
    return [*_in_two_columns(evidence), *_look_alikes(evidence)]
