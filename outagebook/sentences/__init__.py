"""Message templates for every finding, by its code. No other code builds or parses this text.

A template names the finding's numbers and the fields of its subject. Beside Python's own formats
it may use `{n:count record}` (1 record, 2 records), `{n:pick has|have}`,
`{x:figure}` (2.5, 39,400), `{items:some}` or
`{items:some 3}` (the first few), `{items:quoted}` (likewise, in quotes), `{items:join  or }`,
`{years:spans}` (2001-2003), and `{month:month}` or `{months:months}` (12 x year + month - 1 as
May 2020).
"""

import re
from collections.abc import Mapping
from string import Formatter
from typing import Any

from outagebook.sentences import (
    archive,
    control_totals,
    denominators,
    exports,
    files,
    indices,
    plausibility,
    questions,
    reading,
    reconciliation,
    rows,
    statistics,
)
from outagebook.wording import count, month_spans, some, year_spans

SENTENCES = reading.SENTENCES | archive.SENTENCES | questions.SENTENCES | statistics.SENTENCES
SENTENCES |= indices.SENTENCES | denominators.SENTENCES | plausibility.SENTENCES
SENTENCES |= control_totals.SENTENCES
SENTENCES |= reconciliation.SENTENCES | files.SENTENCES | exports.SENTENCES
SENTENCES |= rows.SENTENCES


class _TemplateFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        kind, _, argument = format_spec.partition(" ")
        match kind:
            case "count":
                return count(value, argument)
            case "figure":
                return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
            case "pick":
                return argument.split("|")[value != 1]
            case "some":
                return some(value, int(argument or 5)) or "none"
            case "quoted":
                return some((f"'{item}'" for item in value), int(argument or 5)) or "none"
            case "join":
                return argument.join(map(str, value))
            case "spans":
                return year_spans(value)
            case "months":
                return month_spans(value)
            case "month":
                return month_spans([value])
        return format(value, format_spec)


def render_sentences(code: str, values: Mapping[str, object]) -> list[str]:
    """Fill in the template of a code, and return it as a list of sentences."""
    templates = re.split(r"(?<=[.?]) (?=[A-Z{])", SENTENCES[code])
    return [_TemplateFormatter().vformat(template, (), values) for template in templates]
