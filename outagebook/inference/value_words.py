"""What the words of a cell say of a row's kind or an asset's state, and of a header."""

from outagebook.archive.options import Meaning
from outagebook.inference.labelled_rows import is_plainly_planned
from outagebook.inference.words import Vocabulary

_NOT_OUT = ("in_service", "idle", "notice")
_AGAINST_SERVICE = (
    *("forced", "unplanned", "planned", "maintenance", "down"),
    *("negation", "mishap", "hazard", "loss"),
)
_OTHER_SUBJECTS = ("attribute", "errand", "place", "region", "station", "voltage", "customers")


def says_in_service(value: str, words: Vocabulary) -> bool:
    """Like `Running` or `Turbine in operation`, and not `Not running` or `Tree on line`."""
    if words.is_only(value, "in_service") and not words.denies(value, "in_service"):
        return True
    return words.has(value, "in_service") and not words.has(value, *_AGAINST_SERVICE)


def is_plainly_not_out(value: str, words: Vocabulary, is_state: bool) -> bool:
    """Like `OK`, and not `Running late`. Unless it `is_state`, `Operating` may be an outage."""
    is_bare = words.is_only(value, *_NOT_OUT, "asset", "entry")
    return is_bare and (is_state or not words.has(value, "activity"))


def meaning_of(value: str, words: Vocabulary) -> Meaning | None:
    """The meaning that a value's words give it in a column of kinds, if they give any."""
    is_forced = words.says_unplanned(value) or words.has(value, "forced")
    if words.has(value, "shedding") and not words.denies(value, "shedding"):
        return None if words.has(value, "mishap") else "load_shedding"
    is_notice = words.is_only(value, *_NOT_OUT, "entry") and words.has(value, "idle", "notice")
    if says_in_service(value, words) or (words.begins(value, "idle") and not is_forced):
        return "no_outage"
    if is_forced:
        return "failure"
    is_upkeep = words.begins(value, "maintenance") and not words.has(value, "mishap")
    if is_plainly_planned(value, words) or is_upkeep:
        return "planned"
    return "no_outage" if is_notice else None


def is_plainly_forced(value: str, words: Vocabulary) -> bool:
    """Like `Forced outage` or `fault_pitch`, and not a cause like `Cable fault`."""
    leads = words.begins(value, "unplanned", "forced") or words.denies(value, "planned")
    return leads and meaning_of(value, words) == "failure"


def heads_kinds(header: str, words: Vocabulary) -> bool:
    """Like `Type of outage` or `stop_cat`, and not `Cable type`."""
    return words.has(header, "kind") and words.is_only(header, "kind", "outage", "entry", "id")


def heads_states(header: str, words: Vocabulary) -> bool:
    """Like `State` or `Turbine status`, and not `Crew status`."""
    return words.has(header, "status") and not words.has(header, *_OTHER_SUBJECTS)


def heads_something_else(header: str, words: Vocabulary) -> bool:
    """Whether a header speaks of a cause, a crew, a place or the like."""
    if heads_kinds(header, words):
        return False
    return words.has(header, *_OTHER_SUBJECTS, "cause", "how_many", "duration", "storm") or (
        words.has(header, "asset") and not words.has(header, "status")
    )
