"""The figures that an earlier release made by a method which has since been corrected.

A rebuild cannot give these again. docs/methods.md says why each was corrected.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from outagebook.report.comparison import FigureMove


@dataclass(frozen=True)
class CorrectedMethod:
    """`columns` are by table, with None for all of a table's."""

    name: str
    last_format: int  # of the versions that the earlier method made
    columns: Mapping[str, Collection[str] | None]

    def gives(self, figure: FigureMove) -> bool:
        own = self.columns.get(figure["table"], ())
        return own is None or figure["column"] in own


_EXPECTATION = ("expected", "low", "high", "verdict", "method")
_CORRECTED = (
    CorrectedMethod(
        "homogeneity verdicts and classes",
        1,
        {"homogeneity": ["homogeneous"], "homogeneity_rates": ["homogeneous"], "classes": None},
    ),
    CorrectedMethod("trend verdict", 1, {"trend": ["verdict"]}),
    CorrectedMethod(
        "recommended mean and lognormal verdict",
        1,
        dict.fromkeys(["fits", "other_fits"], ("recommended_mean_h", "lognormal_holds")),
    ),
    CorrectedMethod(
        "ranking of assets",
        1,
        {"worst_assets": ["rank", "shrunk_rate", "shrunk_low", "shrunk_high"]},
    ),
    CorrectedMethod(
        "forecast",
        1,
        {"forecast": None, "backtest": None, "outlook": _EXPECTATION, "hindcast": _EXPECTATION},
    ),
)


def corrected_method(figure: FigureMove, version_format: int) -> str | None:
    """The name of the method behind this figure, if it was corrected after that format."""
    since = (method for method in _CORRECTED if version_format <= method.last_format)
    return next((method.name for method in since if method.gives(figure)), None)
