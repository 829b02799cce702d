"""All that a command prints. Names from a model must not steer the terminal, nor fail to encode."""

import os
import sys
from typing import TextIO

from linework.files import write_error


def say(text: str) -> None:
    """Print a result on standard output."""
    try:
        _print(text, sys.stdout)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        if isinstance(error, BrokenPipeError):
            raise
        raise write_error("standard output", error) from None


def report(message: str) -> None:
    """Print a message on standard error."""
    _print(f"linework: {message}", sys.stderr)


def printable(line: str, stream: TextIO | None = None) -> str:
    """With an escape for each control character, and for each that the stream cannot encode."""
    if not line.isprintable():
        line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    return line.encode(encoding, "backslashreplace").decode(encoding)


def _print(text: str, stream: TextIO) -> None:
    lines = (printable(line, stream) for line in text.split("\n"))
    print("\n".join(lines), file=stream, flush=True)
