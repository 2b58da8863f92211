import pickle
from dataclasses import asdict

import pytest

from boundbench.problems import InputError
from boundbench.runners import load_study
from boundbench.runners.store import journal
from boundbench.runners.store.journal import JournalWriter
from tests.support import make_result

RESULTS = [make_result(seed=seed, primal=2**60 + 1, solution=[0, 1]) for seed in range(3)]


@pytest.fixture
def path(tmp_path):
    with JournalWriter(tmp_path) as writer:
        writer.append_results(RESULTS[:2])
    return tmp_path / "journal.jsonl"


def test_results_come_back_exactly(path):
    assert load_study(path.parent).results == RESULTS[:2]


def test_a_journal_cut_anywhere_keeps_its_whole_runs_and_can_go_on(path):
    whole = path.read_bytes()
    ends = [place + 1 for place, byte in enumerate(whole) if byte == ord("\n")]
    for length in {*range(0, len(whole), 37), *ends, *(end - 1 for end in ends)}:
        path.write_bytes(whole[:length])
        with JournalWriter(path.parent) as writer:
            writer.append_results(RESULTS[2:])
        kept = max(0, sum(end <= length for end in ends) - 1)
        assert load_study(path.parent).results == RESULTS[:kept] + RESULTS[2:]


def test_a_damaged_line_is_named_and_costs_only_its_run(path):
    path.write_bytes(path.read_bytes().replace(b'"seed":0', b'"seed":7'))
    study = load_study(path.parent)
    assert (study.results, study.damaged_lines) == (RESULTS[1:2], [2])


def test_there_is_one_writer(path):
    with JournalWriter(path.parent), pytest.raises(InputError, match="Another boundbench"):
        JournalWriter(path.parent)


def test_a_foreign_file_is_left_alone(path):
    path.write_text("my notes")
    with pytest.raises(InputError, match="not the header"):
        JournalWriter(path.parent)
    assert path.read_text() == "my notes"


def test_a_later_format_is_refused(path, monkeypatch):
    monkeypatch.setattr(journal, "FORMAT_VERSION", 0)
    with pytest.raises(InputError, match="Upgrade"):
        load_study(path.parent)


def test_a_result_still_has_its_vars_and_can_be_pickled():
    result = make_result(primal=3)
    assert vars(result) == asdict(result)
    assert pickle.loads(pickle.dumps(result)) == result
