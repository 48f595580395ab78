"""Text cells: kept as typed, compared without regard to case and spacing."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# In a column of times or numbers these say "not known". In a column of text they are text.
UNKNOWN = re.compile(
    r"|[-–—?]+|n/?a|n\.a\.|#n/a|nan|nat|null|none|unk(nown)?|not known|tbd"
    r"|н/?д|н\.д\.|нет( данных)?|неизвестн[оа]"
    r"|\\n|[(<\[]null[)>\]]|\(blank\)|nil|undefined|-infinity|#н/д|#nv|#n/d|n/?d|s/[di]|k\. ?a\."
    r"|desconocid[oa]|sin (datos?|informaci[oó]n)|desconhecid[oa]|sem (dados?|informa[cç][aã]o)"
    r"|n[aã]o informad[oa]|unbekannt|keine angabe|inconnue?|non renseign[eé]e?"
)
STILL_OPEN = re.compile(
    r"still (out|open|off)|on-?going|open|in progress|continuing|not (yet )?restored|unresolved"
    r"|продолжается|не (устранен|восстановлен|включен)[оа]?|в ремонте|по настоящее время"
    r"|\+?infinity|active|still (active|down)|(to )?present|until further notice"
    r"|(по|до) н\. ?в\.?|до сих пор|не (завершен|окончен)[оа]?|открыт[оа]?"
    r"|en (curso|proceso)|abiert[oa]|activ[oa]|contin[uú]a|sin (restablecer|reponer|resolver)"
    r"|no (restablecid|repuest)[oa]|em (andamento|aberto|curso)|abert[oa]|ativ[oa]"
    r"|n[aã]o (restabelecid|normalizad)[oa]|(noch )?(offen|andauernd|laufend)|dauert (noch )?an"
    r"|l[aä]uft( noch)?|(noch )?nicht behoben|bis auf weiteres|(toujours )?en cours|ouverte?"
    r"|non (r[eé]tablie?|r[eé]solue?)"
)
# What a spreadsheet shows for a failed formula, in any language, or for too narrow a column.
ERROR_VALUE = r"#[¡¿]?[A-ZА-ЯÚ_/]+0?[!?]|#N/[AD]|#Н/Д|#NV|#{3,}"
YES = frozenset({"1", "true", "yes", "y", "x", "on", "closed", "live", "да", "вкл", "истина"})
NO = frozenset({"0", "false", "no", "n", "off", "open", "dead", "нет", "откл", "ложь"})
_FEW_LABELS = 8
_ROWS_AT_ONCE = 1 << 18  # a whole column, widened, would take fresh memory


def fold(text: str) -> str:
    """The form in which two spellings are compared."""
    return " ".join(text.casefold().replace("ё", "е").split())


def unaccented(text: str) -> str:
    """Folded, and without the accents of Latin letters."""
    return re.sub(
        "(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFD", fold(text))
    ).replace("и\u0306", "й")


def raw_bytes(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """A text column's UTF-8 bytes and the offsets of its cells in them, without a copy."""
    _, offsets, data = column.buffers()
    ends = np.frombuffer(offsets, np.int32)[column.offset : column.offset + len(column) + 1]
    if data is None or not len(column):
        return np.zeros(0, np.uint8), np.zeros(len(column) + 1, np.int32)
    return np.frombuffer(data, np.uint8)[ends[0] : ends[-1]], ends - ends[0]


def tidy(column: pa.Array) -> pa.Array:
    """Cells trimmed, with plain spaces for no-break ones and one kind of line break."""
    data, offsets = raw_bytes(column)
    if not data.size:
        return column
    if data.max() < 128 and data.min() >= 32:
        edges = np.concatenate([data[offsets[:-1].clip(max=data.size - 1)], data[offsets[1:] - 1]])
        return pc.ascii_trim_whitespace(column) if (edges == 32).any() else column
    for found, plain in [("[\u00a0\u2007\u2009\u202f]", " "), ("[\ufeff\u200b]", "")]:
        column = pc.replace_substring_regex(column, found, plain)
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(column, "\r\n?", "\n"))


def distinct(column: pa.Array) -> tuple[list[str], np.ndarray]:
    """The distinct cells, and for each row the position of its cell among them."""
    encoded = pc.dictionary_encode(column)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def each_distinct(column: pa.Array, read: Callable[[str], Any], dtype: Any) -> np.ndarray:
    """`read` applied to every cell, called once for each distinct one."""
    values, codes = distinct(column)
    return np.array([read(value) for value in values], dtype)[codes]


