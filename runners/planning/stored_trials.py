"""Optuna's own record of its trials, at `hydra.sweeper.storage`, from which a later command goes on."""

from collections.abc import Callable

from ...problems import InputError

_ANCHORS = "boundbench.anchors"


def open_trials(address: str, name: str | None, anchors: dict[str, float]) -> Callable[[], None]:
    """Make the storage ready, and add the `anchors` of its scores. Returns a function that saves them.

    Without them, this command's scores could not be compared with the stored ones.
    """
    import optuna

    try:
        # Optuna 2 never commits its schema's version, and SQLAlchemy 2 no longer does so unasked.
        storage = optuna.storages.RDBStorage(address, {"isolation_level": "AUTOCOMMIT"})
        stored = [s for s in optuna.get_all_study_summaries(storage) if s.study_name == name]
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"Cannot use hydra.sweeper.storage: {cause}") from None
    for summary in stored:
        anchors.update(summary.user_attrs.get(_ANCHORS, {}))

    def save() -> None:
        if name:
            optuna.load_study(name, storage).set_user_attr(_ANCHORS, anchors)

    return save
