"""A file given to the wrong family is refused as what it is."""

import pytest

from boundbench.problems import InputError, family_names, load_instances
from tests.problems.test_mip import LP, MPS
from tests.problems.test_points import TOWNS, TSP

KINDS = [
    (MPS, "an MPS model.*problem mip", {"mip"}),
    (LP, "an LP model.*problem mip", {"mip"}),
    ("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n", "an OPB model", {"mip"}),
    ("c hello\np cnf 2 2\n1 -2 0\n2 0\n", "DIMACS CNF.*maxsat", {"maxsat", "boop"}),
    ("h -1 -2 0\n5 1 0\n", "DIMACS CNF", {"maxsat", "boop"}),
    ("p hs 3 2\n1 2\n3\n", "PACE hitting set.*problem scp", {"scp"}),
    ("p edge 2 1\ne 1 2\n", "graph.*No family", set()),
    (TSP, "TSPLIB.*pmedian or ufl", {"pmedian", "ufl"}),
    (TOWNS, "table of points", {"pmedian", "ufl"}),
    ("FILE: small\n2 3 0\n1 7500 3 5 8\n2 20 4 6 9\n", "UflLib.*problem ufl", {"ufl"}),
    ("=opt= a 12\n=best= b 7\n", ".solu file", set()),
    ("NBLOCKS\n1\nBLOCK 1\nc1\n", ".dec file.*decomposition=FILE", set()),
    ("=obj= 12\nx1 1\nx2 0\n", "a solution.*check", set()),
    ("o 5\ns OPTIMUM FOUND\nv 1 -2 3\n", "a solution", set()),
    ("instance,solver,status,time\na,x,optimal,1\n", "table of results.*report", set()),
    ('{"costs": [1, 2]}', "JSON", set()),
    ("[[1, 2], [3, 4]]", "JSON", set()),
]


@pytest.mark.parametrize(("text", "said", "readers"), KINDS, ids=[kind[1] for kind in KINDS])
def test_every_other_family_names_the_kind(text, said, readers, tmp_path):
    (tmp_path / "f").write_text(text)
    for problem in sorted(set(family_names()) - readers):
        with pytest.raises(InputError, match=f"this is .*{said}"):
            load_instances(tmp_path / "f", problem)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p hs 3 2\n1 2\n4\n", "line 3: '4' is more than 3"),
        ("c\np hs 3 3\n1 2\n3\n", "line 2: 3 sets are announced, but 2"),
        ("1 2\np hs 3 1\n3\n", "before the first set"),
        ("p hs 99999999999 1\n1\n", "more than the file can name"),
        ("2 2\n1 oops\n1 1\n1 2\n", "line 2: 'oops'"),
    ],
)
def test_a_fault_in_the_familys_own_kind_keeps_its_line(text, cause, tmp_path):
    (tmp_path / "f").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_instances(tmp_path / "f", "scp")
