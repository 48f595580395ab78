"""Names that only a computer can tell apart."""

import re
import unicodedata
from collections import defaultdict

import pandas as pd

from outagebook.reading.cells.text import counts_by_label, fold, relabel

_LATIN_TWINS = str.maketrans("авекмнорстухіαβεκμνορτυχ", "abekmhopctyxiabekmnoptyx")
_DASHES = re.compile(r"[\u2010-\u2015\u2212-]+")
_UNSEEN = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]+")


def _as_seen(name: str) -> str:
    text = fold(unicodedata.normalize("NFKC", name)).translate(_LATIN_TWINS)
    # A gap between digits is meant: 1 12 is not 11 2.
    return _DASHES.sub("-", _UNSEEN.sub("", re.sub(r"(?<=\d)\s+(?=\d)", "_", text)))


def look_alikes(column: pd.Series) -> dict[str, str]:
    """Each name that looks like a commoner one, with that one."""
    spellings = defaultdict(list)
    for name in column.cat.categories:
        spellings[_as_seen(name)].append(name)
    alike = [names for names in spellings.values() if len(names) > 1]
    counts = counts_by_label(column) if alike else {}
    ranked = [sorted(filter(counts.get, names), key=lambda n: (-counts[n], n)) for names in alike]
    return {name: names[0] for names in ranked for name in names[1:]}


def with_look_alikes_merged(records: pd.DataFrame) -> pd.DataFrame:
    def merged(column: pd.Series) -> pd.Categorical:
        usual = look_alikes(column)
        return relabel(column, lambda name: usual.get(name, name))

    return records.assign(asset=merged(records["asset"]), cause=merged(records["cause"]))
