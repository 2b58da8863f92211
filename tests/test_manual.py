"""The manual's form, and its list of the public names. `test_examples` runs what it shows."""

import inspect
import re
from importlib import import_module

import pytest

from boundbench.problems import family_names
from tests.support import ROOT

LONGEST_LINE = 140
PACKAGES = ["runners", "problems", "algorithms", "analysis"]


def test_no_line_is_too_long_to_read():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]
    too_long = [
        f"{page.relative_to(ROOT)}:{number}"
        for page in pages
        for number, line in enumerate(page.read_text().splitlines(), 1)
        if len(line) > LONGEST_LINE
    ]
    assert not too_long


def _section(title):
    return (ROOT / "docs/python.md").read_text().split(f"\n## {title}\n")[1].split("\n## ")[0]


def _entries(package):
    """The names that the reference lists for a package, each with the arguments that it shows."""
    section = _section(f"`boundbench.{package}`")
    heads = " ".join(re.findall(r"(?ms)^- (.*?)\\$", section))
    return dict(re.findall(r"`(\w+)(?:\(([^`]*)\))?`", heads))


@pytest.mark.parametrize("package", PACKAGES)
def test_the_python_reference_lists_exactly_the_public_names(package):
    assert set(_entries(package)) == set(import_module(f"boundbench.{package}").__all__)


def _assert_real_arguments(package, name, shown):
    """In their order. An entry that ends in `...` shows only some."""
    signature = inspect.signature(getattr(import_module(f"boundbench.{package}"), name))
    real = [argument for argument in signature.parameters if not argument.startswith("_")]
    listed = re.findall(r"(?:^|,\s+)\**(\w+)", shown)
    if shown.endswith("..."):
        real = [argument for argument in real if argument in listed]
    assert listed == real, name


@pytest.mark.parametrize("package", PACKAGES)
def test_the_python_reference_shows_the_real_arguments(package):
    for name, shown in _entries(package).items():
        if shown:
            _assert_real_arguments(package, name, shown)


@pytest.mark.parametrize("family", family_names())
def test_the_python_reference_has_each_familys_names(family):
    section = _section("The families")
    names = import_module(f"boundbench.problems.{family}").__all__
    assert set(names) <= set(re.findall(r"`(\w+)", section))
    ((name, shown),) = re.findall(rf"\[`{family}`\]\S+ \| `(\w+)\((.*?)\)`", section)
    _assert_real_arguments(f"problems.{family}", name, shown)
