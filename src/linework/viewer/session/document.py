"""The files that the window shows: loads them, and loads them again when they change."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from linework.errors import LineworkError, LineworkWarning
from linework.viewer.session.loaded_scene import LoadedScene, Opener
from linework.viewer.session.worker import Worker

# Seconds between polls of the files. A change counts once two polls agree, which lets a program
# finish writing, and an editor put back the file that it has just removed.
WATCH_INTERVAL = 0.2

Stamps = dict[Path, tuple[int, int, int] | None]


class Document:
    """Calls `opened(loaded, is_new)` after each successful load. A reload is not new."""

    def __init__(
        self, opener: Opener, opened: Callable[[LoadedScene, bool], None], wake: Callable[[], None]
    ) -> None:
        self.paths: tuple[Path, ...] = ()  # of the model that is shown
        self.progress: tuple[str, float | None] | None = None  # while loading
        self.error: Exception | None = None  # of the last load
        self.worker = Worker(wake)
        self._opener, self._opened, self._wake = opener, opened, wake
        self._loaded: Stamps = {}
        self._seen: Stamps = {}
        self._next_look = 0.0

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.paths)

    def open(self, paths: Sequence[Path], *, is_new: bool = True) -> None:
        def report(text: str, fraction: float | None = None) -> None:
            self.progress = text, fraction

        def load() -> tuple[LoadedScene, Stamps]:
            report(f"Reading {', '.join(path.name for path in paths)}")
            self._wake()
            # Taken first, so that a change made during the load is seen afterwards.
            before = _stamps(paths if is_new else self._loaded)
            loaded = self._opener(paths, report)
            return loaded, _stamps(loaded.scene.sources) | before

        def done(result: tuple[LoadedScene, Stamps]) -> None:
            loaded, stamps = result
            watched = {*paths, *loaded.scene.sources} if paths else set()
            self._loaded = self._seen = {path: stamps[path] for path in watched & set(stamps)}
            self.paths, self.progress, self.error = tuple(paths), None, None
            self._opened(loaded, is_new)

        def failed(error: Exception) -> None:
            self.progress, self.error = None, error

        self.worker.submit(load, done, failed, slot="load")

    def reload(self) -> None:
        if self.paths and self.worker.is_idle:
            self._loaded = _stamps(self._loaded)
            self.open(self.paths, is_new=False)

    def watch(self, now: float) -> None:
        if now >= self._next_look:
            self._next_look = now + WATCH_INTERVAL
            previous, self._seen = self._seen, _stamps(self._loaded)
            if self._seen == previous != self._loaded:
                self.reload()


def describe(error: Exception) -> str:
    if isinstance(error, LineworkError | LineworkWarning | OSError):
        return str(error)
    return f"internal error: {type(error).__name__}: {error}"


def _stamps(paths: Iterable[Path]) -> Stamps:
    return {path: _stamp(path) for path in paths}


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
