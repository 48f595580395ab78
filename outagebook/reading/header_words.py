"""Words in headers that name no field: units, formats, fillers and the parts of a moment."""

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
FORMAT_WORDS = r"hh|mm|ss|чч|мм|сс|dd|дд|yyyy|гггг"
