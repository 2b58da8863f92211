"""`.dec` files: how they are read and found, and that they leave an instance's identity alone."""

import gzip

import pytest

from boundbench.algorithms import get_algorithm
from boundbench.problems import InputError, generate_instances, load_instance, load_instances
from boundbench.runners import generate_files

MODEL = """Minimize
 obj: a + b + c + d
Subject To
 one: a + b >= 1
 two: c + d >= 1
 block: a - b <= 0
 link: a + c <= 1
Binary
 a b c d
End
"""
DEC = "NBLOCKS\n2\nBLOCK 1\none\nBLOCK 2\ntwo\n"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.lp").write_text(MODEL)
    return tmp_path / "m.lp"


def _blocks(model, **options):
    declared = load_instance(model, "mip", **options).instance.mip_decomposition()
    return declared and [block.rows for block in declared.blocks]


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        (DEC, [[0], [1]]),
        (f"\\\\ by hand\nPRESOLVED\n0\n{DEC}MASTERCONSS\nlink \\ the only one\n", [[0], [1]]),
        ("nblocks 2\r\nblock 1 two\r\nBLOCK 0 block one\r\n# the end", [[0, 2], [1]]),
        (f"CONSDEFAULTMASTER\n1\n{DEC}", [[0], [1]]),
        (f"CONSDEFAULTMASTER\n0\n{DEC}", [[0, 2], [1]]),
        (f"CONSDEFAULTMASTER 0 {DEC} MASTERCONS block", [[0], [1]]),
        (f"{DEC}BLOCKVARS 1\na\nLINKINGVARS\nb\nMASTERVARS\nBLOCKCONSS 2\nlink", [[0], [1, 3]]),
        ("NBLOCKS 3 BLOCK 1 one one BLOCK 2 BLOCK 3 two", [[0], [1]]),
        ("BLOCK 1\nlink", [[3]]),
    ],
)
def test_the_forms_of_a_file(model, text, blocks):
    model.with_suffix(".dec").write_text(text)
    assert _blocks(model) == blocks


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DEC + "lnk\n", "line 7: the model has no row 'lnk'; the nearest name is 'link'"),
        (DEC + "MASTERCONSSS\n", "line 7: .*the nearest name is 'MASTERCONSS'"),
        (DEC + "one\n", "line 7: line 4 has put 'one' in BLOCK 1"),
        (DEC + "MASTERCONSS\ntwo\n", "line 8: line 6 has put 'two' in BLOCK 2"),
        (DEC + "LINKINGVARS\nz\n", "line 8: the model has no column 'z'"),
        (DEC + "BLOCK 3\nlink\n", "line 7: BLOCK 3 is not among 2 counted from 1"),
        (DEC + "BLOCK 0\nlink\n", "line 5: BLOCK 2 is not among 2 counted from 0"),
        (DEC + "NBLOCKS 2", "line 7: NBLOCKS is given in line 2 too"),
        (DEC + "BLOCK", "line 7: BLOCK must be followed by a number, not by the end"),
        (DEC.replace("\n2", "\n3"), "line 2: NBLOCKS is 3, but the file has 2"),
        (DEC.replace("\n2", "\n-2"), "line 2: NBLOCKS must be followed by a number, not by '-2'"),
        ("PRESOLVED\n1\n" + DEC, "line 2: this decomposes the model as GCG has presolved it"),
        ("CONSDEFAULTMASTER 2\n" + DEC, "line 1: CONSDEFAULTMASTER must be 0 or 1"),
        ("one\n" + DEC, "line 1: 'one' is no keyword"),
        ("NBLOCKS 0\nMASTERCONSS\none", "line 3: .*no BLOCK has a row"),
        ("", "line 1: .*no BLOCK has a row"),
    ],
)
def test_a_fault_is_refused_with_its_line(model, text, message):
    (file := model.with_name("other.dec")).write_text(text)
    with pytest.raises(InputError, match=f"other.dec, {message}"):
        _blocks(model, decomposition=str(file))


def test_a_faulty_file_beside_the_model_stops_only_those_who_need_it(model):
    model.with_suffix(".dec").write_text(DEC + "lnk")
    instance = load_instance(model, "mip").instance
    assert get_algorithm("highs").refusal(instance) is None
    assert "m.dec, line 7: the model has no row" in get_algorithm("mip/lagrangian").refusal(
        instance
    )


@pytest.mark.parametrize("packing", ["", ".gz", ".GZ"])
@pytest.mark.parametrize("name", ["a.txt", "a.v1.2", "a.mps", "a.dat.csv"])
def test_a_name_may_hold_dots_and_suffixes(model, tmp_path, name, packing):
    pack = gzip.compress if packing else bytes
    (file := tmp_path / f"{name}.lp{packing}").write_bytes(pack(model.read_bytes()))
    (tmp_path / "a.dec").write_text("BLOCK 1 link")
    for stem in (name, f"{name}.lp", file.name):
        (dec := tmp_path / f"{stem}.dec{packing}").write_bytes(pack(DEC.encode()))
        assert _blocks(file) == [[0], [1]]
        dec.unlink()


def test_where_the_file_is_found(model, tmp_path):
    plain = load_instance(model, "mip")
    assert _blocks(model) is None
    (tmp_path / "m.lp.dec.gz").write_bytes(gzip.compress(DEC.encode()))
    (others := tmp_path / "others").mkdir()
    with pytest.raises(InputError, match=r"holds no m\.dec"):
        _blocks(model, decomposition=str(others))
    with pytest.raises(InputError, match=r"m\.dec: cannot be read"):
        _blocks(model, decomposition=str(others / "m.dec"))
    (others / "m.dec").write_text("BLOCK 1 link")
    assert _blocks(model) == [[0], [1]]
    assert _blocks(model, decomposition=str(others)) == [[3]]
    (named,) = load_instances(tmp_path, "mip")
    assert (named.name, named.fingerprint) == ("m", plain.fingerprint)


def test_generated_blocks_are_written_and_read_back(tmp_path):
    recipe = {"rows": 4, "blocks": 3}
    (file,) = generate_files("mip", recipe, folder=tmp_path)
    assert _blocks(file) == [[0], [1], [2]]
    matrix = generate_instances("mip", recipe)[0].instance.mip_model().matrix.toarray()
    assert ((matrix[:3] != 0).sum(axis=0) == 1).all()
