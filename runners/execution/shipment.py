"""An instance as it travels to a supervisor and its worker, which may share no file with the driver."""

import pickle
from dataclasses import dataclass

from ...problems import InputError, Instance, NamedInstance, get_family
from ...problems.family import FamilySource
from ...problems.instance import content_hash
from ...problems.reading.paths import uncompressed_name
from ...problems.sources import first_content_hash, source_of, text_of_file
from .users.digests import Digest
from .users.objects import LiveFamily, by_value


@dataclass(frozen=True)
class Shipment:
    pickled: bytes
    family: FamilySource | None
    """A user's own family, which must be loaded before its instance can be."""
    file: tuple[str, str] | None
    """A file's name and text, for a program that reads the instance itself."""
    content: str | None
    """For a user's family, the hash of the instance's data when the study began."""

    def open(self) -> Instance:
        """A new copy each time, so that no run sees what another has done to it."""
        if self.family:
            self.family.load()
        instance: Instance = pickle.loads(self.pickled)
        return instance

    def check(self, instance: Instance) -> None:
        """Refuse an instance whose data lie in a file that has been edited."""
        if self.content and self.content != content_hash(instance):
            raise InputError("A file that the instance names has changed since the study began.")


def pack(named: NamedInstance, with_file: bool = False) -> Shipment:
    source = source_of(named)
    if isinstance(source, LiveFamily):
        pickled = by_value(named.instance, named.name, Digest(named.instance))
    else:
        # This protocol keeps read-only arrays read-only.
        pickled = pickle.dumps(named.instance, protocol=5)
    content = first_content_hash(named) if source else None
    return Shipment(pickled, source, _as_file(named) if with_file else None, content)


def _as_file(named: NamedInstance) -> tuple[str, str]:
    """The user's own file if it holds just this problem; otherwise in the family's usual format."""
    if named.file and (text := text_of_file(named)) is not None:
        return uncompressed_name(named.file), text
    source = source_of(named)
    family = source.load() if source else get_family(named.instance.problem)
    if family.to_text is None:
        raise InputError(f"The family {family.name} cannot write {named.name} to a file.")
    return f"instance{family.suffix}", family.to_text(named.instance)
