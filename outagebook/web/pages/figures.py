"""A version's figures, each with a way to the rows behind it."""

import pandas as pd
from fastapi import APIRouter, Request, Response

from outagebook.analysis.calendar import months_of
from outagebook.analysis.groups import ALL
from outagebook.errors import VerificationError
from outagebook.versions.explain import rate_basis, set_aside_of
from outagebook.versions.published import PublishedVersion
from outagebook.versions.selection import Kind, Selection
from outagebook.web.pages.outages import Listing, found_positions
from outagebook.web.rendering import PageNumber, Paging, page, version_page
from outagebook.web.state import AtDesk
from outagebook.workspace.versions import find_version, latest_standing

router = APIRouter(prefix="/versions/{name}")
_CAUSES_SHOWN = 12


def _of_group(edition: PublishedVersion, table: str, group: str) -> pd.DataFrame:
    rows = edition.table(table)
    rows = rows[rows["group"] == group]
    if "rate_low" in rows:  # a version of release 0.1 has only the Poisson limits
        ends = {end: rows.get(f"clustered_{end}", rows[f"rate_{end}"]) for end in ("low", "high")}
        return rows.assign(**ends)
    return rows


def _counts(edition: PublishedVersion, group: str, year: int | None) -> dict[str, int]:
    kinds = [kind for kind in Kind if kind != Kind.ANY]
    return {
        kind: len(found_positions(edition, Selection(group, year, kind=kind))) for kind in kinds
    }


@router.get("")
def show_version(request: Request, app_state: AtDesk, name: str, group: str = ALL) -> Response:
    version = find_version(app_state.workspace, name)
    try:
        edition = app_state.edition(name)
    except VerificationError as error:
        return page(request, "damaged.html", name=version.name, problem=str(error))
    causes = _of_group(edition, "causes", group)
    return version_page(
        request,
        "version.html",
        edition,
        before=version.manifest.get("compared_with", version.manifest["previous"]),
        latest=latest_standing(app_state.workspace),
        group=group,
        groups=edition.table("annual")["group"].unique().tolist(),
        annual=_of_group(edition, "annual", group)[::-1],
        causes=causes.nlargest(_CAUSES_SHOWN, "failures") if len(causes) else causes,
        counts=_counts(edition, group, None),
    )


@router.get("/years/{year}")
def show_year(
    request: Request, app_state: AtDesk, name: str, year: int, group: str = ALL
) -> Response:
    edition = app_state.edition(name)
    formula, exposure = rate_basis(edition, group, year)
    annual, monthly = (_of_group(edition, table, group) for table in ("annual", "monthly"))
    numbers = monthly["year"] * 12 + monthly["month"] - 1
    return version_page(
        request,
        "year.html",
        edition,
        group=group,
        year=year,
        figures=annual[annual["year"] == year].iloc[0],
        formula=formula,
        exposure=exposure.dropna() if edition.register is not None else exposure[:0],
        months=monthly[numbers.isin(months_of(year, edition.coverage.first_month))],
        counts=_counts(edition, group, year),
        set_aside=len(set_aside_of(edition, group, year)),
        listing=Listing.of(edition, Selection(group, year, kind=Kind.FAILURES)),
    )


@router.get("/set-aside")
def show_set_aside(
    request: Request,
    app_state: AtDesk,
    name: str,
    group: str = ALL,
    year: int | None = None,
    number: PageNumber = 1,
) -> Response:
    edition = app_state.edition(name)
    rows = set_aside_of(edition, group, year)
    paging = Paging(number, len(rows))
    return version_page(
        request,
        "set_aside.html",
        edition,
        year=year,
        rows=rows[paging.rows],
        paging=paging,
    )
