"""What can be said of an `mlflow.uri` before MLflow is imported."""

import os
import re
from pathlib import Path
from urllib.parse import quote

from ...problems import InputError

_LOGIN_FAULTS = ("UNAUTHENTICATED", "CUSTOMER_UNAUTHORIZED", "PERMISSION_DENIED")
_PASSWORDS = (
    re.compile(r"(https?://[^/:\s]*:)[^/\s]*(?=@)"),
    # SQLAlchemy takes any character but an @ as it is, even a slash.
    re.compile(r"((?<!http)(?<!https)://[^/:\s]*:)[^@]*(?:@[^/\s]*)?(?=@)"),
    # In the query, or in an ODBC string there.
    re.compile(r"(?i)((?:[?&;]|%3B)\w*(?:password|passwd|pwd)\\?(?:=|%3D))[^&\s'\"]*"),
)
_HIDDEN = "***"
_SQLITE = "sqlite:///"
_CONNECT_TIMEOUT = 10
_TIMEOUT_KEYS = {"postgresql": "connect_timeout", "mysql": "connect_timeout"}


def is_server(uri: str) -> bool:
    """Otherwise it is a database."""
    return uri.startswith(("http", "databricks"))


def without_password(text: str) -> str:
    for pattern in _PASSWORDS:
        text = pattern.sub(rf"\1{_HIDDEN}", text)
    return text


def lacks_its_password(stored: str) -> bool:
    return _HIDDEN in stored


def seen_from(folder: str, uri: str) -> str:
    """An address that a command in this folder has used, as it is from anywhere."""
    if not uri.startswith(_SQLITE):
        return uri
    return f"{_SQLITE}{Path(quote(folder), uri.removeprefix(_SQLITE))}"


def ignored_address(uri: str | None) -> list[str]:
    """A notice, if MLflow's own variable names a place to which the study does not go."""
    usual = os.environ.get("MLFLOW_TRACKING_URI")
    if uri or not usual:
        return []
    return [
        "MLFLOW_TRACKING_URI is ignored, and the runs stay in the study's folder. To send them "
        f"there, add mlflow.uri={without_password(usual)}"
    ]


def check_driver(uri: str) -> None:
    """Refuse a database that cannot be used whatever state it is in."""
    if is_server(uri):
        return
    import sqlalchemy

    shown = without_password(uri)
    try:
        sqlalchemy.create_engine(uri).dispose()
    except ImportError as error:
        raise InputError(
            f"The database at '{shown}' needs the driver {error.name or error}. Install it, or name one "
            "that you have, as in postgresql+psycopg2://."
        ) from None
    except (sqlalchemy.exc.ArgumentError, ValueError) as error:
        raise InputError(without_password(f"'{shown}' is no database's address: {error}")) from None


def knock(uri: str) -> None:
    """Raise `ConnectionError` if a database does not answer. MLflow would try for minutes, silently."""
    if is_server(uri) or uri.startswith("sqlite"):
        return
    import sqlalchemy

    key = _TIMEOUT_KEYS.get(sqlalchemy.make_url(uri).get_backend_name())
    # pg8000 has another name for it.
    timeout = {"timeout" if "+pg8000" in uri else key: _CONNECT_TIMEOUT} if key else {}
    engine = sqlalchemy.create_engine(uri, connect_args=timeout)
    try:
        engine.connect().close()
    except sqlalchemy.exc.DBAPIError as error:
        raise ConnectionError(str(error.orig)) from None
    finally:
        engine.dispose()


def describe_fault(error: BaseException) -> str:
    """One line, with advice where MLflow's code for the fault allows any."""
    text = without_password(" ".join(str(error).split()))[:400]
    if getattr(error, "error_code", None) in _LOGIN_FAULTS:
        return (
            "The server does not accept the login. Set MLFLOW_TRACKING_USERNAME and "
            f"MLFLOW_TRACKING_PASSWORD, or MLFLOW_TRACKING_TOKEN. {text}"
        )
    return f"{type(error).__name__}: {text}"
