"""What linework raises, and what it warns of."""


class LineworkError(Exception):
    """Bad input or usage. The message names the thing, the place and the cure."""


class LineworkWarning(UserWarning):
    """Part of the input was repaired or left out, and the rest was used."""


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