def fits(column: pa.Array, pattern: str) -> np.ndarray:
    """Which cells are, as a whole, like `pattern`."""
    return pc.match_substring_regex(column, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)


def is_filled(column: pa.Array) -> np.ndarray:
    return np.diff(raw_bytes(column)[1]) > 0


def mostly_fits(column: pa.Array, pattern: str) -> bool:
    """Whether most of the filled cells near the top are like `pattern`."""
    sample = column[:500]
    filled = is_filled(sample).sum()
    return bool(filled and 2 * fits(sample, pattern).sum() > filled)


def error_cells(column: pa.Array) -> np.ndarray:
    """Which cells hold an error value, such as #REF!."""
    marked = (raw_bytes(column)[0] == ord("#")).any()
    return fits(column, ERROR_VALUE) if marked else np.zeros(len(column), bool)


def says(column: pa.Array, words: re.Pattern[str]) -> np.ndarray:
    return each_distinct(column, lambda text: bool(words.fullmatch(fold(text))), bool)


@lru_cache(maxsize=2048)
def _few_labels(names: tuple[str, ...]) -> pd.CategoricalDtype:
    """Cached: in a source of many tiny files, making these costs more than reading the cells."""
    return pd.CategoricalDtype(pd.Index(names, dtype="str"))


def categorical(names: Iterable[str], codes: np.ndarray) -> pd.Categorical:
    """Labels from `names[codes]`, equal names merged; '' and the code -1 are missing."""
    names = list(names)
    kept = sorted(set(names) - {""})
    position = {name: index for index, name in enumerate(kept)}
    smallest = np.min_scalar_type(-len(kept) - 1)
    recode = np.array([*(position.get(name, -1) for name in names), -1], smallest)
    if len(kept) <= _FEW_LABELS:
        dtype = _few_labels(tuple(kept))
        return pd.Categorical.from_codes(recode[codes], dtype=dtype, validate=False)
    return pd.Categorical.from_codes(recode[codes], pd.Index(kept, dtype="str"), validate=False)


def labels(column: pa.Array, spell: Callable[[str], str] = str) -> pd.Categorical:
    values, codes = distinct(column)
    return categorical(map(spell, values), codes)


def constant(text: str, size: int) -> pd.Categorical:
    return categorical([text], np.zeros(size, np.int8))


def relabel(column: pd.Series, spell: Callable[[str], str]) -> pd.Categorical:
    before = column.cat.categories.tolist()
    names = list(map(spell, before))
    return column.array if names == before else categorical(names, column.cat.codes.to_numpy())


def counts_by_label(column: pd.Series) -> dict[str, int]:
    """How often each label occurs; unused ones are left out."""
    codes, names = column.array.codes, column.cat.categories.tolist()
    if len(names) == 1:  # counting into one cell is the slowest case
        return {names[0]: total} if (total := int(np.count_nonzero(codes == 0))) else {}
    counts = np.zeros(len(names) + 1, np.int64)
    for start in range(0, len(codes), _ROWS_AT_ONCE):
        counts += np.bincount(codes[start : start + _ROWS_AT_ONCE] + np.intp(1), None, len(counts))
    return {name: n for name, n in zip(names, counts[1:].tolist(), strict=True) if n}


def commonest_spellings(counts: Mapping[str, int]) -> dict[str, str]:
    """`Tree blown` and `Tree Blown` as one label: the commonest spelling, then the first."""
    if len(set(map(fold, counts))) == len(counts):
        return {name: name for name in counts}
    chosen: dict[str, str] = {}
    for name in sorted(filter(counts.get, counts), key=lambda name: (-counts[name], name)):
        chosen.setdefault(fold(name), name)
    return {name: chosen.get(fold(name), "") for name in counts}


def without_unused(column: pd.Series) -> pd.Categorical:
    if len(used := counts_by_label(column)) == len(column.cat.categories):
        return column.array
    return relabel(column, lambda name: name if name in used else "")


def joined_names(outer: pa.Array, inner: pa.Array) -> pa.Array:
    """`North` and `G1` as `North G1`; `North` and `North_G1` as `North_G1`."""

    def join(pair: str) -> str:
        first, _, second = pair.partition("\0")
        repeats = second.startswith(first) and not second[len(first) :][:1].isalnum()
        return second if repeats else f"{first} {second}".strip()

    pairs, codes = distinct(pc.binary_join_element_wise(outer, inner, "\0"))
    return pa.array(map(join, pairs), pa.string()).take(codes)
