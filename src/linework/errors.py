"""What linework raises, and what it warns of."""

import warnings
from collections.abc import Iterable

# An option as it is written on the command line, and why it changes nothing.
Idle = tuple[str, str]


class LineworkError(Exception):
    """Bad input or usage. The message names the thing, the place and the cure."""


class LineworkWarning(UserWarning):
    """Part of the input was repaired or left out, and the rest was used."""


def warn_of_idle(options: Iterable[Idle], where: object = None) -> None:
    for option, reason in options:
        message = f"{option} has no effect: {reason}"
        warnings.warn(f"{where}: {message}" if where else message, LineworkWarning, stacklevel=3)


class BackendError(LineworkError):
    """A back end's failure. The subclass appends the cure, since back ends know no options."""

    cure: str

    def __str__(self) -> str:
        return super().__str__() + self.cure


class TooLarge(BackendError):
    cure = "; raise --tolerance, or draw fewer bodies with --only"


class TooLargeForGpu(BackendError):
    cure = "; pass --backend cpu, or raise --tolerance"


class GpuFailed(BackendError):
    cure = "; pass --backend cpu"


class GpuUnusable(BackendError):
    cure = ". To draw without it, pass --backend cpu"
