"""A new user's install runs the main job. These need the package index, so only ``tox -e install`` runs them."""

import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    (path,) = folder.glob("*.whl")
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    assert "drawcheck/py.typed" in names
    assert {name.split("/")[0].split("-")[0] for name in names} == {"drawcheck"}
    return path


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_runs_beside_modules_named_like_its_folders(tmp_path, source):
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([scripts / "pip", "install", "-q", source(tmp_path / "dist")], check=True)
    for name in ("generators", "validation", "reports", "interface"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('this is the user\\'s own module')")
    subprocess.run([scripts / "drawcheck", "run"], cwd=tmp_path, check=True)
    subprocess.run([scripts / "python", "-m", "drawcheck", "check", "normal/tdr"], cwd=tmp_path, check=True)
    assert "Nothing needs attention" in (tmp_path / "drawcheck-report/README.md").read_text(encoding="utf-8")
