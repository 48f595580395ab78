"""Names that only a computer can tell apart."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from outagebook.reading.cells.text import fold

_LATIN_TWINS = str.maketrans("авекмнорстухіαβεκμνορτυχ", "abekmhopctyxiabekmnoptyx")
_DASHES = re.compile(r"[\u2010-\u2015\u2212-]+")
_UNSEEN = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]+")


def _as_seen(name: str) -> str:
    text = fold(unicodedata.normalize("NFKC", name)).translate(_LATIN_TWINS)
    # A gap between digits is meant: 1 12 is not 11 2.
    return _DASHES.sub("-", _UNSEEN.sub("", re.sub(r"(?<=\d)\s+(?=\d)", "_", text)))


def look_alikes(counts: Mapping[str, int]) -> dict[str, str]:
    """Each name that looks like a commoner one, with that one."""
    spellings = defaultdict(list)
    for name in filter(counts.get, counts):
        spellings[_as_seen(name)].append(name)
    ranked = [sorted(names, key=lambda n: (-counts[n], n)) for names in spellings.values()]
    return {name: names[0] for names in ranked for name in names[1:]}
