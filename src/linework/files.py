"""Writing files so that no input is lost, and a failure leaves what was there before."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from linework.errors import LineworkError
from linework.stopping import cleaning_up

AnyPath = str | os.PathLike[str]


@contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds.

    Missing folders are made. A symbolic link is written through, and permissions are kept.
    """
    target = Path(os.path.realpath(path))
    # The name is short, even if the target's is near the length limit. It lies beside the target
    # because a rename cannot cross file systems.
    temporary = target.parent / f".linework-{os.urandom(6).hex()}{Path(path).suffix}"
    try:
        _check_replaceable(target, path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with cleaning_up(partial(_remove, temporary)):
            temporary.touch(exist_ok=False)
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    except OSError as error:
        raise write_error(path, error) from error


def write_atomically(path: AnyPath, content: bytes | str) -> None:
    """Write all of `content` or nothing. Text is stored as UTF-8, its line ends unchanged."""
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def write_together(contents: Mapping[str, bytes]) -> None:
    """Replace none of these files until all have been written."""
    with ExitStack() as files:
        for path, content in contents.items():
            files.enter_context(replacing(path)).write_bytes(content)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    import tempfile

    folder = tempfile.mkdtemp(prefix="linework-")
    with cleaning_up(partial(shutil.rmtree, folder, ignore_errors=True)):
        yield Path(folder)


def protect_inputs(outputs: Iterable[AnyPath], inputs: Iterable[AnyPath]) -> None:
    """Refuse an output that is one of the inputs, under any name or link."""
    sources = {_identity(path): path for path in inputs}
    sources.pop(None, None)
    for output in outputs:
        if source := sources.get(_identity(output)):
            raise LineworkError(
                f"{os.fspath(output)}: writing it would overwrite the input "
                f"{os.fspath(source)}; choose another name"
            )


def write_error(path: AnyPath, error: OSError) -> LineworkError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return _unwritable(path, "the disk is full", "free some space, or write to another disk")
    if isinstance(error, FileExistsError | NotADirectoryError):
        return _unwritable(path, "part of its path is a file")
    return _unwritable(path, error.strerror or error)


def _identity(path: AnyPath) -> tuple[int, int] | None:
    try:
        status = os.stat(os.path.realpath(path))  # as `replacing` resolves it
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _check_replaceable(target: Path, path: AnyPath) -> None:
    """A rename would replace even a device or a read-only file."""
    if not target.exists():
        return
    if not target.is_file():
        raise _unwritable(path, "it is a folder" if target.is_dir() else "it is not a plain file")
    if not os.access(target, os.W_OK):
        raise _unwritable(path, "it is read-only")


def _unwritable(path: AnyPath, reason: object, cure: str = "choose another path") -> LineworkError:
    return LineworkError(f"{os.fspath(path)}: cannot be written ({reason}); {cure}")
