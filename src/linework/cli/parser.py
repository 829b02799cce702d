"""An argparse that takes negative values and options anywhere, and fails with one message."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NoReturn

from linework.cli.console import say
from linework.errors import Idle, LineworkError

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

_NUMBER = re.compile(r"[-+]?\.?\d[-+\d.,eE]*")


class Parser(argparse.ArgumentParser):
    """Its help is a text whose last part follows the line `Examples:`."""

    def __init__(self, prog: str, text: str) -> None:
        description, heading, examples = text.partition("Examples:")
        super().__init__(
            prog=prog,
            description=description,
            epilog=heading.lower() + examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or every new option would break somebody's abbreviation
        )
        self._given: dict[str, list[str]] = {}

    def error(self, message: str) -> NoReturn:
        raise LineworkError(f"{message}; see `{self.prog} --help`")

    def print_help(self, file: SupportsWrite[str] | None = None) -> None:
        if file is None:
            say(self.format_help().rstrip())
        else:
            super().print_help(file)

    def shorten_usage(self) -> None:
        """Cut the usage line to the required arguments; the options are listed right below it."""
        formatter = self._get_formatter()
        required = [a for a in self._actions if a.required or not a.option_strings]
        formatter.add_usage(None, required, [], prefix="")
        self.usage = formatter.format_help().strip().replace("%", "%%") + " [options]"

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """Options may stand anywhere, and their values may be negative."""
        known, left, plain, bare = self._option_string_actions, list(words), [], []
        while left and left[0] != "--":
            word = left.pop(0)
            option = word.partition("=")[0]
            if word.startswith("--") and option not in known:
                self.error(f"unknown option {option}{hint(option, known)}")
            takes_value = word.startswith("--") and word in known and known[word].nargs != 0
            if takes_value and left and _is_value(left[0], known[word]):
                plain.append(f"{word}={left.pop(0)}")  # or `-1,2,3` would pass for an option
            elif takes_value and known[word].nargs == "?":
                bare.append(word)  # moved to where no model's name follows it
            else:
                plain.append(word)
        if left:  # argparse loses a `--` when options and models are mixed
            args = self.parse_args([*plain, *bare, *left])
        else:
            args = self.parse_intermixed_args([*plain, *bare])
        self._given = self._options_in([*plain, *bare])
        return args

    def replaced(self) -> Iterator[Idle]:
        """The options among the last words parsed that a later one overrides."""
        for *earlier, last in self._given.values():
            yield from ((text, f"the later {last} replaces it") for text in earlier if text != last)

    def _options_in(self, words: Sequence[str]) -> dict[str, list[str]]:
        """For each value that only one option can set, the options that do, as they were typed."""
        given: dict[str, list[str]] = {}
        for word, following in pairwise([*words, ""]):
            option = word.partition("=")[0] if word.startswith("--") else word[:2]
            action = self._option_string_actions.get(option)
            if action and not isinstance(action, argparse._AppendAction):
                has_value_next = word == option and action.nargs is None
                text = f"{word} {following}" if has_value_next else word.replace("=", " ", 1)
                given.setdefault(action.dest, []).append(text)
        return given


def hint(word: str, known: Iterable[str]) -> str:
    import difflib

    nearest = difflib.get_close_matches(word, known, n=1, cutoff=0.7)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def _is_value(word: str, option: argparse.Action) -> bool:
    """Whether a word that starts like a number belongs to the option before it."""
    return bool(_NUMBER.fullmatch(word) if option.nargs == "?" else _NUMBER.match(word))
