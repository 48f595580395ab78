"""Words that the headers of any table may have: units, formats, fillers and moments."""

from collections.abc import Mapping

Vocabulary = Mapping[str, tuple[str, ...]]
FILLER = frozenset(
    {"of", "the", "outage", "event", "interruption", "incident", "failure", "fault", "local"}
    | {"и", "события", "аварии", "отказа", "нарушения", "отключения", "повреждения"}
)
DATE_WORDS = frozenset({"date", "day", "дата", "число"})
TIME_WORDS = frozenset({"time", "время"})
MOMENT_WORDS = frozenset({"datetime", "timestamp", "at", "dt", "ts", "utc", "gmt"})
KM = r"km|kms|kilomet(?:er|re)s?|км"
MILES = r"mi|miles?|миль|мили"
METRES = r"m|met(?:er|re)s?|м"
KILOVOLTS = r"kv|кв"
PIECES = r"pcs|шт|чел"
FORMAT_WORDS = r"hhh?|mm|ss|чч|мм|сс|ddd?|дд|yyyy|гггг"


START = (
    r"start(ed|s)?|beg[aiu]n(ning)?|onset|начал[оа]|возникновения",
    r"out|off|from|trip(ped)?|failed|occurr(ed|ence)|interrupted|отключен(ие|о|а)?",
)
