"""A built-in algorithm's revision changes when its course does.

No test can tell whether an edit changes a course, so this one asks whoever makes it. Afterwards,
`python -m tests.algorithms.test_revisions` records the sources as they are.
"""

import json
from pathlib import Path

from boundbench.algorithms import algorithm_names, get_algorithm
from boundbench.algorithms.sources import hash_of_sources, sources_of

RECORD = Path(__file__).with_name("revisions.json")


def _present():
    return {
        name: f"{get_algorithm(name).revision} {hash_of_sources(sources_of(name))}"
        for name in algorithm_names()
    }


def test_no_algorithm_has_changed_unseen():
    recorded = json.loads(RECORD.read_text())
    changed = [name for name, now in _present().items() if recorded.get(name) != now]
    assert not changed, (
        "If the course of these has changed, set their `revision` to the coming version. "
        "Then run: python -m tests.algorithms.test_revisions"
    )


if __name__ == "__main__":
    RECORD.write_text(json.dumps(_present(), indent=1) + "\n")
