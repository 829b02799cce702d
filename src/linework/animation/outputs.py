"""Writes an animation's frames as they come: to numbered files, a GIF or an MP4.

A GIF or an MP4 gets its name only once it is complete.
"""

from __future__ import annotations

import errno
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from linework import templates, writers
from linework.errors import LineworkError
from linework.files import replacing
from linework.stopping import cleaning_up

if TYPE_CHECKING:
    from PIL.Image import Image

    from linework.drawing.drawing import Drawing

Write = Callable[[int, "Drawing"], None]
PageKeywords = Mapping[str, Any]

GIF_SIDE = 800  # the default, in pixels: a GIF compresses too poorly for a PNG's 1600
GIF_TICKS = 100  # a GIF counts its delays in hundredths of a second
# The lowest and highest frame rate. A delay has 16 bits, and browsers stretch one of under two
# ticks to ten.
GIF_RATES = (GIF_TICKS / 0xFFFF, GIF_TICKS / 2)


def check_output(path: str, fps: float, page: PageKeywords) -> None:
    """Refuse what could not be written, before any work is done."""
    suffix, fields = _suffix(path), templates.fields_of(path, ["frame"])
    if suffix not in (".gif", ".mp4"):
        if suffix not in writers.SUFFIXES or not fields:
            raise LineworkError(
                f"{path}: an animation is a .gif, an .mp4, or numbered frames such as "
                f"'frames/{{frame}}.svg' (or {' '.join(writers.SUFFIXES[1:])})"
            )
        writers.check(templates.fill(path, frame=0), **page)
        return
    writers.check("frame.png", **page)
    if fields:
        raise LineworkError(f"{path}: a film is one file; leave {{frame}} out of its name")
    if suffix == ".gif" and not GIF_RATES[0] <= fps <= GIF_RATES[1]:
        slowest, fastest = GIF_RATES
        raise LineworkError(f"{path}: a GIF plays at an --fps from {slowest:.1g} to {fastest:g}")
    if suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise LineworkError(f"{path}: writing an MP4 needs ffmpeg; install it, or write a .gif")


@contextmanager
def open_output(path: str, fps: float, page: PageKeywords, *, hold: bool) -> Iterator[Write]:
    """With `hold`, numbered frames too appear only when all have been written."""
    match _suffix(path):
        case ".gif":
            sized = page if "size" in page or "dpi" in page else {**page, "size": GIF_SIDE}
            with replacing(path) as temporary, temporary.open("wb") as file:
                yield lambda n, drawing: _add_to_gif(
                    file, n, writers.to_image(drawing, **sized), fps
                )
                file.write(b";")  # the trailer
        case ".mp4":
            with replacing(path) as temporary, _ffmpeg(path, temporary, fps) as add:
                yield lambda _, drawing: add(writers.to_image(drawing, **page))
        case suffix if hold:
            with ExitStack() as frames:

                def write(frame: int, drawing: Drawing) -> None:
                    temporary = frames.enter_context(replacing(templates.fill(path, frame=frame)))
                    temporary.write_bytes(writers.encode(drawing, suffix, **page))

                yield write
        case _:
            yield lambda n, drawing: writers.save(drawing, templates.fill(path, frame=n), **page)


def paths_of(path: str, frames: int) -> Iterator[str]:
    """The files that an output stands for."""
    count = frames if templates.fields_of(path, ["frame"]) else 1
    return (templates.fill(path, frame=frame) for frame in range(count))


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _add_to_gif(file: IO[bytes], frame: int, picture: Image, fps: float) -> None:
    """Append one frame. Pillow's `save_all` would keep every frame in memory."""
    from PIL import GifImagePlugin

    indexed = picture.quantize()
    if frame == 0:
        file.writelines(GifImagePlugin.getheader(indexed.copy(), info={"loop": 0})[0])
    # Round each frame's start time, not its delay, so that the errors do not add up.
    ticks = round((frame + 1) * GIF_TICKS / fps) - round(frame * GIF_TICKS / fps)
    milliseconds = ticks * 1000 // GIF_TICKS
    blocks = GifImagePlugin.getdata(indexed, duration=milliseconds, include_color_table=True)
    file.writelines(blocks)
    blocks.clear()  # a reference cycle in Pillow would keep the data alive


@contextmanager
def _ffmpeg(path: str, temporary: Path, fps: float) -> Iterator[Callable[[Image], None]]:
    command = [
        # Without -xerror, a disk that fills up at the very end may not count as a failure.
        *("ffmpeg", "-loglevel", "error", "-xerror", "-y"),
        *("-f", "image2pipe", "-codec:v", "ppm", "-framerate", repr(fps), "-i", "pipe:"),
        *("-pix_fmt", "yuv420p", "-crf", "18", "-movflags", "+faststart", f"file:{temporary}"),
    ]
    with ExitStack() as stack:
        log = stack.enter_context(tempfile.TemporaryFile())
        encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        pipe = encoder.stdin
        assert pipe is not None

        def finish() -> None:
            with suppress(OSError):
                pipe.close()
            encoder.wait()

        def failure() -> Exception:
            finish()
            log.seek(0)
            complaint = log.read().decode(errors="replace").strip()
            if os.strerror(errno.ENOSPC) in complaint:
                return OSError(errno.ENOSPC, complaint)
            reason = complaint.partition("\n")[0] or f"status {encoder.returncode}"
            return LineworkError(
                f"{path}: ffmpeg failed ({reason}); write a .gif or frames instead"
            )

        def add(picture: Image) -> None:
            # Players expect 4:2:0 chroma subsampling, which needs an even width and height.
            padding = (0, picture.height % 2), (0, picture.width % 2), (0, 0)
            even = np.pad(np.asarray(picture), padding, "edge")
            try:
                pipe.write(b"P6 %d %d 255\n" % even.shape[1::-1] + even.tobytes())
            except OSError:
                raise failure() from None

        stack.callback(finish)
        stack.enter_context(cleaning_up(encoder.kill))
        yield add
        finish()
        if encoder.returncode:
            raise failure()
