"""Spoils what a phase of the pipeline has left, to see who notices."""

from contextlib import contextmanager

from linework.pipeline import renderer


def after(monkeypatch, phase, spoil):
    """From now on, spoil(result) is called whenever the phase ends."""
    run = getattr(renderer, phase)

    def spoiling(*arguments):
        result = run(*arguments)
        spoil(result)
        return result

    monkeypatch.setattr(renderer, phase, spoiling)


@contextmanager
def editing(device, buffer):
    """A copy of a buffer's rows, which is then written back."""
    rows = device.download(buffer).copy()
    yield rows
    device.write(buffer, rows)
