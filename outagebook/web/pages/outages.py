"""A version's outages: searching them, and each with its source rows."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, Field

from outagebook.analysis.groups import ALL
from outagebook.datasets.archive import RECORDS_FILE
from outagebook.onboarding.source_rows import RowPlace, source_rows
from outagebook.versions.published import PublishedVersion
from outagebook.versions.selection import Kind, Selection, positions_of, rows_at
from outagebook.web.rendering import Paging, check_fits_a_sheet, csv_download, done, version_page
from outagebook.web.state import AtDesk
from outagebook.workspace.versions import Version

router = APIRouter(prefix="/versions/{name}")
_LISTED = ["source", "file", "sheet", "row", "id", "asset", "start_local", "duration_h", "cause"]
_LISTED += ["status", "open", "forgotten", "in_period", "customers", "parts"]
_PARTS_SHOWN = 200
_Number = Annotated[
    Annotated[int, Field(ge=1, le=9999)] | None, BeforeValidator(lambda v: v or None)
]


class Order(StrEnum):
    OLDEST = "oldest"
    NEWEST = "newest"
    LONGEST = "longest"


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


@lru_cache(maxsize=12)
def _ordered(
    path: Path, _: str, group_by: str | None, wanted: Selection, order: Order
) -> np.ndarray:
    found = positions_of(path, wanted, group_by)
    if order == Order.LONGEST:
        hours = rows_at(path, found, ["duration_h"])["duration_h"].to_numpy()
        return found[np.argsort(-hours, kind="stable")]
    return found[::-1] if order == Order.NEWEST else found


def found_positions(
    edition: PublishedVersion, wanted: Selection, order: Order = Order.OLDEST
) -> np.ndarray:
    """Of the wanted incidents. Kept under the version's checksum, so that paging scans nothing."""
    checksum = edition.manifest["checksum"]
    return _ordered(edition.incidents_path, checksum, edition.group_by, wanted, order)


@dataclass(frozen=True)
class Listing:
    """One page of incidents, indexed by their positions."""

    rows: pd.DataFrame
    paging: Paging

    @classmethod
    def of(
        cls,
        edition: PublishedVersion,
        wanted: Selection,
        order: Order = Order.OLDEST,
        number: int = 1,
    ) -> "Listing":
        found = found_positions(edition, wanted, order)
        paging = Paging(number, len(found))
        return cls(rows_at(edition.incidents_path, found[paging.rows], _LISTED), paging)


@router.get("/outages")
def show_outages(
    request: Request, app_state: AtDesk, name: str, search: Annotated[Search, Query()]
) -> Response:
    edition = app_state.edition(name)
    annual = edition.table("annual")
    years = set(annual["year"][annual["origin"] != "published"])
    return version_page(
        request,
        "outages.html",
        edition,
        search=search,
        listing=Listing.of(edition, search.selection, search.order, search.page),
        groups=annual["group"].unique().tolist(),
        years=sorted(years | {search.year} if search.year else years),
    )


@router.get("/outages.csv")
def download(app_state: AtDesk, name: str, search: Annotated[Search, Query()]) -> Response:
    edition = app_state.edition(name)
    found = found_positions(edition, search.selection, search.order)
    check_fits_a_sheet(len(found))
    rows = rows_at(edition.incidents_path, found, _LISTED).round({"duration_h": 6})
    return csv_download(rows, f"{edition.name}-outages")


@router.get("/outage-of")
def find_outage(app_state: AtDesk, name: str, place: Annotated[RowPlace, Depends()]) -> Response:
    """On to the outage that a source row is part of."""
    edition = app_state.edition(name)
    found = positions_of(path := edition.path(RECORDS_FILE), Selection(place=place), None)
    if len(found) and edition.joins_records:
        incident = rows_at(path, found[:1], ["incident"])["incident"].iloc[0]
        found = found_positions(edition, Selection(incident=incident))
    if not len(found):
        raise HTTPException(404)
    return done(f"/versions/{edition.folder.name}/outages/{found[0]}")


@router.get("/outages/{position}")
def show_outage(request: Request, app_state: AtDesk, name: str, position: int) -> Response:
    edition = app_state.edition(name)
    if not 0 <= position < len(found_positions(edition, Selection())):
        raise HTTPException(404)
    parts = incident = rows_at(edition.incidents_path, np.array([position]))
    if edition.joins_records:
        path, own = edition.path(RECORDS_FILE), Selection(incident=incident["incident"].iloc[0])
        parts = rows_at(path, positions_of(path, own, None)[:_PARTS_SHOWN])
    places = [
        RowPlace(part.source, part.file, part.row, "" if pd.isna(part.sheet) else part.sheet)
        for part in parts.itertuples()
    ]
    version, corrections = Version(edition.folder), edition.table("corrections")
    is_own = corrections["id"].isin(parts["id"]) & (corrections["source"] == places[0].source)
    return version_page(
        request,
        "outage.html",
        edition,
        outage=incident.iloc[0],
        records=parts,
        excerpts=source_rows(app_state.workspace, places, version),
        corrections=corrections[is_own],
    )


@router.get("/row")
def show_row(
    request: Request, app_state: AtDesk, name: str, place: Annotated[RowPlace, Depends()]
) -> Response:
    edition = app_state.edition(name)
    excerpts = source_rows(app_state.workspace, [place], Version(edition.folder), above=2)
    return version_page(request, "row.html", edition, place=place, excerpts=excerpts)
