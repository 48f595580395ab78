"""The pages that search a version's outages, and show one with its source rows."""

from dataclasses import dataclass
from typing import Annotated

import pandas as pd
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, Field

from outagebook.analysis.groups import ALL
from outagebook.archive.corrections import corrections_by_record
from outagebook.onboarding.source_rows import RowLocation, source_rows
from outagebook.versions.published import PublishedVersion
from outagebook.versions.selection import (
    Kind,
    Order,
    Selection,
    count_outages,
    outage_at,
    position_of_row,
    select_outages,
)
from outagebook.web.rendering import Paging, check_fits_a_sheet, csv_download, done, version_page
from outagebook.web.state import State
from outagebook.workspace.versions import Version

router = APIRouter(prefix="/versions/{name}")
_LISTED = ["source", "file", "sheet", "row", "id", "asset", "start_local", "duration_h", "cause"]
_LISTED += ["status", "open", "forgotten", "in_period", "customers", "parts"]
_RECORDS_SHOWN = 200
_Number = Annotated[
    Annotated[int, Field(ge=1, le=9999)] | None, BeforeValidator(lambda v: v or None)
]


class Search(BaseModel):
    group: str = ALL
    year: _Number = None
    month: _Number = None
    kind: Kind = Kind.ANY
    asset: str = ""
    cause: str = ""
    text: str = ""
    order: Order = Order.OLDEST
    page: int = 1

    @property
    def selection(self) -> Selection:
        return Selection(
            **self.model_dump(exclude={"order", "page", "text"}), text=self.text.strip()
        )


@dataclass(frozen=True)
class Listing:
    """One page of incidents, indexed by their positions."""

    rows: pd.DataFrame
    paging: Paging

    @classmethod
    def of(
        cls,
        published: PublishedVersion,
        wanted: Selection,
        order: Order = Order.OLDEST,
        number: int = 1,
    ) -> "Listing":
        paging = Paging(number, count_outages(published, wanted))
        return cls(select_outages(published, wanted, _LISTED, order, paging.rows), paging)


@router.get("/outages")
def show_outages(
    request: Request, app_state: State, name: str, search: Annotated[Search, Query()]
) -> Response:
    published = app_state.published(name)
    annual = published.table("annual")
    years = set(annual["year"][annual["origin"] != "published"])
    return version_page(
        request,
        "outages.html",
        published,
        search=search,
        listing=Listing.of(published, search.selection, search.order, search.page),
        groups=annual["group"].unique().tolist(),
        years=sorted(years | {search.year} if search.year else years),
    )


@router.get("/outages.csv")
def download(app_state: State, name: str, search: Annotated[Search, Query()]) -> Response:
    published = app_state.published(name)
    check_fits_a_sheet(count_outages(published, search.selection))
    rows = select_outages(published, search.selection, _LISTED, search.order)
    return csv_download(rows.round({"duration_h": 6}), f"{published.name}-outages")


@router.get("/outage-of")
def find_outage(app_state: State, name: str, place: Annotated[RowLocation, Depends()]) -> Response:
    """Redirect to the outage that a source row belongs to."""
    published = app_state.published(name)
    if (position := position_of_row(published, place)) is None:
        raise HTTPException(404)
    return done(f"/versions/{published.folder.name}/outages/{position}")


@router.get("/outages/{position}")
def show_outage(request: Request, app_state: State, name: str, position: int) -> Response:
    published = app_state.published(name)
    if not 0 <= position < count_outages(published, Selection()):
        raise HTTPException(404)
    outage, records = outage_at(published, position, _RECORDS_SHOWN)
    places = [
        RowLocation(row.source, row.file, row.row, "" if pd.isna(row.sheet) else row.sheet)
        for row in records.itertuples()
    ]
    corrections = corrections_by_record(published.table("corrections"), records)
    return version_page(
        request,
        "outage.html",
        published,
        outage=outage,
        records=records,
        excerpts=source_rows(app_state.workspace, places, Version(published.folder)),
        corrections=corrections.drop(columns="position").drop_duplicates(),
    )


@router.get("/row")
def show_row(
    request: Request, app_state: State, name: str, place: Annotated[RowLocation, Depends()]
) -> Response:
    published = app_state.published(name)
    excerpts = source_rows(app_state.workspace, [place], Version(published.folder), above=2)
    return version_page(request, "row.html", published, place=place, excerpts=excerpts)
