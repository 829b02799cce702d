import os
import signal
import tempfile
from pathlib import Path

import pytest

pytest_plugins = ["page_fixtures", "shell_fixture"]  # in helpers/


def pytest_addoption(parser):
    parser.addoption(
        "--forbid-skips", action="store_true", help="fail if a test not marked gpu is skipped"
    )


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if not (reporter and session.config.getoption("--forbid-skips")):
        return
    for report in reporter.stats.get("skipped", []):
        if "gpu" not in getattr(report, "keywords", ()):
            reporter.write_line(f"{report.nodeid} did not run: {report.longrepr[-1]}", red=True)
            session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_configure(config):
    """No test reads or fills the user's own cache, nor does any program that a test starts."""
    # A job in the background ignores Ctrl-C, and the programs that tests start would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    folder = tempfile.TemporaryDirectory(prefix="linework-cache-", ignore_cleanup_errors=True)
    patch = pytest.MonkeyPatch()
    patch.setenv("LINEWORK_CACHE_DIR", str(Path(folder.name, "linework")))
    patch.setenv("CUPY_CACHE_DIR", str(config.rootpath / ".pytest_cache" / "cupy"))  # slow to fill
    patch.setenv("XDG_CACHE_HOME", folder.name)
    patch.setenv("LINEWORK_DEBUG", "1")  # every frame checks the invariants of its phases
    config.add_cleanup(folder.cleanup)
    config.add_cleanup(patch.undo)


@pytest.fixture(scope="session")
def corpus():
    """The folder of real models that LINEWORK_CORPUS names."""
    folder = os.environ.get("LINEWORK_CORPUS")
    if not folder:
        pytest.skip("LINEWORK_CORPUS is not set")
    if not Path(folder).is_dir():
        pytest.fail(f"LINEWORK_CORPUS is {folder}, which is not a folder")
    return Path(folder).resolve()
