"""Messages on standard error."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def report(message: str) -> None:
    """Print a message. It may quote a name from a model, which must not steer the terminal."""
    text = _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", message)
    print(f"linework: {text}", file=sys.stderr, flush=True)
