"""Which rows are failures."""

import re
from collections.abc import Sequence

import numpy as np

from mcmaint.errors import InputError, listing
from mcmaint.records.labels import Flags
from mcmaint.records.roles import FAILED_IF_ONE, FAILURE_FLAGS, PLANNED_FLAGS, SURVIVED_IF_ONE
from mcmaint.sheets.headers import folded, spellings
from mcmaint.sheets.sheet import Sheet

_FAILED = "failed failure fail f broken broke dead died event exact uncensored complete fault defective"
_SURVIVED = (
    "survived survivor survival s suspended suspension susp censored rightcensored right c running "
    "stillrunning working "
    "alive ok inservice operating unfailed notfailed nofailure intact"
)
_CORRECTIVE = (
    "failed failure fail breakdown corrective correctivemaintenance cm em bd emergency unplanned reactive repair"
)
_PLANNED = (
    "preventive preventative preventivemaintenance preventativemaintenance pm planned plannedreplacement scheduled "
    "predictive pdm overhaul installed install installation"
)
STATUS_WORDS = dict.fromkeys(_FAILED.split(), True) | dict.fromkeys(_SURVIVED.split(), False)
EVENT_WORDS = dict.fromkeys(_CORRECTIVE.split(), True) | dict.fromkeys(_PLANNED.split(), False)
_NO_FLAG = "is neither yes nor no; correct it"
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "x", "ja", "wahr"), True) | dict.fromkeys(
    ("0", "false", "no", "n", "nein", "falsch"), False
)


def _named(sheet: Sheet, column: int, texts: list[str], failures: Sequence[str], required: bool = True) -> list[bool]:
    wanted, values = {_plain(failure) for failure in failures}, list(map(_plain, texts))
    if required and (missing := wanted - set(values)):
        found = listing(filter(None, texts))
        raise InputError(
            f"--failure: column '{sheet.headers[column]}' never says {listing(sorted(missing))}; it has {found}"
        )
    return [value in wanted for value in values]


def _plain(text: str) -> str:
    """1.0 is 1."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text.strip().casefold())


def _flag(text: str) -> bool | None:
    return _FLAGS.get(_plain(text))


def holds_flags(sheet: Sheet, column: int) -> bool:
    """Whether the column says only yes or no, or is ticked with an X."""
    texts = sheet.sample(column)
    return all(_flag(text) is not None for text in texts) and bool(sheet.labels(column)[0] != [""])


def holds_statuses(sheet: Sheet, column: int) -> bool:
    """Whether most of the column says failed or survived in some way."""
    texts = sheet.sample(column)
    known = {text for text in set(texts) if _flag(text) is not None or folded(text) in STATUS_WORDS | EVENT_WORDS}
    return 2 * sum(text in known for text in texts) > len(texts)


def read_statuses(sheet: Sheet, column: int, failures: Sequence[str], may_be_blank: Flags) -> Flags:
    """True for a failure. A blank counts as one where it is allowed."""
    texts, codes = sheet.labels(column)
    blank = np.array([not text for text in texts])[codes]
    sheet.require(~blank | may_be_blank, column, "is empty; write failed or survived")
    if failures:
        named = np.array(_named(sheet, column, texts, failures))[codes]
        sounds_failed = np.array([STATUS_WORDS.get(folded(text), False) for text in texts])[codes]
        sheet.require(named | ~sounds_failed, column, "reads as a failure but is not named; add it with --failure")
        return named | blank
    header = spellings(sheet.headers[column])
    one_means = True if header & {*FAILED_IF_ONE, *FAILURE_FLAGS} else None
    one_means = False if header & {*SURVIVED_IF_ONE, *PLANNED_FLAGS} else one_means
    meanings, words = [], EVENT_WORDS | STATUS_WORDS
    for code, text in enumerate(texts):
        flag, row = _flag(text), int(np.argmax(codes == code))
        if flag is not None and one_means is None:
            raise sheet.fault(
                row,
                column,
                f"means failed in some tools and survived in others; say which with --failure, as in --failure {text}",
            )
        if text and flag is None and folded(text) not in words:
            fix = "write failed or survived, or name the failures with --failure"
            fix += "; if it counts the failures found at an inspection, give --population" * text.isdecimal()
            raise sheet.fault(row, column, f"is not a known status; {fix}")
        meanings.append(flag == one_means if flag is not None else words.get(folded(text), True))
    return np.array(meanings)[codes]


def read_events(sheet: Sheet, column: int, failures: Sequence[str], kept: Flags, alone: bool = True) -> Flags:
    """True for a failure, False for a planned replacement. Only the kept rows need to be understood.

    A log that is not `alone` need not have every one of the named failures.
    """
    texts, codes = sheet.labels(column)
    if failures:
        return np.array(_named(sheet, column, texts, failures, required=alone))[codes]
    header = spellings(sheet.headers[column])
    if header & {*FAILURE_FLAGS, *PLANNED_FLAGS} and holds_flags(sheet, column):
        sheet.require(~kept | sheet.where(column, lambda text: _flag(text or "no") is not None), column, _NO_FLAG)
        return sheet.where(column, _flag) == bool(header & set(FAILURE_FLAGS))
    if all(re.fullmatch(r"PM\d\d", text.upper()) for text in texts):
        if len(np.unique(codes[kept])) > 1 or texts[codes[kept][0]].upper() != "PM01":
            sheet.warnings.append(
                "order type PM01 was taken as a failure and the others as planned; if not, give --failure"
            )
        return np.array([text.upper() == "PM01" for text in texts])[codes]
    if len(texts) == 1 and folded(texts[0]) not in EVENT_WORDS:
        sheet.warnings.append(f"all orders are of the type '{texts[0]}', and were taken as failures")
        return np.ones(len(codes), bool)
    known = np.array([folded(text) in EVENT_WORDS for text in texts])[codes]
    values = listing((texts[code] or "(empty)" for code in np.unique(codes[kept])), 8)
    sheet.require(
        known | ~kept, column, f"may be a failure or planned work; name the failures among {values} with --failure"
    )
    return np.array([EVENT_WORDS.get(folded(text), False) for text in texts])[codes]
