"""What is kept of an `mlflow.uri`."""

from pathlib import Path

import pytest

from boundbench.runners import generate_files, remove_runs, run_study
from boundbench.runners.tracking.addresses import lacks_its_password, without_password
from tests.runners.mlflow_support import runs_held

KEYS = ["problem=ufl", "files=data", "algorithm=highs", "report=false", "study=s"]


@pytest.mark.parametrize(
    "address",
    [
        "https://me:{}@host:5000/path",
        "postgresql://me:{}@host/name",
        "postgresql://me@work:{}@host/name",
        "postgresql+psycopg://me@host/name?password={}&sslmode=require",
        "postgresql://host/name?user=me&sslpassword={}",
        "mysql://host/name?passwd={}",
        "mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3D{}",
    ],
)
@pytest.mark.parametrize("password", ["secret", "a:b", "a@b", "a%2Fb"])
def test_a_password_is_hidden_wherever_it_stands(address, password):
    for text in (address, f"mlflow.uri='{address}'", f"Cannot reach {address} now."):
        assert without_password(text.format(password)) == text.format("***")
    assert lacks_its_password(without_password(address.format(password)))


@pytest.mark.parametrize("password", ["a/b", "a b", "a?b#c"])
def test_a_databases_password_needs_no_escapes(password):
    assert without_password(f"mysql://me:{password}@host/name") == "mysql://me:***@host/name"


@pytest.mark.parametrize(
    "text", ["http://host:5000/me@work", "postgresql://me@host:5432/name", "sqlite:///a:b@c.db"]
)
def test_an_address_without_a_password_stays(text):
    assert without_password(text) == text


@pytest.fixture
def _with_data(_ray, tmp_path, monkeypatch):
    (tmp_path / "a 100% folder").mkdir()
    monkeypatch.chdir(tmp_path / "a 100% folder")
    generate_files("ufl", folder="data")


@pytest.mark.usefixtures("_with_data")
def test_a_password_that_a_later_key_overrules_is_not_stored():
    uris = [f"mlflow.uri=postgresql://me:{word}@127.0.0.1:0/name" for word in ("se/cret", "other")]
    run_study([*KEYS, *uris, "mlflow.enabled=false"])
    journal = Path("s/journal.jsonl").read_text()
    assert ("se/cret" in journal, journal.count("me:***@")) == (False, 3)


@pytest.mark.usefixtures("_with_data")
def test_a_removal_from_another_folder_reaches_the_same_database(tmp_path, monkeypatch):
    run_study([*KEYS, "seeds=2", "mlflow.uri=sqlite:///all.db"])
    home = Path.cwd()
    monkeypatch.chdir(tmp_path)
    remove_runs(home / "s", "seed=1")
    assert not Path("all.db").exists()
    monkeypatch.chdir(home)
    assert len(runs_held("sqlite:///all.db", "s")[1]) == 1
