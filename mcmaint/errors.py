"""The error that users see, and helpers for wording it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

LIST_ITEM = "\n  - "
"""Starts a line of a message that lists several faults."""


class InputError(ValueError):
    """A file, key or option is wrong. The message names the place and the fix."""


class KeyProblem(ValueError):
    """A fault at a dotted key, raised by code that does not know which file it came from."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key, self.problem = key, problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem


class KeyProblems(KeyProblem):
    """Several faults, found together."""

    def __init__(self, problems: Sequence[KeyProblem]) -> None:
        super().__init__("", "; ".join(map(str, problems)))
        self.problems = problems


def each_problem(problem: KeyProblem) -> Sequence[KeyProblem]:
    """The faults that one exception stands for."""
    return problem.problems if isinstance(problem, KeyProblems) else [problem]


@contextmanager
def about_file(name: str, *other_names: str) -> Iterator[None]:
    """Put this name in front of any message from inside that starts with none of the names."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith((name, *other_names)) else f"{name}: {error}") from None


def listing(names: Iterable[object], most: int = 12) -> str:
    """The names with commas between, cut short after `most`."""
    words = [str(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The nearest valid spelling, or else the valid choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(str(word).casefold(), list(by_folded), n=1)
    if near:
        return f"did you mean '{by_folded[near[0]]}'?"
    return f"use one of: {listing(by_folded.values(), 16)}" if by_folded else "none is defined, so define it first"


def spelled_as(word: str, choices: Iterable[str]) -> str:
    """The choice that the word is, in any letter case and with any sign between its parts; else the word."""
    choices = list(choices)
    alike = [each for each in choices if re.sub("[ _-]", "", each).casefold() == re.sub("[ _-]", "", word).casefold()]
    return alike[0] if len(alike) == 1 else word


def require_choice(option: str, word: str, choices: Iterable[str]) -> str:
    """The choice that was meant, in its own spelling."""
    choices = list(choices)
    choice = spelled_as(str(word), choices)
    if choice not in choices:
        raise InputError(f"{option}: '{word}' is not known; {suggestion(word, choices)}")
    return choice


def flag(name: str) -> str:
    """An option as it is typed on the command line."""
    return "--" + name.replace("_", "-")


def settle_choice(options: object, name: str, choices: Iterable[str]) -> None:
    """The same for a field of frozen options, which takes the proper spelling. None stays."""
    if (word := getattr(options, name)) is not None:
        object.__setattr__(options, name, require_choice(flag(name), word, choices))
