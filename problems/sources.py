"""Named instances, from files or from a generator."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from .errors import InputError
from .family import Family, FamilySource, family_names, family_source, get_family
from .instance import Instance, content_hash
from .parameters import Parameters, is_whole_number
from .published import Reference, published_value, value_beside
from .reading.kinds import declares_its_kind, kinds_of
from .reading.paths import find_files, instance_name, split_selector
from .reading.points import OnPoints
from .reading.text import read_text

MAX_SEED = 2**31 - 1

_SMALL_FILE = 10_000


@dataclass(frozen=True)
class NamedInstance:
    """An instance with what only the platform may know: its name, origin and published value."""

    name: str
    origin: str
    instance: Instance
    file: Path | None = None
    """The file that holds this problem and no other."""
    _source: FamilySource | None = field(default=None, repr=False, compare=False)
    _set: str | None = field(default=None, repr=False, compare=False)
    _file_hash: bytes | None = field(default=None, repr=False, compare=False)
    """Of `file`, just before the instance was read from it."""

    def __post_init__(self) -> None:
        # Another family of the same name may be loaded later.
        object.__setattr__(self, "_source", self._source or family_source(self.instance.problem))

    @cached_property
    def fingerprint(self) -> str:
        return self.instance.fingerprint()

    @cached_property
    def _text(self) -> str | None:
        if self.file is None:
            return None
        text = read_text(self.file)
        if self._file_hash not in (None, _hash_of(self.file)):
            raise InputError(f"{self.file} has changed since it was read. Read it again.")
        return text

    @cached_property
    def _content_hash(self) -> str:
        return content_hash(self.instance)

    @cached_property
    def _size(self) -> int | None:
        instance = self.instance
        if isinstance(instance, OnPoints):
            return len(instance.points) ** 2
        has_content = type(instance).content is not Instance.content
        parts = instance.content() if has_content else vars(instance).values()
        return max((part.size for part in parts if isinstance(part, np.ndarray)), default=None)

    @cached_property
    def reference(self) -> Reference | None:
        published = published_value(self.instance)
        return published or (value_beside(self.file, self.instance) if self.file else None)


def source_of(named: NamedInstance) -> FamilySource | None:
    """The user's family that the instance came from, or `None` for a built-in one."""
    return named._source


def size_of(named: NamedInstance) -> int | None:
    """The entries of its largest array, if it has one. Points count as their matrix of distances."""
    return named._size


def text_of_file(named: NamedInstance) -> str | None:
    """Return the text that it was read from, if a file holds just it. That is kept from the first call."""
    return named._text


def first_content_hash(named: NamedInstance) -> str:
    """Return its `content_hash` as of the first call. Files that it names can change that later."""
    return named._content_hash


