"""A version's assets, and each with its history."""

from typing import Annotated

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from outagebook.errors import InputError
from outagebook.versions.assets import asset_history, asset_totals
from outagebook.versions.selection import Selection
from outagebook.web.pages.outages import Listing, Order
from outagebook.web.rendering import PageNumber, Paging, version_page
from outagebook.web.state import AtDesk

router = APIRouter(prefix="/versions/{name}")


@router.get("/assets")
def show_assets(
    request: Request, app_state: AtDesk, name: str, text: str = "", number: PageNumber = 1
) -> Response:
    edition = app_state.edition(name)
    totals = asset_totals(edition)
    found = totals[totals["asset"].str.contains(text.strip(), case=False, regex=False)]
    paging = Paging(number, len(found))
    return version_page(
        request,
        "assets.html",
        edition,
        text=text,
        rows=found[paging.rows],
        paging=paging,
        most=found["failures"].max(),
    )


@router.get("/asset")
def show_asset(
    request: Request,
    app_state: AtDesk,
    name: str,
    asset: Annotated[str, Query(min_length=1)],
    number: PageNumber = 1,
) -> Response:
    edition = app_state.edition(name)
    listing = Listing.of(edition, Selection(asset=asset), Order.NEWEST, number)
    register = pd.DataFrame({"asset": []}) if edition.register is None else edition.register
    spans = register[register["asset"] == asset].drop(columns="asset").dropna(axis=1, how="all")
    if not (listing.paging.total or len(spans)):
        raise InputError(f"{edition.name} has no asset named '{asset}'.")
    return version_page(
        request,
        "asset.html",
        edition,
        asset=asset,
        spans=spans,
        history=asset_history(edition, asset),
        listing=listing,
    )
