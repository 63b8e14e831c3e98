import os
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import settings

from gui.display import why_no_window

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["HEATBENCH_LANGUAGE"] = "en"  # whatever the developer's system speaks
NO_QT = None if os.environ.get("CI") else why_no_window()
pytest_plugins = [] if NO_QT else ["pytestqt.plugin"]


class UnavailableWindow(pytest.Module):
    def collect(self):
        pytest.skip(NO_QT, allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if NO_QT and module_path.name.startswith("test_window"):
        return UnavailableWindow.from_parent(parent, path=module_path)


@pytest.fixture(autouse=True)
def documents(tmp_path, monkeypatch):
    """Keeps logs with default names, and the window's settings, out of the user's real folders."""
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "Documents")
    monkeypatch.setattr("platformdirs.user_config_path", lambda name: tmp_path / "settings" / name)
    return tmp_path / "Documents" / "heatbench"


@pytest.fixture(autouse=True, scope="session")
def _no_real_log_folder(tmp_path_factory):
    """Covers the commands that fixtures of a wider scope than one test start."""
    os.environ["HEATBENCH_LOG_DIR"] = str(tmp_path_factory.mktemp("diagnostics"))
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("settings"))  # where a killed recording leaves a note
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def diagnostic_log(_no_real_log_folder, monkeypatch):
    """Where this test's commands, in any process, write their diagnostic log. Not in `tmp_path`, which tests list."""
    folder = Path(os.environ["HEATBENCH_LOG_DIR"]) / uuid.uuid4().hex
    monkeypatch.setenv("HEATBENCH_LOG_DIR", str(folder))
    return folder / "heatbench.log"


@pytest.fixture
def desk(qtbot, monkeypatch):
    """The window, and a user at it."""
    from tests.support.desk import Desk

    desk = Desk(qtbot, monkeypatch)
    yield desk
    desk.leave()


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, and returns its exit code and everything that it printed."""
    from heatbench.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["heatbench", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        return stopped.value.code, printed.out + printed.err

    return run


@pytest.fixture
def recording(write, tmp_path):
    """Records a rig for the length of a with block."""
    from gui.live.session import Run, real_setup
    from tests.support.common import wait_for

    @contextmanager
    def recording(rig_text, path=None):
        run = Run(real_setup(write("rig.toml", rig_text)), path or tmp_path / "run.csv")
        try:
            wait_for(lambda: run.rows_written or run.error)
            yield run
        finally:
            run.stop()
            assert run.finished.wait(20)

    return recording
