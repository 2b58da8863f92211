"""The failure that is neither the user's nor an algorithm's."""


class PlatformError(RuntimeError):
    """The disk, Ray or MLflow has let a command down. What the journal holds is intact."""
