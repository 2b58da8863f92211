"""One real MLflow server: the dashboard of a large study that has been moved."""

import json
import re
import select
import socket
import socketserver
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import mlflow
import pytest

from boundbench.runners import generate_files, open_dashboard, run_study, write_report
from boundbench.runners.store.journal import JournalWriter
from tests.runners.mlflow_support import contents_held, runs_held, sync
from tests.support import make_result, stored


@pytest.fixture(scope="module")
def large_study(tmp_path_factory):
    """More runs than MLflow gives in one page."""
    folder = tmp_path_factory.mktemp("server")
    results = [
        make_result(
            algorithm=name,
            instance=f"i{k}",
            primal=2**60 + k,
            dual=2**60 if name == "b" else None,
            started=1.7e9 + k,
            solution=[4, k],
        )
        for name, count in (("a", 995), ("b", 10))
        for k in range(count)
    ]
    with JournalWriter(folder / "old" / "s") as journal:
        journal.append_results(results)
    assert sync(folder / "old" / "s") == ""
    return (folder / "old").rename(folder / "new") / "s"


@pytest.fixture(scope="module")
def address(large_study):
    with open_dashboard(large_study) as address:
        yield address


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a port while it is `up`, and otherwise breaks them."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), None)
        self.port, self.up, self.broken = port, True, 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, client, _):
        with socket.create_connection(("127.0.0.1", self.port)) as server, suppress(OSError):
            while True:
                source = select.select([client, server], [], [])[0][0]
                data = source.recv(65536)
                self.broken += bool(data) and not self.up
                if not (data and self.up):
                    return
                (server if source is client else client).sendall(data)


def _wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.mark.usefixtures("_ray")
def test_a_server_that_goes_away_and_returns_during_a_study(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", folder="data")
    go, study, relay = tmp_path / "go", tmp_path / "outage", Relay(int(address.split(":")[2]))
    (tmp_path / "solver.sh").write_text(f"until rmdir {go}; do sleep 0.1; done; echo solution 0")

    def finished():
        if not mlflow.MlflowClient(address).get_experiment_by_name("outage"):
            return 0
        return sum(run.info.status == "FINISHED" for run in runs_held(address, "outage")[1])

    def direct():
        """Each run waits for its turn, so the study is still running when the server catches up."""
        go.mkdir()
        _wait_until(lambda: finished() == 1)
        relay.up = False
        go.mkdir()
        _wait_until(lambda: relay.broken > 1)
        assert finished() == 1
        relay.up = True
        _wait_until(lambda: finished() == 2)
        go.mkdir()

    keys = "problem=ufl files=data algorithm=command algorithm.command=[sh,solver.sh] seeds=3"
    keys += f" workers=1 time_limit=150 report=false study={study}"
    with ThreadPoolExecutor() as threads:
        director = threads.submit(direct)
        done = run_study([*keys.split(), f"mlflow.uri=http://127.0.0.1:{relay.server_address[1]}"])
        director.result()
    relay.shutdown()
    relay.server_close()
    assert {result.ending for result in done.results} == {"finished"}
    held = contents_held(address, "outage")
    assert held.keys() == {result.id for result in done.results}

    # What was cut short or deleted there is mended, and equals the study's own database.
    client, runs = runs_held(address, "outage")
    client.update_run(runs[0].info.run_id, status="RUNNING")
    client.delete_run(runs[1].info.run_id)
    assert sync(study, address) == sync(study) == ""
    assert contents_held(address, "outage") == held
    assert contents_held(f"sqlite:///{study}/mlflow.db", "outage") == held


def test_a_report_from_the_server_equals_the_journals(large_study, address, tmp_path):
    expected = (large_study / "report" / "index.html").read_text()
    with urllib.request.urlopen(f"{address}/report") as response:
        assert response.read().decode() == expected
    # Only a study has a dashboard.
    expected, links = re.subn(r'<p [^>]*id="dashboard".*?</script>\n', "", expected, flags=re.S)
    page = write_report(address, experiment="s", out=tmp_path, figures="none")
    assert (links, page.read_text() == expected) == (1, True)

    client = mlflow.MlflowClient(address)
    experiment = client.get_experiment_by_name("s")
    (run,) = client.search_runs([experiment.experiment_id], "params.instance = 'i77'")
    url = f"{address}/get-artifact?path=solution.json&run_uuid={run.info.run_id}"
    with urllib.request.urlopen(url) as response:
        assert json.load(response)["solution"] == [4, 77]


def test_a_server_gets_the_report_as_a_download(address, tmp_path):
    stored(tmp_path / "sent", make_result(primal=3))
    page = write_report(tmp_path / "sent", figures="none")
    assert sync(tmp_path / "sent", address) == ""
    note = mlflow.MlflowClient(address).get_experiment_by_name("sent").tags["mlflow.note.content"]
    with urllib.request.urlopen(address + re.search(r"\]\((.*?)\)", note)[1]) as response:
        assert response.read() == page.read_bytes()


def test_the_dashboard_draws_both_bounds(address, page):
    experiment = mlflow.MlflowClient(address).get_experiment_by_name("s")
    failed = []
    page.on("response", lambda reply: reply.status >= 400 and failed.append(reply.url))
    view = f"{address}/#/experiments/{experiment.experiment_id}/runs"
    page.goto(f"{view}?searchFilter=params.algorithm%3D'b'+and+params.instance%3D'i7'")
    page.get_by_role("link", name="b on i7, seed 0").click(timeout=120_000)
    page.get_by_role("tab", name="Model metrics").click(timeout=120_000)
    page.get_by_text("dual_bound").first.scroll_into_view_if_needed(timeout=120_000)
    page.locator(".js-plotly-plot .scatterlayer .trace").nth(1).wait_for(
        state="attached", timeout=120_000
    )
    # MLflow's interface asks for a login that this server lacks. Any route of its assistant can
    # fail when it meets a search for runs, which leaves the login module half imported meanwhile.
    unused = ("/mlflow/users/current", "/mlflow/assistant/")
    assert [url for url in failed if not any(route in url for route in unused)] == []
    harmless = ("Failed to load resource", "ResizeObserver loop")
    assert [text for text in page.errors if not any(part in text for part in harmless)] == []
    assert page.outside == []
