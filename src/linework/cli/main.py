"""Picks the command, runs it, and turns whatever goes wrong into one message and an exit status."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext

from linework.cli.console import report, say
from linework.cli.parser import Parser, hint
from linework.errors import LineworkError, LineworkWarning, warn_of_idle
from linework.stopping import exiting_on_signals

WARNED = 1  # under --strict
BAD_INPUT = 2
INTERRUPTED = 128 + signal.SIGINT  # as shells report it
PIPE_CLOSED = 141  # likewise, 128 + SIGPIPE
GC_THRESHOLD = 100_000  # allocations; three times what a drawing's imports make

COMMANDS = {
    "draw": "one drawing, as SVG, JSON, DXF, PDF, PNG or HPGL",
    "view": "the interactive window",
    "sheet": "a shop drawing: views and dimensions on a sheet of paper",
    "parts": "an assembly's parts list",
    "manual": "an assembly manual, one page a step",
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


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    if argv is None:
        _trim_overheads()
    try:
        stoppable = exiting_on_signals(_report_signal) if argv is None else nullcontext()
        with stoppable, warnings.catch_warnings():
            _show_warnings_as_notices()
            return _run(sys.argv[1:] if argv is None else argv)
    except LineworkError as error:
        report(f"error: {error}")
    except LineworkWarning as warning:
        report(f"error: {warning}")
        return WARNED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        report(f"error: {place}{error.strerror or error}")
    except MemoryError:
        report("error: out of memory; try a coarser --tolerance, or fewer bodies with --only")
    except KeyboardInterrupt:
        _report_signal(signal.SIGINT)
        return INTERRUPTED
    return BAD_INPUT


def command_parser(name: str) -> Parser:
    """The parser of one command; its `run` default is the command itself."""
    module = importlib.import_module(f"linework.cli.{name}")
    parser = Parser(f"linework {name}", module.__doc__ or COMMANDS[name])
    module.add_arguments(parser)
    parser.shorten_usage()
    parser.set_defaults(run=module.run)
    return parser


def _run(words: Sequence[str]) -> int:
    if words and words[0] in COMMANDS:
        parser = command_parser(words[0])
        args = parser.parse(words[1:])
        if getattr(args, "strict", None):
            warnings.simplefilter("error", LineworkWarning)
        warn_of_idle(parser.replaced())
        return int(args.run(args))
    listing = "\n".join(f"  {name:9}{summary}" for name, summary in COMMANDS.items())
    parser = Parser("linework", _OVERVIEW.format(commands=listing))
    parser.usage = "%(prog)s COMMAND ..."
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if words and not words[0].startswith("-"):
        parser.error(f"unknown command {words[0]!r}{hint(words[0], COMMANDS)}")
    if not parser.parse(words).version:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    from linework.version import __version__

    say(f"linework {__version__}")
    return 0


def _report_signal(number: int) -> None:
    report("interrupted" if number == signal.SIGINT else "terminated")


def _trim_overheads() -> None:
    """Cut start-up and exit costs that are a large share of a single short command."""
    # The matrices here are tiny, so the threads of numpy's BLAS only cost their start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The garbage collector would scan the imported modules, during import and at exit, and find
    # nothing to free.
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)


def _show_warnings_as_notices() -> None:
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            report(f"warning: {message}")

    warnings.simplefilter("default", LineworkWarning)
    warnings.showwarning = show
