"""Imports run one way, and the project's files agree with each other."""

import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = PROJECT["tool"]["setuptools"]["package-dir"]


def sources(package):
    """Each file of a top-level folder, and the package that it is in."""
    for path in (ROOT / FOLDERS[package]).rglob("*.py"):
        yield path, ".".join([package, *path.relative_to(ROOT).parts[1:-1]])


def imports(package):
    for path, inside in sources(package):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), inside)
                yield from (f"{module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("generators", "generators"),
        ("validation", "generators|validation"),
        ("reports", r"reports|generators\.errors|validation\.(results|storage|selftest\.records)"),
    ],
)
def test_imports_run_one_way(package, allowed):
    ours = {name for name in imports(f"drawcheck.{package}") if name.startswith("drawcheck")}
    assert ours
    assert {name for name in ours if not re.match(rf"drawcheck\.({allowed})\b", name)} == set()


def test_every_package_is_shipped():
    found = {inside for package in FOLDERS for _, inside in sources(package)}
    assert found == set(PROJECT["tool"]["setuptools"]["packages"])


def test_the_lowest_environment_pins_every_floor():
    tox = (ROOT / "tox.ini").read_text(encoding="utf-8")
    for requirement in (
        PROJECT["project"]["dependencies"] + PROJECT["project"]["optional-dependencies"]["dask"]
    ):
        assert re.search(rf"^ +{re.escape(requirement.replace('>=', '=='))}(\.0)?$", tox, re.MULTILINE)


def test_ci_runs_the_test_command_of_the_readme():
    command = (ROOT / ".ci/run").read_text(encoding="utf-8").splitlines()[-1]
    assert f"\n{command}\n" in (ROOT / "README.md").read_text(encoding="utf-8")
