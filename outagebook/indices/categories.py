"""The causes that the indices are split by: a column, or the ten categories of IEEE 1782."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from outagebook.analysis.tables.causes import NOT_STATED
from outagebook.errors import InputError, did_you_mean
from outagebook.indices.interruptions import Interruptions, Labels
from outagebook.indices.options import IEEE_1782
from outagebook.reading.cells.text import unaccented

OTHER, LESSER = "Other", "(lesser causes)"
_MOST_CAUSES = 30
# How words of a cause begin, without accents. The first category that fits wins: a tree that
# falls in a storm is vegetation, and a pole that a car hits is the public's doing.
_STEMS = {
    "Lightning": "lightning|descargas? atmosf|raio|rayo|blitz|foudre|молни|гроз",
    "Power supply": "(loss of|power|bulk) supply|upstream|transmission|supplier|generation"
    "|load shed|under ?frequency|transmissao|transmision|alivio de carga|vorgelagert|amont|смежн",
    "Wildlife": "wildlife|animal|animais|animaux|birds?$|birds? |squirrel|snake|rac+oon|rodent"
    "|possum|aves?$|pajaro|vogel|tier|oiseau|птиц|животн",
    "Public": "public|vehicle|car$|car |mva$|dig ?in|excavat|vandal|theft|third part|outsider"
    "|balloon|kite|crane|tree cut|terceiro|tercero|abalroa|pipa|furto|roubo|vehiculo|dritte"
    "|bagger|fremd|tiers|посторонн|сторонн|вандал|хищени|наезд",
    "Vegetation": "tree|veget|branch|limb|vine|arvore|arbol|rama|baum|arbre|дерев|ветк",
    "Weather": "weather|storm|thunderstorm|wind$|wind |winds|ice$|ice |icing|snow|rain|hail"
    "|flood|hurricane|tornado|heat$|vento|viento|chuva|lluvia|inunda|tormenta|sturm|schnee"
    "|wetter|tempete|neige|ветер|ветр|гололед|снег|ураган",
    "Equipment": "equip|material|defect|wear|ageing|aging|corros|deteriorat|overload|cable"
    "|conductor|transformer|insulator|connector|arrester|cutout|splice|pole|sobrecarga"
    "|betriebsmittel|defekt|materiel|оборудован|дефект|износ",
    "Unknown": "unknown|undetermined|undisclosed|not found|no cause|nao identificad|desconhecid"
    "|desconocid|unbekannt|inconnu|неизвестн|не ?выявлен|не установлен",
    OTHER: "other|human|operator|error|misoperation|fire|wildfire|outro|otro|sonstig|autre|проч",
}
CATEGORIES = (*_STEMS, "Planned")


def _built_in(cause: str) -> str:
    text = " ".join(re.findall(r"[^\W_]+", unaccented(cause)))
    return next((name for name, stems in _STEMS.items() if re.search(rf"\b(?:{stems})", text)), "")


def categories_of(causes: Labels, placed: Mapping[str, Sequence[str]]) -> np.ndarray:
    """Each cause's category, or ''. `placed` is the setting `indices.categories`."""
    found = np.array(["Unknown", *map(_built_in, causes.names[1:])], object)
    for name, values in placed.items():
        if name.capitalize() not in CATEGORIES:
            hint = did_you_mean(name, CATEGORIES) or f" They are: {', '.join(CATEGORIES)}."
            raise InputError(f"params.yaml, indices.categories: '{name}' is no category.{hint}")
        found[causes.matching(values)] = name.capitalize()
    return found


def cause_labels(data: Interruptions) -> Labels:
    """Every record has a label. Past the thirty with the most customer-minutes, they share one."""
    if data.settings.causes == IEEE_1782:
        causes = data.labels("cause")
        found = categories_of(causes, data.settings.categories)
        causes = data.recode(causes, [name or OTHER for name in found], CATEGORIES)
        planned = causes.names.index("Planned")
        return Labels(f"if(is_planned, {planned}, {causes.code})", causes.names)
    causes = data.in_natural_order(data.labels(data.settings.causes, "causes"))
    minutes = data.by_label(causes, "true", "customer_minutes").total["customer_minutes"]
    kept = set(np.argsort(-minutes, kind="stable")[:_MOST_CAUSES].tolist())
    names = [name or NOT_STATED if at in kept else LESSER for at, name in enumerate(causes.names)]
    return data.recode(causes, names, dict.fromkeys(names))
