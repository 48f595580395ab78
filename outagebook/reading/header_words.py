"""Words that any table's headers may contain: units, date and time words, and filler words."""

from collections.abc import Mapping

# Regular expressions for each field's header, best first.
HeaderPatterns = Mapping[str, tuple[str, ...]]
FILLER = frozenset(
    {"of", "the", "outage", "event", "interruption", "incident", "failure", "fault", "local"}
    | {"и", "события", "аварии", "отказа", "нарушения", "отключения", "повреждения"}
)
DATE_WORDS = frozenset({"date", "day", "дата", "число"})
TIME_WORDS = frozenset({"time", "время"})
TIMESTAMP_WORDS = frozenset({"datetime", "timestamp", "at", "dt", "ts", "utc", "gmt"})
KM = r"km|kms|kilomet(?:er|re)s?|км"
MILES = r"mi|miles?|миль|мили"
METRES = r"m|met(?:er|re)s?|м"
KILOVOLTS = r"kv|кв"
COUNT_UNITS = r"pcs|шт|чел"
# The headers of a date in several columns. The first group is what a compound word begins with.
DATE_PARTS = {
    "year": r"(\w*)(?:year|jahr)|yr|yy|yyyy|aaaa|jjjj|anio|ano|anno|annee|an|год|гггг",
    "month": r"(\w*)(?:month|monat)|mon|mo|mm|mes|mois|месяц|мес|мм",
    "day": r"(\w*)(?:day|tag)|dd|tt|jj|dia|jour|день|число|дд",
    "hour": r"(\w*)(?:hour|stunde)|hr|hh|hora|heure|час|чч",
    "minute": r"(\w*)minute|min|mi|minutos?|минута|мин",
    "second": r"(\w*)(?:second|sekunde)|sec|ss|segundos?|seg|seconde|секунда|сек",
}
PERCENT = r"%|\b(per ?cent(age)?|pct|porcent\w+|percent\w+|pourcent\w*|prozent\w*|процент\w*)\b"
FORMAT_WORDS = r"hhh?|mm|ss|чч|мм|сс|ddd?|дд|yyyy|гггг"


START = (
    r"start(ed|s)?|beg[aiu]n(ning)?|onset|начал[оа]|возникновения",
    r"out|off|from|trip(ped)?|failed|occurr(ed|ence)|interrupted|отключен(ие|о|а)?",
)
