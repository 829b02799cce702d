"""Reading kernel source, checking arguments, and building the CPU library."""

import numpy as np
import pytest
from backends_under_test import SAMPLES

from linework.compute import Program, open_device
from linework.compute.host_only import host_program
from linework.errors import LineworkError


def program_of(folder, source):
    (folder / "one.cu").write_text(source)
    return Program(folder)


def test_constants_and_enumerators_are_read():
    expected = {"FAN": 8, "HALF_FAN": 4, "TOP_BIT": 2**63, "CORNER": 0, "CROSSING": 4}
    assert SAMPLES.constants == expected | {"PIERCING": 5}


def test_structs_are_padded_as_in_c():
    row = SAMPLES.dtype("Row")
    assert ([row.fields[name][1] for name in row.names], row.itemsize) == ([0, 8, 24], 32)
    assert SAMPLES.dtype("Node")["low"] == np.dtype(("f4", 8))


def test_struct_with_a_reference_stays_private():
    with pytest.raises(ValueError, match="Cursor cannot be shared"):
        SAMPLES.dtype("Cursor")


def test_wrong_arguments_are_named():
    device = open_device(SAMPLES, "cpu")
    tables, rows = device.struct("Tables"), device.empty(1, "Row")
    for arguments, message in [
        ((tables, rows, 1), r"takes \(tables, out, cause, shift\)"),
        ((tables, device.empty(1, "Node"), 1, 0.0), "out is Span<Row>"),
        ((tables, np.zeros(1, SAMPLES.dtype("Row")), 1, 0.0), "expected a Buffer"),
        ((device.struct("Frame"), rows, 1, 0.0), "tables is Tables"),
        ((tables, rows, 1.5, 0.0), "cause is int"),
        ((tables, rows, 2**31, 0.0), "cause is int"),
    ]:
        with pytest.raises(TypeError, match=message):
            device.launch("project", 0, *arguments)
    with pytest.raises(TypeError, match="no field pints"):
        tables.set(pints=rows)
    with pytest.raises(TypeError, match="cannot be read as"):
        device.upload(np.zeros((2, 2)), "Vec3")
    with pytest.raises(TypeError, match="cannot be read as"):
        device.upload(np.zeros(2), "int")


def test_library_is_rebuilt_when_a_kernel_changes(tmp_path):
    for value in (3, 4):
        source = f"KERNEL(1) void fill(int i, Span<int> out) {{ out[i] = {value}; }}"
        device = open_device(program_of(tmp_path, source), "cpu")
        out = device.empty(1, "int")
        device.launch("fill", 1, out)
        assert device.download(out).tolist() == [value]


def test_a_unit_that_is_being_compiled_is_no_part_of_the_program(tmp_path):
    (building := tmp_path / "_native" / "tmp").mkdir(parents=True)
    (building / "kernels.cpp").write_text("KERNEL(1) void old(int i, Span<int> out) {}")
    (tmp_path / "own.cpp").write_text("KERNEL(1) void own(int i, Span<int> out) {}")
    assert list(host_program(tmp_path).kernels) == ["own"]


def test_misread_struct_fails_the_build(tmp_path):
    program = program_of(tmp_path, "struct Odd {\n int a;\n#if 0\n int b;\n#endif\n};")
    with pytest.raises(LineworkError, match=r"no member named|Python misreads Odd"):
        open_device(program, "cpu")


def test_compile_error_names_the_file_and_line(tmp_path):
    (tmp_path / "shared.cuh").write_text("#pragma once\n\n\n")
    program = program_of(tmp_path, '#include "shared.cuh"\n\nINLINE int f() { return absent; }')
    with pytest.raises(LineworkError, match=r"one\.cu:3"):
        open_device(program, "cpu")


@pytest.mark.parametrize(
    ("name", "value"), [("LINEWORK_THREADS", "0"), ("LINEWORK_THREADS", "x"), ("LINEWORK_CPU", "z")]
)
def test_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(LineworkError, match=f"{name} is '{value}'"):
        open_device(SAMPLES, "cpu")
