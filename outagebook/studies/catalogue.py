"""Catalogue of published failure rates and repair times, by kind of equipment."""

from dataclasses import dataclass
from typing import Literal

from outagebook.studies.fuzzy import Triangular

HOURS_PER_YEAR = 8760.0

_BELOV = "Belov and Tremyasov (2020), Table 1"
_KLYUEV = "Klyuev (2024), Table 1"


@dataclass(frozen=True)
class Entry:
    """The published failure data of one kind of equipment.

    Attributes
    ----------
    rate_per_year : of one item, or of one km or one excavator fed where `per` says so.
    base_rate_per_year : the part of the rate that does not grow with `per`.
    """

    description: str
    source: str
    rate_per_year: Triangular
    repair_h: Triangular
    per: Literal["length_km", "excavators"] | None = None
    base_rate_per_year: float = 0.0

    @property
    def type(self) -> str | None:
        """The element type that the description names, such as breaker; None if it names none."""
        words = self.description.lower().split()
        return next((w for w in ("breaker", "transformer", "line", "cable") if w in words), None)

    def rate_for(self, amount: float = 1.0) -> Triangular:
        """Return the failures a year of `amount` km or excavators."""
        corners = self.rate_per_year.scaled(amount).corners
        return Triangular(*(value + self.base_rate_per_year for value in corners))


def _belov(description: str, rate: list[float], repair_years: list[float]) -> Entry:
    repair_h = Triangular(*repair_years).scaled(HOURS_PER_YEAR)
    return Entry(description, _BELOV, Triangular(*rate), repair_h)


def _klyuev(description: str, row: int, rate: float, downtime: float, base: float = 0.0) -> Entry:
    # The table gives the probability of downtime, not the repair time. Its three pit lines
    # agree on about 1.84 h if that probability is read as for one excavator.
    repair_h = Triangular.of(downtime * HOURS_PER_YEAR / (rate + base))
    per: Literal["excavators"] | None = "excavators" if base else None
    return Entry(description, f"{_KLYUEV}, row {row}", Triangular.of(rate), repair_h, per, base)


CATALOGUE: dict[str, Entry] = {
    "line-110kv": Entry(
        "110 kV line",
        _BELOV,
        Triangular(0.072, 0.08, 0.1).scaled(1 / 5),  # printed for 5 km
        Triangular(0.00153, 0.0017, 0.00212).scaled(HOURS_PER_YEAR),
        per="length_km",
    ),
    "transformer-110kv": _belov(
        "110 kV transformer", [0.012, 0.014, 0.02], [0.00679, 0.00799, 0.011]
    ),
    "oil-breaker-110kv": _belov(
        "110 kV oil breaker", [0.014, 0.016, 0.02], [0.00414, 0.0046, 0.00575]
    ),
    "sf6-breaker-110kv": _belov(
        "110 kV SF6 breaker", [0.0045, 0.005, 0.00625], [0.00205, 0.00228, 0.00285]
    ),
    "flexible-cable": _klyuev("Flexible cable", 1, 3.65, 13.1e-4),
    "pit-line-overburden": _klyuev("Pit line on the overburden", 2, 4.7, 13.5e-4, base=1.7),
    "pit-line-outer-dump": _klyuev("Pit line on an outer dump", 2, 1.32, 4.6e-4, base=0.87),
    "pit-line-inner-dump": _klyuev("Pit line on an inner dump", 2, 2.5, 6.66e-4, base=0.67),
    "mobile-substation": _klyuev("Mobile substation", 3, 0.99, 1e-4),
    "switch-box": _klyuev("Switch box, type RVNO or VYaP", 4, 0.228, 0.42e-4),
    "pit-transformer": _klyuev("Transformer point in a pit or on a dump", 5, 0.111, 0.29e-4),
    "pit-feed-point": _klyuev("Pit feed point with disconnectors", 6, 2.3, 2.36e-4),
    "excavator-equipment": _klyuev("Excavator's gear, up to its disconnector", 7, 0.6, 1.1e-4),
    "surface-line": _klyuev("Mine line on the surface", 8, 0.402, 1.3e-4),
    "substation-tie-line": _klyuev("Line between mine substations", 9, 0.302, 0.86e-4),
    "bay": _klyuev("Bay of a mine substation", 11, 0.098, 0.35e-4),
}
