"""Picks the command, runs it, and turns whatever goes wrong into one message and an exit status."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import linework
from linework.cli.console import report
from linework.errors import LineworkError, LineworkWarning

BAD_INPUT = 2
INTERRUPTED = 128 + signal.SIGINT  # as shells report it
PIPE_CLOSED = 141  # likewise, 128 + SIGPIPE

COMMANDS = {
    "draw": "one drawing, as SVG, JSON, DXF, PDF, PNG or HPGL",
    "view": "the interactive window",
    "sheet": "several aligned views on a sheet of paper",
    "animate": "a turntable or a moving scene, as frames, a GIF or an MP4",
    "batch": "many models and views, in parallel",
    "check": "what a model holds and what is wrong with it",
    "convert": "a model as glTF, with its B-rep",
    "bench": "how fast this machine draws",
    "doctor": "back ends, devices and optional readers found",
}

_OVERVIEW = """\
Line drawings of 3D models, with the hidden lines removed.

commands:
{commands}

Examples:
  linework draw gearbox.step -o gearbox.svg
  linework draw gearbox.step --view front --hidden --section y=0 -o cut.pdf
  linework view gearbox.step
  linework draw --help
"""
_NEGATIVE = re.compile(r"-\.?\d")


class Parser(argparse.ArgumentParser):
    """Takes its help from a docstring, and reports bad usage like any other bad input."""

    def __init__(self, prog: str, text: str, usage: str | None = None) -> None:
        description, heading, examples = text.partition("Examples:")
        super().__init__(
            prog=prog,
            usage=usage,
            description=description,
            epilog=heading.lower() + examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or every new option would break somebody's abbreviation
        )

    def error(self, message: str) -> NoReturn:
        raise LineworkError(f"{message}; see `{self.prog} --help`")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        words = _attach_negative_values(words)
        for word in words[: words.index("--")] if "--" in words else words:
            option = word.partition("=")[0]
            if option.startswith("--") and option not in self._option_string_actions:
                self.error(
                    f"unknown option {option}{_hint(option, [*self._option_string_actions])}"
                )
        return self.parse_intermixed_args(words)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    # linework's products are tiny, so the threads of numpy's BLAS only cost their start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with warnings.catch_warnings():
            _show_warnings_as_notices()
            status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
        return status
    except LineworkError as error:
        report(f"error: {error}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return PIPE_CLOSED
    except OSError as error:
        report(
            f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}"
        )
    except MemoryError:
        report("error: out of memory; try a coarser --tolerance, or fewer bodies with --only")
    except KeyboardInterrupt:
        report("interrupted")
        return INTERRUPTED
    return BAD_INPUT


def command_parser(name: str) -> Parser:
    """The parser of one command; its `run` default is the command itself."""
    module = importlib.import_module(f"linework.cli.{name}")
    parser = Parser(f"linework {name}", module.__doc__ or COMMANDS[name])
    module.add_arguments(parser)
    parser.usage = _short_usage(parser)
    parser.set_defaults(run=module.run)
    return parser


def _run(words: Sequence[str]) -> int:
    if words and words[0] in COMMANDS:
        args = command_parser(words[0]).parse(words[1:])
        return int(args.run(args))
    listing = "\n".join(f"  {name:9}{summary}" for name, summary in COMMANDS.items())
    parser = Parser("linework", _OVERVIEW.format(commands=listing), "%(prog)s COMMAND ...")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if words and not words[0].startswith("-"):
        parser.error(f"unknown command {words[0]!r}{_hint(words[0], [*COMMANDS])}")
    if not parser.parse(words).version:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    print(f"linework {linework.__version__}")
    return 0


def _short_usage(parser: Parser) -> str:
    """Only what is required: the options are listed right below."""
    parser_formatter = parser._get_formatter()
    required = [a for a in parser._actions if a.required or not a.option_strings]
    parser_formatter.add_usage(None, required, [], prefix="")
    return parser_formatter.format_help().strip().replace("%", "%%") + " [options]"


def _attach_negative_values(words: Sequence[str]) -> list[str]:
    """Make `--from -1,2,3` into `--from=-1,2,3`, which argparse does not take for two options."""
    joined: list[str] = []
    for word in words:
        if _NEGATIVE.match(word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _hint(word: str, known: Sequence[str]) -> str:
    import difflib

    nearest = difflib.get_close_matches(word, known, n=1, cutoff=0.7)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def _show_warnings_as_notices() -> None:
    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        report(f"warning: {message}")

    warnings.simplefilter("default", LineworkWarning)
    warnings.showwarning = show
