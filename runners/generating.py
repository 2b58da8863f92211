"""Writing instances to files. Nothing is overwritten."""

from collections.abc import Mapping
from pathlib import Path

from ..problems import InputError, Instance, generate_instances, get_family, load_instance
from ..problems.decomposition import block_rows
from ..problems.instance import decomposition_fingerprint


def generate_files(
    problem: str,
    recipe: Mapping[str, object] | None = None,
    *,
    folder: str | Path = ".",
    seed: int = 0,
    count: int = 1,
) -> list[Path]:
    """Write instances in the field's own format, named after recipe and seed. Blocks get a `.dec` file."""
    family = get_family(problem)
    if family.to_text is None:
        raise InputError(f"The family {family.name} cannot write its instances.")
    texts, companions = {}, {}
    for named in generate_instances(problem, recipe, seed=seed, count=count):
        path = Path(folder).expanduser() / (named.name + family.suffix)
        texts[path] = family.to_text(named.instance)
        if text := _dec_text(named.instance):
            companions[path.with_suffix(".dec")] = text
    _write(texts | companions)
    return list(texts)


def _dec_text(instance: Instance) -> str | None:
    """Of a decomposition that the instance's own file does not imply."""
    from ..problems.reading.dec import dec_text

    declared = instance.mip_decomposition() if decomposition_fingerprint(instance) else None
    if declared is None:
        return None
    model = instance.mip_model()
    return dec_text(map(model.row_name, rows) for rows in block_rows(declared.blocks, model))


def write_mps(file: str | Path, problem: str, out: str | Path, **options: object) -> Path:
    """Write the MIP model of an instance of any family."""
    from ..problems.reading.model_files import mps_text

    instance, path = load_instance(file, problem, **options).instance, Path(out).expanduser()
    if reason := instance._why_no_mip_model():
        raise InputError(f"{reason}.")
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
