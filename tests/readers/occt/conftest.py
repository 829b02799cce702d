import json

import pytest


@pytest.fixture
def cache_folder(tmp_path_factory, monkeypatch):
    """An empty cache. Returns the folder of its entries."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("LINEWORK_CACHE_DIR", str(folder))
    return folder / "models"


@pytest.fixture
def conversions(monkeypatch, cache_folder):
    """Does the child's work in this process, a second sooner. Lists the files that it was given."""
    from linework.readers.occt import process, worker

    paths = []

    def run(folder, path, patience, options):
        paths.append(path)
        worker.convert(folder, json.loads((folder / "request").read_text()), lambda **_: None)

    monkeypatch.setattr(process, "_run", run)
    return paths
