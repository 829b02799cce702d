"""Damages STEP files at random, and reads them: python tools/fuzz_step.py FIRST LAST MODEL...

Each seed from FIRST to LAST must end in a sound mesh or in linework's own error. To check the
kernels' memory too, set LINEWORK_CPU=sanitized, as docs/install.md describes.
"""

import faulthandler
import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import linework as lw

PATIENCE = 60  # seconds for one small file, under the sanitizers
NUMBERS = b"0. -1. 1.E-12 1.E-300 1.E9 -1.E50 1.E99 65. 3 0 -7 2000000000 $ * () 'a' .T.".split()
TOKENS = {
    "number": re.compile(rb"(?<=[(,])-?\d[\d.E+-]*"),
    "reference": re.compile(rb"#\d+(?!\d| ?=)"),
    "flag": re.compile(rb"\.[TF]\."),
    "keyword": re.compile(rb"[A-Z][A-Z_23]{3,}(?=\()"),
    "bytes": re.compile(rb"[(),;'=#]"),
}


def damaged(text: bytes, chance: random.Random) -> bytes:
    kind = chance.choice(["number", "number", *TOKENS])
    if not (found := list(TOKENS[kind].finditer(text))):
        return text
    token = chance.choice(found)
    new = chance.choice(found)[0]
    if kind == "number":
        scaled = float(token[0]) * chance.choice([-1, 0.5, 1.001, 2, 1000]) + chance.choice(
            [0, 0.01]
        )
        new = chance.choice([chance.choice(NUMBERS), b"%.12E" % scaled, b"%.12E" % scaled])
    elif kind == "bytes":
        new = chance.choice([new, b"", new * 99, chance.randbytes(3), b"/*"])
    return text[: token.start()] + new + text[token.end() :]


def survives(path: Path) -> bool:
    """Whether it is read. If so, its triangles and lines must be fit to draw."""
    try:
        scene = lw.load(path, reader="builtin", cache=False, max_triangles=300_000)
    except lw.LineworkError:
        return False
    for body in scene.bodies:
        mesh = body.shape.tessellation()
        assert np.isfinite(mesh.points[mesh.triangles]).all()
        assert np.isfinite(mesh.points[mesh.edge_points]).all()
        assert mesh.normals is None or np.isfinite(mesh.normals).all()
        assert (mesh.triangles != np.roll(mesh.triangles, 1, axis=1)).all()
    return True


def main(first: str, last: str, *models: str) -> None:
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", lw.LineworkWarning)
    texts, read = [Path(model).read_bytes() for model in models], 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(first), int(last) + 1):
            chance = random.Random(seed)
            text = chance.choice(texts)
            for _ in range(chance.choice([1, 1, 2, 4])):
                text = damaged(text, chance)
            (path := Path(folder, f"{seed}.step")).write_bytes(text)
            print(f"\rseed {seed}", end="", file=sys.stderr, flush=True)
            faulthandler.dump_traceback_later(PATIENCE, exit=True)
            read += survives(path)
            path.unlink()
    print(f"\n{read} were read, and the rest refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
