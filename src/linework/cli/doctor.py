"""Try each back end and each optional part, and say how to get those that are missing.

Examples:
  linework doctor
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from linework.cli.console import say
from linework.errors import LineworkError
from linework.version import __version__


def add_arguments(parser: ArgumentParser) -> None:
    """There are none."""


def run(args: Namespace) -> int:
    from linework.bench.machine import describe
    from linework.installation import CHECKS

    machine = describe()
    say(f"linework {__version__}, Python {machine['python']}, {machine['system']}")
    say(f"{machine['processor']}, {machine['cores']} cores\n")
    for name, check in CHECKS.items():
        try:
            verdict = f"yes  {check()}"
        except LineworkError as error:
            verdict = f"no   {error}"
        say(f"{name:18}{verdict}")
    return 0
