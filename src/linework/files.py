"""Writing a file so that a failure leaves what was there before."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from linework.errors import LineworkError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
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
        temporary.touch(exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        blocked = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "part of its path is a file" if blocked else error.strerror or error
        raise _unwritable(path, reason) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Write all of `content` or nothing. Text is stored as UTF-8, its line ends unchanged."""
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def write_together(contents: Mapping[str, bytes]) -> None:
    """Replace none of these files until all have been written."""
    with ExitStack() as files:
        for path, content in contents.items():
            files.enter_context(replacing(path)).write_bytes(content)


def _check_replaceable(target: Path, path: str | os.PathLike[str]) -> None:
    """A rename would replace even a device or a read-only file."""
    if not target.exists():
        return
    if not target.is_file():
        raise _unwritable(path, "it is a folder" if target.is_dir() else "it is not a plain file")
    if not os.access(target, os.W_OK):
        raise _unwritable(path, "it is read-only")


def _unwritable(path: str | os.PathLike[str], reason: object) -> LineworkError:
    return LineworkError(f"{os.fspath(path)}: cannot be written ({reason}); choose another path")
