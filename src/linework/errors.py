"""What linework raises, and what it warns of."""


class LineworkError(Exception):
    """Bad input or usage. The message names the thing, the place and the cure."""


class LineworkWarning(UserWarning):
    """Part of the input was repaired or left out, and the rest was used."""
