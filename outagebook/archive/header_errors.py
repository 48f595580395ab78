"""What is said of a table whose headers do not name the columns that are needed."""

from collections.abc import Sequence

from outagebook.archive.options import ReadOptions
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.headers import header_key
from outagebook.reading.layout import likely_header
from outagebook.reading.sheet import Sheet


class NoOutages(InputError):
    """The file is a table, but no header in it names the start of an outage."""

    has_dates = False


def missing_columns(
    sheet: Sheet, row: int, names: Sequence[str], keys: Sequence[str], options: ReadOptions
) -> str:
    lines = []
    for key in keys:
        wanted = [
            h for one in options.columns[key] for h in ([one] if isinstance(one, str) else one)
        ]
        absent = [h for h in wanted if header_key(h) not in map(header_key, names)] or wanted
        lines.append(
            f"{sheet.shown_at(row)}: no column '{absent[0]}' for `{key}`."
            f"{did_you_mean(absent[0], filter(None, names))}"
        )
    return "\n".join(lines) + (
        f"\nThe headers are: {', '.join(filter(None, names))}.\nAdd this file's spelling under "
        "`columns`, as a list; or, if it has no such column, list the key in `optional_columns`."
    )


def unknown_headers(sheet: Sheet, options: ReadOptions) -> NoOutages:
    row, names = likely_header(sheet)
    if options.columns.get("start"):
        return NoOutages(missing_columns(sheet, row, names, ["start"], options))
    skip = f" If it holds no outages, add `skip_sheets: ['{sheet.name}']`." if sheet.name else ""
    found = f"Row {row} has" if row else "Its keys are"
    return NoOutages(
        f"{sheet.shown}: no header names the start of an outage. {found}: "
        f"{', '.join(names)[:1000]}.{skip}\nName the columns in params.yaml, under the source:\n"
        "    columns:\n      start: <its header>      # or [date header, time header]\n"
        "      end: <its header>        # or duration_min, duration_h\n"
        "(with `outagebook read`: --column 'start=<its header>')"
    )