def _hash_of(path: Path) -> bytes | None:
    """`None` for a pipe, which cannot be read twice, and for what its reader will refuse."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return None


def set_of(named: NamedInstance) -> str | None:
    return named._set


def in_set(named: NamedInstance, name: str | None) -> NamedInstance:
    return replace(named, _set=name)


def load_instances(files: str | Path, problem: str, **options: object) -> list[NamedInstance]:
    """Every problem in a file, folder or glob; with `FILE#3`, only the third of the file.

    `options` are the family's reading options, such as `format` and `sense`.
    """
    family = get_family(problem)
    read_options = family.read_options.from_mapping(options, f"{problem} file")
    pattern, number = split_selector(str(files))
    values = asdict(read_options)
    variant = "".join(f"-{k}{values[k]}" for k in family.defining_options if values[k] is not None)
    variant = family.name_ending(read_options) if family.name_ending else variant
    loaded = []
    for path in find_files(pattern, family.companion_suffixes):
        file_hash, instances = _hash_of(path), _read(family, path, read_options)
        if number is not None and not 1 <= number <= len(instances):
            raise InputError(
                f"{path}: there is no problem #{number}; the file holds #1 to #{len(instances)}."
            )
        stem = instance_name(path, family.name in family_names())
        for index, instance in enumerate(instances, start=1):
            if number in (None, index):
                selector = f"#{index}" if len(instances) > 1 else ""
                ending = variant + (
                    instance.name_ending() if isinstance(instance, OnPoints) else ""
                )
                name, file = stem + selector + ending, None if selector or ending else path
                origin = f"{path}{selector}"
                loaded.append(NamedInstance(name, origin, instance, file, _file_hash=file_hash))
    return loaded


def load_instance(file: str | Path, problem: str, **options: object) -> NamedInstance:
    """The one problem that `file` or `file#3` names."""
    loaded = load_instances(file, problem, **options)
    if len(loaded) > 1:
        raise InputError(
            f"'{file}' holds {len(loaded)} problems. Name one, such as '{loaded[0].origin}'."
        )
    return loaded[0]


def generate_instances(
    problem: str, recipe: Mapping[str, object] | None = None, *, seed: int = 0, count: int = 1
) -> list[NamedInstance]:
    """`count` instances from the family's generator, with the seeds from `seed` upwards."""
    family = get_family(problem)
    params = family.recipe.from_mapping(recipe or {}, f"{problem} generator")
    if not is_whole_number(count) or count < 1:
        raise InputError(f"count must be a positive whole number, not '{count}'.")
    if not is_whole_number(seed) or not 0 <= seed <= MAX_SEED - count:
        raise InputError(f"seed must be a whole number from 0 to {MAX_SEED - count}, not '{seed}'.")
    return [_generate(family, params, each) for each in range(seed, seed + count)]


def _read(family: Family, path: Path, options: Parameters) -> list[Instance]:
    try:
        instances = list(family.read(path, options))
    except Exception as error:
        if isinstance(error, InputError) and (cause := _other_kind(family, path)):
            raise InputError(f"{path}: {cause}") from None
        # A fault in a built-in reader is ours, and keeps its traceback.
        if isinstance(error, InputError) or family.name in family_names():
            raise
        raise InputError(f"{path}: the reader fails with {type(error).__name__}: {error}") from None
    # The few numbers of a small file can fit another format by chance, with its header as a title.
    is_small = path.is_file() and path.stat().st_size < _SMALL_FILE
    if is_small and (cause := _other_kind(family, path, only_declared=True)):
        raise InputError(f"{path}: {cause}")
    if not all(getattr(instance, "problem", None) == family.name for instance in instances):
        raise InputError(
            f"The instances of the family {family.name} must have problem = '{family.name}'."
        )
    return instances


def _other_kind(family: Family, path: Path, only_declared: bool = False) -> str | None:
    """What the file is, if it is of a known kind that the family does not read."""
    # A user's family may read any kind without saying so, and a pipe cannot be read twice.
    if family.name not in family_names() or not path.is_file():
        return None
    try:
        text = read_text(path)
    except InputError:
        return None
    kinds = kinds_of(text) if not only_declared or declares_its_kind(text) else []
    if not kinds or any(name in family.formats for kind in kinds for name in kind.formats):
        return None
    kind = kinds[0]
    readers = [name for name in family_names() if get_family(name).formats.keys() & kind.formats]
    advice = f"Read it as the problem {' or '.join(readers)}." if readers else kind.advice
    return f"this is {kind.title}, not an instance of {family.name}. {advice}"


def _generate(family: Family, params: Parameters, seed: int) -> NamedInstance:
    if family.generate is None:
        raise InputError(f"The family {family.name} has no generator.")
    values = {key: value for key, value in asdict(params).items() if value is not None}
    words = [
        key if value is True else str(value) for key, value in values.items() if value is not False
    ]
    return NamedInstance(
        name="-".join([*words, f"s{seed}"]),
        origin=" ".join(["generated", *(f"{k}={v}" for k, v in values.items()), f"seed={seed}"]),
        instance=family.generate(params, np.random.RandomState(seed)),
    )
