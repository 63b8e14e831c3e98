"""The steps of packaging/build.py that need no network."""

import hashlib
import importlib
import re
import sys
import zipfile
from importlib import metadata
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from tests.support.common import ROOT


@pytest.fixture
def steps(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    names = ("build", "launchers", "licences", "manual", "runtime")
    yield SimpleNamespace(**{name: importlib.import_module(name) for name in names})
    for name in names:
        del sys.modules[name]


def embeddable_zip(path, library):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{library}.dll", "")
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_python_is_packed_only_with_the_right_hash_and_version(steps, tmp_path):
    path = tmp_path / "embed.zip"
    digest = embeddable_zip(path, "python39")
    with pytest.raises(SystemExit, match="SHA-256 is not the one given"):
        steps.runtime.checked_zip(str(path), "0" * 64)
    with pytest.raises(SystemExit, match="with the Python that the zip holds"):
        steps.runtime.unpack_python(steps.runtime.checked_zip(str(path), digest), tmp_path / "python")
    library = f"python3{sys.version_info.minor}"
    digest = embeddable_zip(path, library)
    steps.runtime.unpack_python(steps.runtime.checked_zip(str(path), digest.upper()), tmp_path / "python")
    assert "Lib\\site-packages" in (tmp_path / "python" / f"{library}._pth").read_text(encoding="ascii").split()


def test_no_part_of_qt_that_the_window_uses_is_pruned(steps):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "gui").rglob("*.py"))
    assert {"Widgets"} <= set(re.findall(r"PySide6(?:\.| import )Qt(\w+)", source)) <= set(steps.runtime.QT_MODULES)


def test_the_uninstaller_names_each_file_and_empties_a_folder_before_removing_it(steps, tmp_path, monkeypatch):
    monkeypatch.setattr(steps.launchers, "makensis", lambda *_, **__: None)
    (tmp_path / "app" / "python").mkdir(parents=True)
    (tmp_path / "app" / "python" / "a$.dll").touch()
    steps.build.write_installer(tmp_path / "app", "1.0", tmp_path / "setup.exe", "zlib")
    removals = (tmp_path / "removals.nsh").read_text(encoding="utf-8-sig").splitlines()
    assert removals == [r'Delete "$INSTDIR\python\a$$.dll"', r'RMDir "$INSTDIR\python"']
    assert "rmdir /r" not in (ROOT / "packaging" / "installer.nsi").read_text(encoding="utf-8").lower()


def test_a_library_s_licence_is_copied_and_named(steps, tmp_path):
    steps.licences.copy_notices(metadata.distribution("tomlkit"), tmp_path / "tomlkit")
    (licence,) = (tmp_path / "tomlkit").glob("*LICENSE*")
    assert "Permission is hereby granted" in licence.read_text(encoding="utf-8")
    assert "MIT" in steps.licences.licence_name(metadata.distribution("tomlkit"))


def test_the_manual_s_pages_link_to_each_other_offline(steps, tmp_path):
    steps.manual.write(ROOT, tmp_path)
    links = re.findall(r'(?:href|src)="((?:docs/)[^"#]*)#?([^"]*)"', (tmp_path / "README.html").read_text("utf-8"))
    assert ("docs/installing.html", "") in links
    for file, anchor in links:
        assert (tmp_path / file).exists()
        assert not anchor or f'id="{unquote(anchor)}"' in (tmp_path / file).read_text(encoding="utf-8")
