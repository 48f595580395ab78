"""The built-in groups of causes, and the setting for the user's own. It imports no pandas."""

from typing import Literal

from pydantic import Field

from outagebook.reading.options import Texts
from outagebook.yaml_models import StrictModel

UNMAPPED = "Not classified"


class CauseGroup(StrictModel):
    """The first level of the classification; the causes as recorded are the second."""

    group: str = Field(description="The group's name.")
    cause_class: Literal["natural", "social", "unknown"] = Field(
        alias="class", description="Whether nature or people are behind it."
    )
    causes: Texts = Field(description="Its causes, in any case; `*` stands for any text.")


def _group(name: str, cause_class: str, causes: str) -> CauseGroup:
    return CauseGroup.model_validate(
        {"group": name, "class": cause_class, "causes": causes.split(", ")}
    )


# After the table of Zubov, Galiaskarov and Ryabchenko (2020), with equipment and operation added.
# The first match wins, so "tree cut" is met before "tree*".
BUILT_IN = (
    _group(
        "Outsiders",
        "social",
        "outsider*, third part*, *vandal*, *attack*, sabotage, malicious, theft, suspicious*, "
        "vehicle*, aircraft, crane*, machinery*, dig-in, excavat*, tree cut*, "
        "cyber*, *посторонн*, *сторонн*, вандал*, хищени*, наезд*",
    ),
    _group(
        "Loads beyond design",
        "natural",
        "*beyond design*, earthquake*, hurricane*, tornado*, flood*, landslide*, natural "
        "disaster*, "
        "ураган*, землетрясени*, наводнени*, паводок, превышение параметров*",
    ),
    _group("Birds and animals", "natural", "bird*, animal*, wildlife, squirrel*, *птиц*, *животн*"),
    _group(
        "Recurring natural",
        "natural",
        "lightning*, thunder*, ice, ice *, icing, glaze*, snow*, wind, wind *, high "
        "wind*, *storm*, "
        "*weather*, fire, wildfire*, natural fire*, forest fire*, tree, trees, tree *, "
        "vegetation*, "
        "гроз*, молни*, гололед*, *ветер*, снег*, пожар*, *дерев*, *атмосферн*",
    ),
    _group(
        "Maintenance and equipment",
        "social",
        "*maintenance*, *defect*, equipment*, *equipment failure*, *material failure*, wear*, "
        "ageing, aging, corrosion, insulator*, *дефект*, износ*, *оборудовани*, *обслуживани*",
    ),
    _group(
        "Operation",
        "social",
        "human*, operator*, dispatcher, *relaying, *misoperation*, system operations, "
        "*персонал*, ошибк*",
    ),
    _group(
        "Undisclosed",
        "unknown",
        "unknown*, undisclosed*, undetermined*, not found, неизвестн*, не выявлен*, невыявлен*, "
        "не установлен*",
    ),
)
