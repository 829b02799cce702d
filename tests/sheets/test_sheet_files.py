"""A sheet's DXF, pages and title block; and sheets from scene files, drafts and batches."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import read_back
import sheet_parts as parts
from sheet_checks import annotations, collisions, texts, views

import linework as lw
from linework import near
from linework.cli.main import main

HOUSING = Path(__file__).parents[2] / "scenes" / "housing.step"
BLIND = near(80, 20, 15)


def with_every_dimension(**options):
    sheet = lw.Sheet(parts.block(), **options)
    top, front = sheet.view("top"), sheet.view("front")
    detail = sheet.detail(top, (15, 46, 20), 9, scale=5)
    sheet.distance(near(15, 15, 5), near(50, 45, 5), tolerance=(0.1, 0))
    sheet.distance(near(20, 42, 18), near(20, 50, 18), view=detail)
    sheet.radius(near(13, 46, 18), view=detail)
    sheet.distance(near(90, 30, 20), "max", along="x", text="<> TO THE END", view=front)
    sheet.hole(BLIND)
    sheet.diameter(near(15, 15, 18), side="left")
    sheet.angle(near(95, 10, 15), near(50, 5, 20), view=front)
    sheet.ordinates("min", [BLIND], along="y", view=top)
    return sheet


def measured(dimension):
    """As a reader finds it: from its points, times its own factor."""
    size = dimension.get_measurement()
    if dimension.dimtype == 6:
        size = abs(size.x if dimension.dxf.dimtype & 64 else size.y)
    return size * dimension.override().get("dimlfac")


@pytest.mark.parametrize("options", [{}, {"scale": "1:2"}, {"standard": "asme", "inches": True}])
def test_dxf_dimensions_measure_what_the_sheet_says(options, tmp_path):
    sheet = with_every_dimension(**options)
    sheet.save(tmp_path / "a.dxf")
    found = list(read_back.dxf_document(tmp_path / "a.dxf").modelspace().query("DIMENSION"))
    unit = 25.4 if options.get("inches") else 1
    expected = [
        own["value"] / (1 if own["kind"] == "angle" else unit) for own in annotations(sheet)
    ]
    assert [measured(own) for own in found] == pytest.approx(expected, abs=1e-7)
    assert sorted({own.dimtype for own in found}) == [0, 2, 3, 4, 6]
    for dimension, own in zip(found, annotations(sheet), strict=True):
        [text] = [
            part.dxf.text for part in dimension.virtual_entities() if part.dxftype() == "TEXT"
        ]
        assert own["text"].startswith(text)


def test_librecad_letters_every_dimension(tmp_path, monkeypatch):
    """It draws dimensions its own way, and leaves out what it does not know."""
    sheet = with_every_dimension(paper="A4", margin=5)
    sheet.save(tmp_path / "a.dxf")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("HOME", str(tmp_path))
    read_back.run("librecad", "dxf2pdf", "--fit", "--monochrome", tmp_path / "a.dxf")
    is_ink = np.array(read_back.pdf_picture(tmp_path / "a.pdf", 300).convert("L"))[::-1] < 128
    rows, columns = (np.flatnonzero(is_ink.any(axis=axis)) for axis in (1, 0))
    pages = sheet.to_dict()["pages"]
    per_mm = np.ptp(rows) / 210  # the marks of the zones reach the paper's edges
    for number, page in enumerate(pages):
        for own in page["annotations"]:
            box = np.reshape(own["box"], (2, 2)) + np.array([297 * number, 0])
            (x0, y0), (x1, y1) = (box * per_mm + (columns[0], rows[0])).astype(int)
            start = is_ink[y0:y1, x0 : (x0 + x1) // 2]  # which a shifted text would leave blank
            assert start.mean() > 0.03 or own["kind"] == "angle", own["text"]


def test_a_pdf_has_pages_and_other_formats_have_them_apart_or_side_by_side(tmp_path):
    sheet = lw.Sheet(parts.block(), paper="A4")
    sheet.view("front")
    sheet.view("top", page=2)
    sheet.save(*(tmp_path / name for name in ("a.pdf", "a.svg", "b-{page}.svg")))
    words = read_back.run("pdftotext", tmp_path / "a.pdf", "-").split("\f")
    assert ["1/2" in words[0], "2/2" in words[1]] == [True, True]
    widths = [
        read_back.svg_shapes(tmp_path / f"{name}.svg")[0].width for name in ("a", "b-1", "b-2")
    ]
    assert widths == pytest.approx([594, 297, 297], abs=0.01)
    with pytest.raises(lw.LineworkError, match=r"a plotter takes one; write '.*c-\{page\}.hpgl'"):
        sheet.save(tmp_path / "c.hpgl", tmp_path / "c.pdf")
    assert not (tmp_path / "c.pdf").exists()


def test_a_long_table_goes_on_to_further_pages_and_loses_no_row():
    sheet = lw.Sheet(parts.block(), paper="A4")
    sheet.view("top")
    sheet.table([["N", "A RATHER WIDE COLUMN"], *([n, "x"] for n in range(200))])
    rows = [line for text in texts(sheet, "table") for line in text.splitlines()[1:]]
    assert len(sheet.to_dict()["pages"]) > 1 and sorted(int(row.split()[0]) for row in rows) == [
        *range(200)
    ]


def test_the_title_block_has_the_users_fields_as_text(tmp_path):
    fields = {"Finish": "<b>&amp; 50%%c", "Mass": "3 kg"}
    sheet = lw.Sheet(
        parts.block(), material="7075", general="ISO 2768-m", revision="C", fields=fields
    )
    sheet.save(tmp_path / "a.pdf")
    words = read_back.run("pdftotext", tmp_path / "a.pdf", "-").splitlines()
    assert {"7075", "ISO 2768-m", "REVISION", "FINISH", *fields.values()} <= set(words)


def test_a_field_that_is_cut_short_gets_a_warning(tmp_path):
    with pytest.warns(lw.LineworkWarning, match="-REV-C' is cut short"):
        lw.Sheet(parts.block(), number="1234-5678-9012-3456-7890-REV-C").save(tmp_path / "a.svg")


def test_the_same_sheet_gives_the_same_bytes(tmp_path):
    for name in "ab":
        lw.Sheet(HOUSING, auto=True).save(
            *(tmp_path / f"{name}.{s}" for s in ("pdf", "dxf", "json"))
        )
    for suffix in "pdf", "dxf", "json":
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


@pytest.fixture
def housing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HOUSING, "housing.step")

    def scene(tables):
        Path("sheet.toml").write_text(f'include = "housing.step"\n{tables}', encoding="utf-8")
        return "sheet.toml"

    return scene


def test_a_scene_file_gives_the_sheet_that_python_does(housing):
    path = housing("""
        [sheet]
        title = "Housing"
        revision = 3
        [[sheet.diameter]]
        of = { near = [16, 0, 22], kind = "face" }
        tolerance = [0.02, 0]
        [[sheet.detail]]
        parent = "A"
        at = [17, 0, 26]
        radius = 5
        name = "X"
        [[sheet.section]]
        parent = "top"
        plane = "y=mid"
        [[sheet.view]]
        direction = "top"
    """)
    sheet = lw.Sheet("housing.step", title="Housing", revision="3")
    sheet.detail(sheet.section(sheet.view("top"), "y=mid"), (17, 0, 26), 5, name="X")
    sheet.diameter(near(16, 0, 22), tolerance=(0.02, 0))
    assert lw.Sheet(path).to_dict() == sheet.to_dict()
    assert main(["sheet", path, "--revision", "4", "--field", "a=b=c", "-o", "a.json"]) == 0
    fields = json.loads(Path("a.json").read_text())["fields"]
    assert (fields["title"], fields["revision"], fields["a"]) == ("Housing", "4", "b=c")
    assert len(lw.draw(path).edge_segments) > 0


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("[sheet]\ntitel = 'a'", "line 3: there is no key 'titel'; did you mean 'title'"),
        ("[sheet]\nstandard = 'din'", "line 3: there is no standard 'din'"),
        ("[sheet.view]\ndirection = 'top'", "in double brackets"),
        (
            "[[sheet.hole]]\nof = [32, 0, 8]\n[[sheet.hole]]\nof = [99, 0, 0]",
            "line 4: near.* finds no hole",
        ),
        ("[[sheet.hole]]\nof = [32, 0, 8]\nthred = 'M6'", "line 4: .* did you mean 'thread'"),
        ("[[sheet.section]]\nparent = 'top'", "line 2: the section has no plane"),
        ("[[sheet.section]]\nparent = 'top'\nplane = 'x=0'", "line 2: the sheet has no view 'top'"),
    ],
)
def test_a_fault_in_the_tables_is_given_with_its_line(housing, tables, message):
    with pytest.raises(lw.LineworkError, match=f"sheet.toml.*{message}"):
        lw.Sheet(housing(tables))


def test_a_draft_makes_the_automatic_sheet_and_is_never_overwritten(housing, capsys):
    first = ["sheet", "housing.step", "--material", "6082", "--init", "drafts/a.toml"]
    assert main([*first, "-o", "auto.json"]) == 0
    assert main(["sheet", "drafts/a.toml", "-o", "draft.json", "-o", "draft.svg"]) == 0
    auto, draft = Path("auto.json"), Path("draft.json")
    assert sorted(annotations(auto), key=str) == sorted(annotations(draft), key=str)
    assert views(auto) == views(draft) and collisions(draft, Path("draft.svg")) == []
    edited = Path("drafts/a.toml").read_text(encoding="utf-8") + "# mine\n"
    Path("drafts/a.toml").write_text(edited, encoding="utf-8")
    assert main(first) == 2 and "may have your edits" in capsys.readouterr().err
    assert Path("drafts/a.toml").read_text(encoding="utf-8") == edited


def test_a_batch_makes_the_sheets_that_the_command_does(housing, capsys):
    pytest.importorskip("distributed")
    options = ["housing.step", "--auto", "--material", "6082"]
    assert main(["sheet", *options, "-o", "one.svg"]) == 0
    assert main(["batch", *options, "--jobs", "1", "-o", "{name}-{view}.svg"]) == 0
    assert Path("housing-sheet.svg").read_bytes() == Path("one.svg").read_bytes()
    assert main(["batch", *options, "--views", "top", "-o", "{name}.svg"]) == 2
    assert "a sheet has its own views" in capsys.readouterr().err
