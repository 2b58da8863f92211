"""The dashboard's server: MLflow's, with a front page that leads to the runs, and with the report.

MLflow loads it as a plugin. `dashboard` names the study in the environment.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIEnvironment

from ..results.report_folder import PAGE
from ..store.journal import JournalReader
from .mlflow_run import STUDY_TAG
from .mlflow_views import REPORT_PATH, view_link
from .tracker import STUDY_VARIABLE, database_uri

# The interface's routes are fragments, which a server never sees. So the browser has to choose.
# On a first visit MLflow offers tools for language models, and its assistant covers half the columns.
# No setting of the server turns these off.
_FRONT_PAGE = """<!doctype html><title>MLflow</title><link rel="icon" href="data:,"><script>
try {
  localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
  localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
} finally {
  location.replace("/?mlflow" + (location.hash || "RUNS"));
}
</script>"""


def create_app() -> object:
    import mlflow
    from mlflow.server import app, fastapi_app

    study, inner = Path(os.environ[STUDY_VARIABLE]), app.wsgi_app
    own = f"tags.`{STUDY_TAG}` = '{JournalReader(study).study_id}'"

    def serve(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        path, status = request["PATH_INFO"], "200 OK"
        if path == "/" and not request.get("QUERY_STRING"):
            found = mlflow.MlflowClient(database_uri(study)).search_experiments(filter_string=own)
            page = _FRONT_PAGE.replace(
                "RUNS", view_link(found[0].experiment_id) if found else ""
            ).encode()
        elif path != REPORT_PATH:
            return inner(request, respond)  # type: ignore[no-any-return]
        elif (study / PAGE).exists():
            page = (study / PAGE).read_bytes()
        else:
            status, page = (
                "404 Not Found",
                b"There is no report yet: 'boundbench report' writes it.",
            )
        respond(
            status, [("Content-Type", "text/html; charset=utf-8"), ("Cache-Control", "no-store")]
        )
        return [page]

    # Inside MLflow's own checks of the host and origin.
    app.wsgi_app = serve
    return fastapi_app.app
