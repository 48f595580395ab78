"""The words in dates and times, in English, Russian, Spanish, Portuguese, German and French."""

import re

from outagebook.reading.cells.text import unaccented

_MONTHS = (
    r"jan(uary|uar|ner|eiro|v|vier)?|янв(ар[ьяе])?|ene(ro)?",
    r"feb(r|ruary|ruar|rero)?|фев(р|рал[ьяе])?|fev(r|rier|ereiro)?",
    r"mar(ch|zo|co|z|s)?|мар(т[ае]?)?|mrz|maerz",
    r"apr(il)?|апр(ел[ьяе])?|abr(il)?|avr(il)?",
    r"mayo?|ма[йяе]|maio?",
    r"jun(e|io?|ho)?|июн[ьяе]?|juin",
    r"jul(y|io?|ho)?|июл[ьяе]?|juil(l|let)?",
    r"aug(ust)?|авг(уст[ае]?)?|ago(sto)?|aout?",
    r"sep(t|tember|tiembre|tembre)?|сен(т|тябр[ьяе])?|set(embro|iembre)?",
    r"oct(ober|ubre|obre)?|окт(ябр[ьяе])?|out(ubro)?|okt(ober)?",
    r"nov(ember|iembre|embro|embre)?|ноя(б|бр[ьяе])?",
    r"dec(ember|embre)?|дек(абр[ьяе])?|dic(iembre)?|dez(embro|ember)?",
)
WEEKDAY = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье"
    r"|lun(?:es|di)?|mar(?:tes|di)?|mi[eé](?:rcoles)?|jue(?:ves)?|vie(?:rnes)?|s[aá]b(?:ado)?"
    r"|dom(?:ingo)?|(?:seg(?:unda)?|ter(?:[cç]a)?|qua(?:rta)?|qui(?:nta)?|sex(?:ta)?)(?:-feira)?"
    r"|mo|di(?:enstag)?|mi(?:ttwoch)?|do(?:nnerstag)?|fr(?:eitag)?|sa(?:mstag)?|so(?:nntag)?"
    r"|mer(?:credi)?|jeu(?:di)?|ven(?:dredi)?|sam(?:edi)?|dim(?:anche)?"
)
NOON = r"noon|midday|полдень|mediod[ií]a|meio[- ]dia|mittags?|midi"
MIDNIGHT = r"midnight|полночь|medianoche|meia[- ]noite|mitternacht|minuit"
AT = r"at|@|в|a las?|[aà]s|[aà]|um|[-–]"
O_CLOCK = r"h|hs|hrs?|hours|horas?|heures?|uhr|ч|час|мин|min"
FROM = r"from|between|с|de|desde|das|von|du"
UNTIL = r"to|till|until|and|до|по|a|al|hasta|[aà]s|at[eé]|bis|à|au"


def month_number(name: str) -> int | None:
    name = unaccented(name)
    return next((n for n, forms in enumerate(_MONTHS, 1) if re.fullmatch(forms, name)), None)
