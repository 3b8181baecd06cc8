"""Which tests of a table ran out. What is not plainly said is asked for."""

import re

import numpy as np

from .._base.arrays import Floats, Mask
from .._base.checks import check_positive
from .._base.errors import InputError
from .._tables.meanings import Sheet, plain

FAILURE = r"fail(ure|ed)?|fractured?|broken?|crack(ed)?|ruptured?|(an)?riss|bruch|gebrochen"
_NOT = r"no|not|non|un|did not|didn t|without|never|kein|keine|ohne|nicht|sans|pas de"
_PLAIN_RUNOUT = (
    r"run ?outs?|r ?o|dnf|censored|suspended|suspension|survived|survivor|intact|"
    r"durchl(ä|ae)ufer"
)
RUNOUT = rf"{_PLAIN_RUNOUT}|({_NOT}) ?({FAILURE}|break)"
# Words that say where or how, and cannot turn the meaning round.
_ASIDE = (
    r"(?:(?:test|specimen|stopped|final|fatigue|weld|toe|root|throat|haz|base|parent|metal|plate|"
    r"sheet|nugget|grip|through|thickness|complete|valid|\w?\d\w*) )*"
)
_PLACE = r"( (at|in|from|of|near|on|by|after|along|am|im) .*)?"
_DOUBT = re.compile(rf"\b({_NOT}|free|none|false|0)\b")
_TRUTH = dict.fromkeys(("1", "1 0", "true", "t", "yes", "y", "x", "ja", "wahr"), True)
_TRUTH |= dict.fromkeys(("0", "0 0", "false", "f", "no", "n", "nein", "falsch"), False)
_ENDING_NAMES = re.compile(r"[cz]ens|run ?out|surviv|susp|stopp|durchl")


def read_runouts(sheet: Sheet, runout_at: float | None) -> tuple[Floats, Mask, list[str]]:
    """The lives, which of them are run-outs, and warnings."""
    check_positive(runout_at=runout_at)
    column = sheet.index("cycles")
    beyond = np.array([cell.startswith(">") for cell in sheet.cells("cycles")])
    for row in np.flatnonzero(beyond):
        sheet.table.rows[row][column] = sheet.table.rows[row][column].lstrip(">= ")
    remedy = "Write a plain number; for a run-out, put > before it, as in `>5e6`."
    cycles = sheet.cycles("cycles", remedy=remedy)
    for i in range(len(sheet.table.names)):
        marked = (re.search(rf"\b({RUNOUT})\b", plain(cell)) for cell in sheet.table.cells(i))
        if i not in sheet.found.values() and "comment" not in sheet.found and any(marked):
            sheet.found["comment"] = i
    meanings = [key for key in ("runout", "fracture", "outcome", "comment") if key in sheet.found]
    marks = [_marks(sheet, meaning, is_alone=len(meanings) == 1) for meaning in meanings]
    for meaning, other in zip(meanings[1:], marks[1:], strict=True):
        if (clash := other > marks[0] if meaning == "comment" else other != marks[0]).any():
            remedy = f"The column {sheet.name(meanings[0])} says the opposite. Mend one."
            raise sheet.complaint(meaning, int(clash.argmax()), remedy)
    runout = beyond | (cycles >= (runout_at or np.inf)) | (marks[0] if marks else False)
    if runout_at or beyond.any() or any(cell for key in meanings for cell in sheet.cells(key)):
        return cycles, runout, _reversed_warning(cycles, runout)
    warnings, lines = _unmarked_warnings(sheet, cycles), sheet.table.lines
    for line, text in sheet.table.comments.items():
        if re.search(rf"\b({RUNOUT})\b", plain(text)):
            warnings.append(
                f"{sheet.path}, line {line}: a comment speaks of run-outs, and no test is marked. "
                "Put > before each run-out's life, or remove the comment."
            )
            if lines[0] < line < lines[-1]:
                raise InputError(warnings[-1])
    return cycles, runout, warnings


