"""The manual's form, and its list of the public names. `test_examples` runs what it shows."""

import inspect
import re
from importlib import import_module

import pytest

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


def _entries(package):
    """The names that the reference lists for a package, each with the arguments that it shows."""
    page = (ROOT / "docs/python.md").read_text()
    section = page.split(f"\n## `boundbench.{package}`\n")[1].split("\n## ")[0]
    heads = " ".join(re.findall(r"(?ms)^- (.*?)\\$", section))
    return dict(re.findall(r"`(\w+)(?:\(([^`]*)\))?`", heads))


@pytest.mark.parametrize("package", PACKAGES)
def test_the_python_reference_lists_exactly_the_public_names(package):
    assert set(_entries(package)) == set(import_module(f"boundbench.{package}").__all__)


@pytest.mark.parametrize("package", PACKAGES)
def test_the_python_reference_shows_the_real_arguments(package):
    """In their order. An entry that ends in `...` shows only some."""
    for name, shown in _entries(package).items():
        if not shown:
            continue
        signature = inspect.signature(getattr(import_module(f"boundbench.{package}"), name))
        real = [argument for argument in signature.parameters if not argument.startswith("_")]
        listed = re.findall(r"(?:^|,\s+)\**(\w+)", shown)
        if shown.endswith("..."):
            real = [argument for argument in real if argument in listed]
        assert listed == real, name
