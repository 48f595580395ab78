"""The headers that outagebook knows, in English and Russian.

Each field lists patterns, best first. They are matched against a header's words in lower case,
less its units and the words in `header_words.FILLER`.
"""

from outagebook.archive.table_words import MILLIONS, THOUSANDS
from outagebook.reading.header_words import START, HeaderPatterns

FORCED_HEADER = r"(is )?(forced|unplanned|unscheduled)|аварийное|внеплановое"

_ASSET = (
    r"asset( name)?|(line|circuit|feeder|equipment|element|unit) name|name (line|asset)",
    r"asset (id|no|code|number)|line|circuit|feeder|линия|вл|лэп|фидер|объект|присоединение",
    r"(наименование|название)( (линии|вл|лэп|объекта|оборудования|фидера))?"
    r"|диспетчерское наименование",
    r"(line|circuit|feeder|equipment) (id|no|code|number)|name|element|facility|оборудование",
)
_SHARED: HeaderPatterns = {
    "asset": _ASSET,
    "voltage_kv": (r"((nominal|rated|line) )?voltage( (class|level))?|(класс )?напряжени[ея]|u",),
    "length": (r"((line|circuit|route) )?length|(длина|протяженность)( (линии|вл|трассы))?",),
    "equipment": (
        r"(equipment|asset) (type|class|category|kind)|(тип|вид|класс) оборудования",
        r"equipment|component",
    ),
    "region": (r"region|регион|район", r"district|area|zone|филиал|рэс", r"\w+ region"),
}

OUTAGES: HeaderPatterns = {
    "start": START,
    "end": (
        r"end(ed|s)?|restor(ed|e|ation)|finish(ed)?|окончани[ея]|конец|восстановлени[ея]",
        r"in|on|to|until|stop|back|return(ed)?( to service)?|cleared|resolved"
        r"|включен(и[ея]|о|а)|устранени[ея]",
    ),
    "id": (
        r"id|record id|идентификатор|ид",
        r"obs|no|nr|num|number|ref|reference|ticket( (id|no|number))?|record( (no|number))?"
        r"|номер( (записи|акта))?|no п п",
    ),
    **_SHARED,
    "duration": (
        r"duration|(длительность|продолжительность)( (простоя|перерыва))?",
        r"down ?time|(repair|restoration) (time|duration)|time to (repair|restore)|ttr"
        r"|простой|время (простоя|восстановления|перерыва)",
    ),
    "switching": (r"(switching|isolation)( (time|duration))?|время (переключений|локализации)",),
    "cause": (
        r"cause|причина",
        r"(primary|root|dispatcher) cause|cause (category|description|name)|reason",
        r"\w+ cause|cause \w+|\w+ причина|причина \w+",
    ),
    "planned": (
        r"(is )?planned|scheduled|планов(ое|ый)",
        FORCED_HEADER,
        r"type|kind|тип|вид|характер",
    ),
    "customers": (
        r"((number|no|num) )?(affected )?customers?( (affected|interrupted|out|count))?"
        r"|((число|количество|кол во) )?(отключенных |отключено )?потребител(и|ей)",
    ),
}

REGISTER: HeaderPatterns = {
    **_SHARED,
    "asset": (*_ASSET, r"id"),
    "length": (rf"({_SHARED['length'][0]})( (in )?(k?ft|feet|yds?|yards))?",),
    "commissioned": (
        r"(date )?(commission(ed|ing)|in service|installed|built|energi[sz]ed|valid from)"
        r"( (date|year|since))?|year (built|commissioned)"
        r"|((дата|год) )?ввод[а]?( в эксплуатацию)?|введен[ао]?",
    ),
    "retired": (
        r"(date )?(retire(d|ment)|decommission(ed|ing)|removed|valid (to|until))( (date|year))?"
        r"|((дата|год) )?вывод[а]?( из эксплуатации)?|выведен[ао]?",
    ),
    "former_names": (
        r"(former|old|previous|other) names?|formerly|alias(es)?|renamed from"
        r"|(прежнее|старое) (наименование|название)",
    ),
}

CORRECTIONS: HeaderPatterns = {
    "source": (r"source|источник",),
    "id": (r"id|record( id)?|номер",),
    "field": (r"field|column|поле",),
    "value": (r"(new )?value|(новое )?значение",),
    "reason": (r"reason|причина|основание",),
    "author": (r"author|автор",),
    "row": (r"row|строка",),
}

PUBLISHED: HeaderPatterns = {
    "year": (r"year|год",),
    "rate": (r"(rate|frequency|omega|ω|частота|параметр потока)( .*)?",),
    "group": (r"group|группа",),
}

PEOPLE = (
    r"customers?|consumers?|connections|clientes?|clients|consumidores|kunden|потребител\w+"
    r"|abonn[eé]s|abonados|usuarios|unidades consumidoras|kunden(an)?zahl|netzkunden"
    r"|letztverbraucher|абонент\w+"
)
HOW_MANY = (
    r"(total|numbers?|nos?|num|count|n|served|connected|supplied|active|average|avg|base"
    r"|anzahl|n[uú]mero|nombre|de|d|der|quantidade|cantidad|atendid[oa]s|desservis|versorgte|число|количество)"
)
_SCALE = rf"((in|en|em|в) )?({THOUSANDS}|{MILLIONS}|miles|k)"
SERVED: HeaderPatterns = {
    "customers": (
        rf"({_SCALE} )?({HOW_MANY} )*({PEOPLE})( ({HOW_MANY}|accounts))*( {_SCALE})?",
        rf"served|num con|({HOW_MANY} )*(icps|mpans|nmis|meters|accounts|premises)( {HOW_MANY})*",
    ),
    "year": (
        r"((calendar|reporting|regulatory|financial|fiscal) )?year( end(ed|ing)?)?|fye?",
        r"ano|año|annee|année|jahr|год|ejercicio|exercice|berichtsjahr",
    ),
    "month": (
        r"month|mes|mês|mois|monat|месяц",
        r"date|period|as (at|on)|data|fecha|datum|дата|p[eé]r[ií]od[eo]|zeitraum|stichtag|период",
    ),
    "quarter": (r"quarter|qtr|q|квартал|trimestre|quartal",),
    "group": (r"group|группа",),
    "asset": _ASSET,
    "kva": (r"((connected|installed|load) )*k ?va( (served|connected))?|ква",),
}

# Values of a column that tells planned outages from forced ones.
PLANNED_WORDS = r"(plan(ned)?|scheduled|планов(ое|ый|ая))( .*)?|план"
LOOSELY_PLANNED_WORDS = r"maintenance|p"
UNPLANNED_WORDS = (
    r"(auto(matic)?|un-?(planned|scheduled)|forced)( .*)?|emergency|fault|[afu]"
    r"|(авари(я|йное|йный|йная)|(вне|не)планов(ое|ый|ая))( .*)?"
)
