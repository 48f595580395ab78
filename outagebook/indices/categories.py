"""What the indices are split by: a column, or the ten categories of cause in IEEE 1782."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from outagebook.analysis.labels import Labels, column_labels
from outagebook.analysis.tables.causes import NOT_STATED
from outagebook.archive.status import PLANNED
from outagebook.errors import InputError, did_you_mean
from outagebook.indices.options import IEEE_1782, IndexSettings
from outagebook.indices.parts import column_named
from outagebook.indices.rules import matching_labels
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


def categories_of(causes: pd.Series, own: Mapping[str, Sequence[str]]) -> np.ndarray:
    """For each of the column's labels, and last for the empty cell: its category, or ''."""
    found = np.array([*map(_built_in, causes.cat.categories), "Unknown"], object)
    for name, values in own.items():
        if name.capitalize() not in CATEGORIES:
            hint = did_you_mean(name, CATEGORIES) or f" They are: {', '.join(CATEGORIES)}."
            raise InputError(f"params.yaml, indices.categories: '{name}' is no category.{hint}")
        found[matching_labels(causes, values)] = name.capitalize()
    return found


def cause_labels(parts: pd.DataFrame, settings: IndexSettings) -> Labels:
    """Every part has a label. Past the thirty with the most customer-minutes, they share one."""
    if settings.causes == IEEE_1782:
        found = categories_of(parts["cause"], settings.categories)
        code = np.array([CATEGORIES.index(name or OTHER) + 1 for name in found], np.uint8)
        codes = code[parts["cause"].cat.codes.to_numpy()]
        codes[(parts["status"] == PLANNED).to_numpy()] = CATEGORIES.index("Planned") + 1
        return Labels(codes, ("", *CATEGORIES))
    labels = column_labels(parts, column_named(parts, settings.causes, "causes"))
    minutes = np.bincount(labels.codes, np.nan_to_num(parts["customer_minutes"]), len(labels))
    kept = set(np.argsort(-minutes, kind="stable")[:_MOST_CAUSES].tolist())
    names = [name or NOT_STATED if at in kept else LESSER for at, name in enumerate(labels.names)]
    return labels.recode(names, dict.fromkeys(names))
