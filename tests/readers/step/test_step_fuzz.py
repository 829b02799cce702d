"""Damaged files, through the parser and the mesher under the sanitizers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from sanitizers import sanitizer_settings
from step_texts import Step
from test_step_entities import CURVES, SURFACES

import linework
from linework.compute import native
from linework.compute.host_only import host_program

ROOT, PACKAGE = Path(__file__).parents[3], Path(linework.__file__).parent


@pytest.mark.skipif(sys.platform != "linux", reason="the sanitizers are preloaded")
def test_a_damaged_file_is_read_or_refused_and_no_kernel_strays(tmp_path):
    settings, step = sanitizer_settings(), Step()
    for folder in ("brep/tessellate", "readers/step"):
        native.library(host_program(PACKAGE / folder), "sanitized")
    curves = ",".join(make(step) for make, _ in CURVES.values())
    faces = [
        step.face(make(step), *([(step.rim(*rim), not n)] for n, rim in enumerate(rims)))
        for name, (make, rims, _) in SURFACES.items()
        if name != "offset extrusion"  # SciPy takes seconds to load here
    ]
    items = step.add(f"GEOMETRIC_CURVE_SET('',({curves}))"), step.sheet(faces), step.drum()
    models = [step.save(tmp_path, *items), *(ROOT / "tests/cases").glob("[bhp]*.step")]
    command = [sys.executable, ROOT / "tools/fuzz_step.py", "1", "200", *sorted(models)]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-6000:]
    assert 50 < int(done.stdout.split()[0]) < 190
