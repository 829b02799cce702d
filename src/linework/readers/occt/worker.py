"""The child process: turns the file `input` in a folder into `output`, reporting in JSON lines."""

from __future__ import annotations

import faulthandler
import json
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from linework.errors import LineworkError
from linework.limits import Limits
from linework.readers.options import ReadOptions


def main(folder: Path) -> None:
    request = json.loads((folder / "request").read_text())
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # OpenCascade prints to the standard output, so the messages get a channel of their own.
    channel = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(**message: object) -> None:
        # Exit on a hang even if the parent has gone. This watchdog does not need the GIL.
        faulthandler.dump_traceback_later(2 * request["patience"], exit=True)
        os.write(channel, f"{json.dumps(message)}\n".encode())

    try:
        convert(folder, request, send)
        send(done=True)
    except LineworkError as error:
        send(error=str(error))
    except ImportError as error:
        send(
            error=f"{request['path']}: OpenCascade cannot be loaded ({error}); install "
            "'linework[step]' with pip and, on Linux, the system's libGL and libX11"
        )
    except OSError as error:
        send(
            error=f"{request['path']}: reading it failed ({error.strerror or error}); "
            "check that the temporary folder (TMPDIR) has room"
        )
    except Exception as error:
        send(
            error=f"{request['path']}: OpenCascade failed on it ({type(error).__name__}: "
            f"{error}); export the model again"
        )


def convert(folder: Path, request: dict[str, Any], send: Callable[..., None]) -> None:
    path = Path(request["path"])
    send(step=f"Reading {path.name}")

    from linework.readers.cad.parts import bundle_of, meshed
    from linework.readers.occt.documents import Documents
    from linework.readers.occt.parts import parts_of

    options = ReadOptions(
        tolerance=request["tolerance"],
        crease=request["crease"],
        invisible=request["invisible"],
        allow_outside=request["allow_outside"],
        limits=Limits(**request["limits"]),
        progress=lambda step, _: send(step=step),
    )
    documents = Documents(folder, options)
    assembly = documents.read(path, request["format"], folder / "input")

    def announce(part: int, step: str, fraction: float) -> None:
        send(step=step, fraction=fraction, part=part)

    options.limits.check("instances", assembly.instance_count(), path)
    parts = parts_of(assembly, options.crease, announce, request["skipped"])
    with options.limits.in_force():
        bundle = bundle_of(assembly, parts, meshed(assembly, parts, path, options), path, options)
    bundle.facts.update(siblings=documents.siblings.records, whole=not request["skipped"])
    send(step=f"Storing {path.name}")
    (folder / "output").write_bytes(bundle.to_bytes())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
