"""The shared reader, through the assignment problem's files."""

import bz2
import gzip
import lzma
import re

import pytest

from boundbench.problems import InputError, load_instance, load_instances
from boundbench.problems.reading import text
from boundbench.problems.reading.paths import bare_name

CLEAN = "2 3\n1 2 3\n4 5 7500\n1 1 1000\n2 2 2\n3 4\n"


def _load(tmp_path, content, name="file", **options):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_instance(path, "gap", **options)


@pytest.mark.parametrize(
    "content",
    [
        # The content names the test, so it must not hold the time.
        gzip.compress(CLEAN.encode(), mtime=0),
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        gzip.compress(CLEAN.encode("utf-16"), mtime=0),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", " ", " \n  ")),
        *(CLEAN.replace(" ", blank) for blank in ("\t", "\n", "\u00a0")),
        CLEAN.replace(" ", "\u00a0").encode("cp1252"),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace("7500", "7500.").replace("1000", "1e3").replace("2 3", "2.0 +3", 1),
        "1\n" + CLEAN,
    ],
    ids=lambda content: repr(content[:12]),
)
def test_every_way_of_saving_gives_the_same_instance(tmp_path, content):
    named = _load(tmp_path, content)
    assert named.instance.costs.tolist() == [[1, 2, 3], [4, 5, 7500]]
    assert named.fingerprint == _load(tmp_path, CLEAN).fingerprint


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (CLEAN[:-3], "line 6: the file ends too early"),
        (CLEAN + "9\n", "line 7: 1 more number"),
        (CLEAN + "end\n", "line 7: 'end'"),
        (CLEAN.replace("7500", "many"), "line 3: 'many' is not a finite number (in the costs)"),
        (CLEAN.replace("7500", "nan"), "line 3: 'nan'"),
        (CLEAN.replace("7500", "1e999"), "line 3: '1e999'"),
        (CLEAN.replace("7500", "7_500"), "line 3: '7_500'"),
        (CLEAN.replace("7500", "7,5"), "decimal points"),
        (CLEAN.replace("7500", "1e17"), "too large"),
        (CLEAN.replace("1000", "-1"), "line 4: '-1' is less than 0"),
        (CLEAN.replace("1000", "1.5"), "line 4: '1.5' is not a whole number"),
        ("two" + CLEAN[1:], "line 1: 'two'"),
        ("0 3\n", "line 1: '0' is less than 1"),
        ("100000 100000\n1 2\n", "line 1: the 100000 agents and 100000 jobs would take"),
        ("999999999999\n" + CLEAN, "of problem 2"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        (b"BZh9" + b"x" * 30, "cannot be read"),
        (b"PK\x03\x04\x00\x00\x00\x01", "not a text file"),
    ],
    ids=lambda value: repr(value[-14:]),
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        _load(tmp_path, content)
    assert str(tmp_path / "file") in str(refusal.value)


def test_a_compressed_file_is_refused_at_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        _load(tmp_path, gzip.compress(b"0 " * 1000))


def test_problems_of_one_file_are_numbered_from_one(tmp_path):
    (tmp_path / "two.txt").write_text("2\n" + CLEAN + CLEAN.replace("7500", "9"))
    assert [each.name for each in load_instances(tmp_path, "gap")] == ["two#1", "two#2"]
    assert load_instance(f"{tmp_path}/two.txt#2", "gap").instance.costs[1, 2] == 9
    with pytest.raises(InputError, match="no problem #3"):
        load_instance(f"{tmp_path}/two.txt#3", "gap")
    with pytest.raises(InputError, match="holds 2 problems"):
        load_instance(tmp_path / "two.txt", "gap")


def test_folders_and_globs_find_instances_only(tmp_path):
    (tmp_path / "set [1]").mkdir()
    for name in ("set [1]/b", "a1", "a2", "README.md", ".hidden"):
        (tmp_path / name).write_text(CLEAN)
    assert [each.name for each in load_instances(tmp_path, "gap")] == ["a1", "a2", "b"]
    assert [each.name for each in load_instances(tmp_path / "a*", "gap")] == ["a1", "a2"]
    assert [each.name for each in load_instances(tmp_path / "set [1]", "gap")] == ["b"]
    with pytest.raises(InputError, match=r"Did you mean .*set \[1\]/b"):
        load_instances(tmp_path / "set 1" / "b", "gap")


def test_options_overrule_the_content(tmp_path):
    assert _load(tmp_path, CLEAN).instance.sense == "min"
    assert _load(tmp_path, CLEAN, sense="max").instance.sense == "max"
    with pytest.raises(InputError, match="ends too early"):
        _load(tmp_path, CLEAN, format="orlib")
    with pytest.raises(InputError, match=r"yagiura \| orlib"):
        _load(tmp_path, CLEAN, format="mps")


@pytest.mark.parametrize("suffix", [".opb", ".tsp", ".hgr", ".cfl", ".xlsx", ".yaml", ".yml"])
def test_a_new_suffix_does_not_rename_the_instances_of_a_users_family(tmp_path, suffix):
    (tmp_path / "own.py").write_text(
        "from boundbench.problems import Family, generate_instances\n"
        "def read(path, options):\n"
        "    instance = generate_instances('gap')[0].instance\n"
        "    instance.problem = 'suffixed'\n"
        "    return [instance]\n"
        "FAMILY = Family(name='suffixed', read=read)\n"
    )
    named = _load(tmp_path, CLEAN, f"week{suffix}")
    (own,) = load_instances(tmp_path / f"week{suffix}", f"{tmp_path / 'own.py'}:FAMILY")
    assert (named.name, own.name) == ("week", f"week{suffix}")
    assert bare_name(own.name) == "week"
