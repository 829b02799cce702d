import json
from dataclasses import replace

import pytest

from linework.readers.cad import reading


@pytest.fixture
def cache_folder(tmp_path_factory, monkeypatch):
    """An empty cache. Returns the folder of its entries."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("LINEWORK_CACHE_DIR", str(folder))
    return folder / "models"


@pytest.fixture
def conversions(monkeypatch, cache_folder):
    """Lists the files that were given to a reader. The child's work is done in this process."""
    from linework.readers.occt import process, worker

    paths, clean = [], reading.clean

    def run(folder, path, patience, options):
        worker.convert(folder, json.loads((folder / "request").read_text()), lambda **_: None)

    def note(content, path):
        cleaned = clean(content, path)
        paths.append(path)
        return cleaned

    monkeypatch.setattr(process, "_run", run)
    monkeypatch.setattr(reading, "clean", note)
    return paths


@pytest.fixture(params=["builtin", "opencascade"])
def each_reader(request, monkeypatch):
    """Runs a test once with each reader of STEP in the place of "auto"."""
    choose = reading._step

    def step(path, text, options, kind):
        reader = request.param if options.reader == "auto" else options.reader
        return choose(path, text, replace(options, reader=reader), kind)

    monkeypatch.setattr(reading, "_step", step)
