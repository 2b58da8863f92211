"""The model files that a program can ask for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...problems import Instance, InvalidSolutionError, MipModel
from ...problems.reading.model_files import lp_text, mps_text
from .protocol import Dialect

_PROBING_SECONDS = 0.5


def write_models(
    instance: Instance, wanted: Collection[str], folder: Path
) -> tuple[dict[str, Path], Dialect]:
    """The file for each placeholder, and how to read what the program says about them."""
    model, files, dialect = instance.mip_model(), {}, Dialect()

    def write(placeholder: str, name: str, text: str) -> None:
        files[placeholder] = folder / name
        files[placeholder].write_text(text, encoding="utf-8")

    if "model" in wanted:
        write("model", "model.mps", mps_text(model))
        if model.sense == "max" and not instance.has_improving_ray:
            dialect = Dialect(attained=_some_values(instance, model))
    if "model_lp" in wanted:
        write("model_lp", "model.lp", lp_text(model))
        dialect = dialect._replace(num_columns=model.costs.size if model.offset else None)
    if "model_min" in wanted:
        # Readers disagree on the sign of a constant, so the file has none.
        sign, offset = instance.objective.sign, float(model.offset)
        plain = replace(model, sense="min", costs=sign * model.costs, offset=0.0)
        write("model_min", "model.mps", mps_text(plain))
        dialect = Dialect(sign, int(offset) if offset.is_integer() else offset)
    return files, dialect


def _some_values(instance: Instance, model: MipModel) -> tuple[float, ...] | None:
    """Return the values of a poor and a good solution, as far as they are quickly found.

    Returns `None` if all solutions have one value, so that the direction does not matter.
    """
    from scipy.optimize import milp

    rows = (model.matrix, model.row_lower, model.row_upper) if model.row_lower.size else ()
    values, are_proved = [], True
    for costs in (model.costs, -model.costs):
        options = {"time_limit": _PROBING_SECONDS, "node_limit": 1, "mip_rel_gap": 0.1}
        found = milp(
            costs,
            integrality=model.integer,
            bounds=(model.lower, model.upper),
            constraints=rows,
            options=options,
        )
        are_proved &= found.status == 0 and not found.mip_gap
        if found.x is not None:
            with suppress(InvalidSolutionError):
                values.append(instance.evaluate(instance.solution_from_columns(found.x)))
    return None if are_proved and values[:1] == values[1:] != [] else tuple(values)