def _said(text: str) -> bool | None:
    """True for a run-out and False for a failure, if the words leave no doubt."""
    if match := re.fullmatch(rf"{_ASIDE}(?:{RUNOUT})\b(?P<rest>.*)", text):
        rest = re.sub(rf"\b({RUNOUT})\b", "", match["rest"])
        return None if re.search(rf"\b({FAILURE})\b", rest) or _DOUBT.search(rest) else True
    is_failure = re.fullmatch(rf"{_ASIDE}(?:{FAILURE}) {_ASIDE}", text + " ") or re.fullmatch(
        rf"{_ASIDE}(?:{FAILURE}){_PLACE}", text
    )
    return False if is_failure and not _DOUBT.search(text) else None


def _marks(sheet: Sheet, meaning: str, is_alone: bool) -> Mask:
    cells = sheet.cells(meaning)
    words, marks = [plain(cell) for cell in cells], []
    for row, (cell, word) in enumerate(zip(cells, words, strict=True)):
        is_vague = bool(re.search(rf"\b({RUNOUT})\b", word) or _DOUBT.search(word))
        if "?" not in cell and (said := _said(word)) is not None:
            marks.append(said)
        elif meaning == "comment" and not (is_alone and is_vague):
            marks.append(False)
        elif meaning == "outcome" and word in ("f", "s"):
            marks.append(word == "s")
        elif meaning in ("runout", "fracture") and word in _TRUTH and "-" not in cell:
            marks.append(_TRUTH[word] == (meaning == "runout"))
        elif not word and (blank := _blank(meaning, words)) is not None and "?" not in cell:
            marks.append(blank)
        else:
            remedy = "Write failure or runout; or 1 and 0 in a column named `runout` or `fracture`."
            raise sheet.complaint(meaning, row, remedy)
    return np.array(marks)


def _blank(meaning: str, words: list[str]) -> bool | None:
    """An empty cell is the outcome that the column does not otherwise write."""
    said = {_said(word) for word in words if word}
    if meaning == "fracture":
        flags = {_TRUTH.get(word) for word in words}
        return None if False in flags or True in said or not any(words) else True
    return None if meaning == "outcome" and said == {False} else False


def _reversed_warning(cycles: Floats, runout: Mask) -> list[str]:
    if runout.all() or runout.mean() < 0.5 or cycles[runout].max() >= cycles[~runout].min():
        return []
    return [
        "most tests are marked as run-outs, and each is shorter than every failure. If 1 means a "
        "failure in that column, give --column fracture=NAME."
    ]


def _unmarked_warnings(sheet: Sheet, cycles: Floats) -> list[str]:
    """No test is marked, but a column that is not understood may be meant to."""
    table, warnings = sheet.table, []
    for index in set(range(len(table.names))) - set(sheet.found.values()):
        words, name = np.array([plain(cell) for cell in table.cells(index)]), table.label(index)
        longest = words == words[cycles.argmax()]
        if longest.all():
            continue
        is_flag = set(words) <= {*_TRUTH, ""}
        singles_out = cycles[longest].min() > cycles[~longest].max()
        is_long = np.median(cycles[longest]) > np.quantile(cycles[~longest], 0.9)
        if _ENDING_NAMES.search(plain(name)) or (is_flag and is_long):
            raise InputError(
                f"{sheet.path}: the column {name} may mark run-outs. Say what it means: --column "
                f"runout={name} if 1 is a run-out, or --column fracture={name} if 1 is a failure. "
                "If it means neither, give --runout-at or remove it."
            )
        if singles_out and len(set(words)) == 2:
            warnings.append(
                f"the column {name} sets the longest lives apart, and they count as failures. If "
                f"they are run-outs, give --runout-at {cycles[longest].min():.10g}."
            )
    most = cycles.max()
    if (count := np.sum(cycles == most)) > 1 or float(f"{most:.1g}") == most >= 2e6:
        warnings.append(
            f"{count} of the lives end at exactly {most:g} cycles, and count as failures. If they "
            f"are run-outs, give --runout-at {most:g}."
        )
    return warnings
