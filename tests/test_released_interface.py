"""What a released version offered, every later one does. `interface` lists it."""

import json
from copy import deepcopy

import pytest

from tests.interface import breaks, describe
from tests.support import ROOT

RELEASES = {p.stem: json.loads(p.read_text()) for p in (ROOT / "tests/released").glob("*.json")}


@pytest.mark.parametrize("version", sorted(RELEASES))
def test_all_that_was_released_is_still_there(version):
    assert list(breaks(RELEASES[version], describe())) == []


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        (lambda now: now["python"].pop("runners.solve"), True),
        (lambda now: now["python"]["runners.solve"].reverse(), True),
        (lambda now: now["python"]["runners.solve"].append(["new", "KEYWORD_ONLY"]), True),
        (lambda now: now["python"]["runners.solve"].append(["new", "KEYWORD_ONLY", 1]), False),
        (lambda now: now["commands"].pop("report --out"), True),
        (lambda now: now["commands"].update({"list --new": {"required": True}}), True),
        (lambda now: now["parameters"]["highs"].update(presolve=False), True),
        (lambda now: now["configs"]["config.yaml"]["ray"].clear(), True),
    ],
)
def test_a_break_is_noticed(change, is_break):
    change(now := deepcopy(RELEASES["0.1.0"]))
    assert any(breaks(RELEASES["0.1.0"], now)) == is_break
