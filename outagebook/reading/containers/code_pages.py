"""Which code page makes the most sense of a text's letters."""

import re
from collections import Counter

_CYRILLIC_PAGES = ("cp1251", "cp866", "koi8-r")
_LATIN_PAGES = ("cp1252", "cp1250", "iso8859-2", "cp850", "mac-roman", "cp1254", "cp1257")
_WESTERN = ("áéíóúüñ", "áàâãçéêíóôõúü", "äöüßé", "àâçéèêëîïôùûüœ", "àèéìòù", "åäöé", "æøåé")
_OTHERS = {
    "central": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľĺôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüİâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_CENTRAL_PAGES = ("cp1250", "iso8859-2")
_COMMON_RUSSIAN = set("оеаинтсрвлкмдпуяыз")
_SIGNS = set("\u00a0–—‘’“”„«»°№§±²³µ·•…€£©®™×ºª¿¡´")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_BETWEEN_WORDS = re.compile("[ \u00a0–—’´]")
_SAMPLE_BYTES = 400_000
# Another page must do clearly better than the usual two, and below this none is believed.
_MARGIN, _BELIEVED = 0.12, 0.65


def _words(content: bytes) -> list[bytes]:
    first = re.search(rb"[\x80-\xff]", content)
    sample = content[max(first.start() - 40, 0) :][:_SAMPLE_BYTES] if first else b""
    return sorted(word for word in set(_WORD.findall(sample)) if not word.isascii())


def _russian_sense(words: list[str]) -> float:
    good = total = 0.0
    for word in words:
        letters = [c for c in word if not c.isascii() and c not in _SIGNS]
        total += len(letters)
        plain = "".join(c for c in word if c not in _SIGNS)
        is_spelt = plain.islower() or plain.istitle() or plain.isupper()
        if re.fullmatch("[а-яёіїєґ]+", plain.lower()):
            worth = sum(1 if c.lower() in _COMMON_RUSSIAN else 0.7 for c in letters)
            good += worth * (1 if is_spelt or len(plain) < 4 else 0.5)
    return good / total if total else 0


def _greek_sense(words: list[str]) -> float:
    """A Greek word of some length has one accent, and its last sigma has a form of its own."""
    long = [word for word in words if len(word) > 3]
    spelt = [word.lower() for word in long if word.islower() or word.istitle()]
    sound = [w for w in spelt if re.fullmatch("[α-ρσ-ωϊϋ]*[άέήίόύώΐ][α-ρσ-ωϊϋ]*ς?(?<!σ)", w)]
    return len(sound) / len(long) if len(long) > 1 else 0


def _latin_sense(words: list[str], page: str) -> float:
    alphabets = _OTHERS.get("central" if page in _CENTRAL_PAGES else page, _WESTERN)
    letters: Counter[str] = Counter()
    for word in words:
        plain = "".join(c for c in word if c.isascii() or c not in _SIGNS)
        is_spelt = plain.islower() or plain.istitle() or plain.replace("ß", "").isupper()
        # Accents stand among plain letters, and a sign stands inside no word.
        is_word = is_spelt and (len(plain) < 2 or bool(re.search("[A-Za-z]", plain)))
        for at, c in enumerate(word):
            inside = 0 < at < len(word) - 1 and c not in "°º"
            if not c.isascii() and (c not in _SIGNS or inside):
                letters[(c if c == "İ" else c.lower()) if is_word else "?"] += 1
    best: float = max(sum(letters[c] for c in alphabet) for alphabet in alphabets)
    if alphabets is _WESTERN:  # names from several of these languages often stand together
        best = max(best, 0.8 * sum(letters[c] for c in set("".join(_WESTERN))))
    return best / letters.total() if letters else 1


def _usual(words: list[bytes]) -> str:
    lettered = [word for word in words if re.search(rb"[\xc0-\xff]", word)]
    accented = sum(bool(re.search(rb"[A-Za-z]", word)) for word in lettered)
    return "cp1251" if len(lettered) > 2 * accented else "cp1252"


def likeliest_page(content: bytes) -> tuple[str, list[str]]:
    """The code page; and, if even that makes little sense, some words as it reads them."""
    words, sense = _words(content), {}
    for page in (*_LATIN_PAGES, *_CYRILLIC_PAGES):
        texts = _BETWEEN_WORDS.split(b" ".join(words).decode(page, "replace"))
        is_cyrillic = page in _CYRILLIC_PAGES
        sense[page] = _russian_sense(texts) if is_cyrillic else _latin_sense(texts, page)
    sense["cp1253"] = _greek_sense(b" ".join(words).decode("cp1253", "replace").split())
    usual = _usual(words)
    best = max(sense, key=sense.__getitem__)
    page = best if sense[best] > max(sense[usual] + _MARGIN, _BELIEVED) else usual
    doubted = words[:3] if sense[page] < _BELIEVED else []
    return page, [word.decode(page, "replace") for word in doubted]
