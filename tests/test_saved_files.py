"""Every kind of input, saved as people save it, and garbled."""

import gzip
import re
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from boundbench.problems import InputError, load_instances
from boundbench.runners import load_results
from boundbench.runners.planning.sweep import sweep
from tests.problems.test_mip import LP, MPS
from tests.support import THOROUGHNESS

SAMPLES = {
    "gap": "2 3\n1 2 3.5\n4 5 7500\n1 1 1000\n2 2 2\n3 4\n",
    "ufl orlib": "2 2\ncapacity 7500.\ncapacity 20\n1\n3.5 4\n1\n5 6\n",
    "ufl simple": "FILE: small\n2 2 0\n1 7500 3 5\n2 20 4 6\n",
    "ufl csv": "site,fixed cost,north,south\nTromsø,1500,12.5,20\nBergen,900,40,55\n",
    "cflp csv": "site,fixed cost,capacity,north,south\nTromsø,1500,60,12.5,20\nBergen,900,45,40,55\n"
    "demand,,,30,20\n",
    "cflp sections": "[DEPOTS]\ncapacity fixcost varcost x y name\n9 7500 0 1 1 né\n[CUSTOMERS]\n"
    "demand x y name\n4 0 0 a\n3 0 1 b\n[MATRIX]\nDim 1 2\n3.5 4\n",
    "scp": "4 5\n1 2.5 3000 1 1\n3 1 2 3\n3 1 4 5\n3 2 4 5\n3 5 4 3\n",
    "scp columns": "3 4\n9 2 2 1\n8 2 1 3\n7 1 2\n6 3 1 2 3\n",
    "scp pace": "c né\np hs 4 3\n1 2\nc more\n2 3 4\n4\n",
    "maxsat": "c né\np wcnf 3 3 20\n20 1 2 0\n5 -1 0\n7 -2 3 0\n",
    "boop": "h -1 -2 0\n5 1 0\n7 2 0\n",
    "odmp csv": "k,2\nname,cost,demand,radio,roof\nbasé,1100.25,9000,0,0\nfull,1190,50,1,1\nmid,1150,0,1,0\n",
    "network csv": "name,layer,capacity,fixed cost,demand\nTromsø,plant,1500,12.5,\nBodø,plant,,40,\n"
    "Oslo,shop,,,7.25\n\nfrom,to,unit cost\nTromsø,Oslo,3.5\nBodø,Oslo,2\n",
    "pmedian": "4 4 2\n1 2 3\n2 3 1500\n3 4 7.5\n2 1 9\n",
    "pmedian tsplib": "NAME : né\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    "1 0 0\n2 1.5e+03 4\n3 -7.25 9\nEOF\n",
    "pmedian points csv": "name,latitude,longitude,weight\nTromsø,69.65,18.96,77\nBergen,60.39,5.32,290\n",
    "ufl points csv": "name,x,y,fixed cost\nTromsø,1.5,20,1500\nBergen,-4,7.25,900\n",
    "mip knapsack": "1\n3 2 0\n7 8.5 9000\n4 5 6\n1 2 3\n10 4\n",
    "mip pisinger": "knapPI_1\nn 3\nc 10\nz 16\ntime 0.00\n1,7,4,1\n2,8,5,0\n3,9,6,1\n-----\n",
    "mip mps": MPS,
    "mip lp": LP,
    "results csv": "instance,algorithm,status,primal,time\na,été,optimal,1200.5,1.25\na,x,feasible,1300,10\n",
    "yaml": "# réglage\nname: gap/grasp\nlabel: été\nalpha: 0.5\n",
}


def _read(kind, content, folder):
    folder = folder / "données, 2 (new)" / "algorithm"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / {"yaml": "saved.yaml", "results csv": "my file.csv"}.get(kind, "my file")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    if kind == "yaml":
        configs = []
        sweep(["algorithm=saved"], False, folder.parent, lambda batch: [configs.extend(batch)])
        return configs[0]["algorithm"]
    if kind == "results csv":
        return [
            (r.instance, r.algorithm, r.status, r.primal, r.time)
            for r in load_results(path).results
        ]
    options = {"p": 1} if kind.startswith("pmedian ") else {}
    return [named.fingerprint for named in load_instances(path, kind.split()[0], **options)]


def _ways_of_saving(kind, text):
    yield from (text.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252"))
    yield text.replace("\n", "\r\n").encode("utf-16")
    yield from (text.replace("\n", "\n\n"), text.rstrip())
    if kind == "yaml":
        return
    yield gzip.compress(text.encode())
    yield text.replace(" ", "\u00a0")
    if kind.endswith("csv"):
        yield text.replace(",", "\t")
        yield text.replace(",", ";").replace(".", ",")
        yield text.replace("\n", "\n,,,\n", 2)
        yield re.sub("site.*|name.*|instance.*", lambda header: header[0].upper(), text)
    else:
        yield text.replace(" ", "\t")
        yield text.upper() if kind != "mip mps" else text.replace("ROWS", "Rows")
    if kind not in ("mip mps", "mip lp"):
        yield "My data for 2027\n\n" + text


@pytest.mark.parametrize("kind", SAMPLES)
def test_every_way_of_saving_gives_the_clean_files_result(kind, tmp_path):
    clean = _read(kind, SAMPLES[kind], tmp_path)
    assert clean
    for content in _ways_of_saving(kind, SAMPLES[kind]):
        assert _read(kind, content, tmp_path) == clean, content


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (
            "ufl csv",
            "fixed cost,north,south,site,notes\n1500,12.5,20,Tromsø,cold\n900,40,55,Bergen,\n",
        ),
        (
            "odmp csv",
            "k,2\nname,cost,demand,bits,remarks\na,1100.25,9000,00,x\nb,1190,50,11,\nc,1150,0,10,\n",
        ),
        (
            "mip pisinger",
            '"knapPI_1",,\n"n 3",,\nc 10,,\nz 16\ntime 0\n1;7;4;1\n2;8;5;0\n3;9;6;1\n-----,,',
        ),
    ],
)
def test_a_spreadsheets_extra_cells_are_passed_over(kind, text, tmp_path):
    assert _read(kind, text, tmp_path) == _read(kind, SAMPLES[kind], tmp_path)


def _garbled(text, rng):
    tokens = re.split(r"([\s,])", text)
    junk = ["", "-1", "0", "0.5", "nan", "1e999", "1e300", "99999999", "9" * 30, *'x"\n,:[é']
    for place in rng.integers(len(tokens), size=rng.integers(3)):
        tokens[place] = rng.choice([*junk, rng.choice(tokens)])
    content = bytearray("".join(tokens).encode())
    for place in rng.integers(len(content), size=rng.choice([0, 0, 1, 3])):
        content[place] = rng.choice(list(b'019 \t\n-.,;"cehp%'))
    if rng.random() < 0.3:
        content[rng.integers(len(content))] = rng.integers(256)
    return bytes(content[: rng.integers(2 * len(content))])


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_truncated_or_garbled_file_loads_or_is_refused_in_little_memory(kind, tmp_path):
    rng, loaded, count = np.random.default_rng(0), 0, (5 if kind == "yaml" else 200) * THOROUGHNESS
    _read(kind, SAMPLES[kind], tmp_path)
    tracemalloc.start()
    try:
        for _ in range(count):
            with suppress(InputError):
                _read(kind, _garbled(SAMPLES[kind], rng), tmp_path)
                loaded += 1
        assert tracemalloc.get_traced_memory()[1] < 10**8
    finally:
        tracemalloc.stop()
    assert 0 < loaded < count
