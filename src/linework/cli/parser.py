"""An argparse that takes negative values and options anywhere, and fails with one message."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import NoReturn

from linework.errors import LineworkError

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

    def error(self, message: str) -> NoReturn:
        raise LineworkError(f"{message}; see `{self.prog} --help`")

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
            return self.parse_args([*plain, *bare, *left])
        return self.parse_intermixed_args([*plain, *bare])


def hint(word: str, known: Iterable[str]) -> str:
    import difflib

    nearest = difflib.get_close_matches(word, known, n=1, cutoff=0.7)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def _is_value(word: str, option: argparse.Action) -> bool:
    """Whether a word that starts like a number belongs to the option before it."""
    return bool(_NUMBER.fullmatch(word) if option.nargs == "?" else _NUMBER.match(word))
