"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[
    Path,
    typer.Option("--workspace", "-w", metavar="DIR", help="The workspace.", show_default="here"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")]
VersionName = Annotated[str, typer.Argument(help="A version, like v0002, 2 or latest.")]
HERE = Path()
