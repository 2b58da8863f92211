"""Writing instances to files. Nothing is overwritten."""

from collections.abc import Mapping
from pathlib import Path

from ..problems import InputError, generate_instances, get_family, load_instance


def generate_files(
    problem: str,
    recipe: Mapping[str, object] | None = None,
    *,
    folder: str | Path = ".",
    seed: int = 0,
    count: int = 1,
) -> list[Path]:
    """Write instances in the field's own format, named after recipe and seed."""
    family = get_family(problem)
    if family.to_text is None:
        raise InputError(f"The family {family.name} cannot write its instances.")
    texts = {
        Path(folder).expanduser() / (named.name + family.suffix): family.to_text(named.instance)
        for named in generate_instances(problem, recipe, seed=seed, count=count)
    }
    _write(texts)
    return list(texts)


def write_mps(file: str | Path, problem: str, out: str | Path, **options: object) -> Path:
    """Write the MIP model of an instance of any family."""
    from ..problems.reading.model_files import mps_text

    instance, path = load_instance(file, problem, **options).instance, Path(out).expanduser()
    if not instance.has_mip_model:
        raise InputError(f"{instance.problem} problems have no MIP model.")
    _write({path: mps_text(instance.mip_model(), names=True)})
    return path


def _write(texts: Mapping[Path, str]) -> None:
    try:
        for path, text in texts.items():
            if path.exists() and path.read_bytes() != text.encode():
                raise InputError(f"{path} exists, and holds something else.")
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
