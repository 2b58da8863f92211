"""`.dec` files, in which GCG and DIP are told a model's blocks."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError, near_matches
from ..mip_model import MipModel
from .model_files.assembly import LineError, quoted
from .paths import COMPRESSED, bare_name, instance_name, uncompressed_name
from .text import read_text

_SETTINGS = ("NBLOCKS", "PRESOLVED", "CONSDEFAULTMASTER", "INCOMPLETE")
_BLOCKS = ("BLOCK", "BLOCKCONS", "BLOCKCONSS")
_MASTER = ("MASTERCONS", "MASTERCONSS")
_COLUMNS = ("BLOCKVAR", "MASTERVAR", "LINKINGVAR", "STATICVAR")
_KEYWORDS = {*_SETTINGS, *_BLOCKS, *_MASTER, *_COLUMNS, *(f"{word}S" for word in _COLUMNS)}
_SIDE = -1


def find_dec(model_file: Path, folder: Path) -> Path | None:
    """For `NAME.mps`: `NAME.dec` or `NAME.mps.dec` in the folder, perhaps compressed."""
    name, whole = instance_name(model_file, is_built_in=True), model_file.name
    candidates = (
        folder / f"{stem}{suffix}{packing}"
        for stem in (name, uncompressed_name(model_file), whole, bare_name(whole))
        for suffix in (".dec", ".DEC")
        for packing in ("", *COMPRESSED, *map(str.upper, COMPRESSED))
    )
    return next((path for path in candidates if path.is_file()), None)


def read_dec(path: Path, model: MipModel) -> list[list[int]]:
    """The rows of each block that has some, in the order of the blocks' numbers."""
    try:
        return _Reader(read_text(path), model).blocks()
    except LineError as error:
        raise InputError(f"{path}, line {error.line}: {error}.") from None


def dec_text(blocks: Iterable[Iterable[str]]) -> str:
    """From the names of each block's rows."""
    sections = ["\n".join([f"BLOCK {n}", *names]) for n, names in enumerate(blocks, start=1)]
    return "\n".join(["PRESOLVED", "0", "NBLOCKS", str(len(sections)), *sections, ""])


class _Reader:
    def __init__(self, text: str, model: MipModel) -> None:
        self._model = model
        self._rows = {model.row_name(row): row for row in range(model.row_lower.size)}
        self._columns = set(map(model.column_name, range(model.costs.size)))
        self._line, self._words = 1, self._split(text)
        # Each value, with the line that gives it.
        self._settings: dict[str, tuple[int, int]] = {}
        self._owners: dict[int, tuple[int, int]] = {}
        self._headings: dict[int, int] = {}

    def blocks(self) -> list[list[int]]:
        self._read_sections()
        self._check_numbers()
        owners = {row: block for row, (block, _) in self._owners.items()}
        if self._settings.get("CONSDEFAULTMASTER", (1, 0))[0] == 0:
            owners |= self._adopted(owners)
        blocks: dict[int, list[int]] = {number: [] for number in sorted(self._headings)}
        for row, block in sorted(owners.items()):
            if block != _SIDE:
                blocks[block].append(row)
        if not any(blocks.values()):
            raise LineError(self._line, "the file ends, and no BLOCK has a row")
        return [rows for rows in blocks.values() if rows]

    def _split(self, text: str) -> Iterator[str]:
        for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
            # In fixed MPS a name may hold blanks.
            for word in [line] if line in self._rows or line in self._columns else line.split():
                if word.startswith(("\\", "#")) and word not in self._rows:
                    break
                self._line = number
                yield word

    def _read_sections(self) -> None:
        section, block = None, _SIDE
        for word in self._words:
            key = word.upper()
            is_name = section and word != key and (word in self._rows or word in self._columns)
            if is_name or key not in _KEYWORDS:
                self._read_name(word, section, block)
            elif key in _SETTINGS:
                self._read_setting(key)
                section = None
            elif key in _BLOCKS:
                section, block = "row", self._number(key)
                self._headings.setdefault(block, self._line)
            elif key in _MASTER:
                section, block = "row", _SIDE
            else:
                # The rows say where each column belongs, so these sections are only checked.
                section = "column"
                if key.startswith("BLOCK"):
                    self._number(key)

    def _number(self, key: str) -> int:
        word = next(self._words, "")
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            found = quoted(word) if word else "the end of the file"
            raise LineError(self._line, f"{key} must be followed by a number, not by {found}")
        return int(word)

    def _read_setting(self, key: str) -> None:
        value = self._number(key)
        if key in self._settings:
            raise LineError(self._line, f"{key} is given in line {self._settings[key][1]} too")
        if key != "NBLOCKS" and value > 1:
            raise LineError(self._line, f"{key} must be 0 or 1, not {value}")
        if key == "PRESOLVED" and value:
            raise LineError(
                self._line,
                "this decomposes the model as GCG has presolved it. Write one of the original model",
            )
        self._settings[key] = value, self._line

    def _read_name(self, word: str, section: str | None, block: int) -> None:
        if section is None:
            raise LineError(
                self._line, f"{quoted(word)} is no keyword, such as NBLOCKS, BLOCK or MASTERCONSS"
            )
        known = self._rows.keys() if section == "row" else self._columns
        if word not in known:
            near = near_matches(word, [*known, *_KEYWORDS]) if len(known) < 10**4 else []
            hint = f"; the nearest name is {quoted(near[0])}" if near else ""
            raise LineError(self._line, f"the model has no {section} {quoted(word)}{hint}")
        if section == "row":
            first, line = self._owners.setdefault(self._rows[word], (block, self._line))
            if first != block:
                where = "MASTERCONSS" if first == _SIDE else f"BLOCK {first}"
                raise LineError(self._line, f"line {line} has put {quoted(word)} in {where}")

    def _check_numbers(self) -> None:
        count, line = self._settings.get("NBLOCKS", (len(self._headings), 0))
        first = int(0 not in self._headings)
        for number, heading in self._headings.items():
            if number >= first + count:
                raise LineError(
                    heading, f"BLOCK {number} is not among {count} counted from {first}"
                )
        if len(self._headings) < count:
            raise LineError(line, f"NBLOCKS is {count}, but the file has {len(self._headings)}")

    def _adopted(self, owners: dict[int, int]) -> dict[int, int]:
        """The unlisted rows whose columns all lie in one block, each with the first such block."""
        matrix = self._model.matrix.tocsr()

        def columns(row: int) -> list[int]:
            return list(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])

        homes: list[set[int]] = [set() for _ in range(matrix.shape[1])]
        for row, block in owners.items():
            for column in columns(row) if block != _SIDE else ():
                homes[column].add(block)
        unlisted = (row for row in range(matrix.shape[0]) if row not in owners and columns(row))
        shared = {row: set.intersection(*(homes[c] for c in columns(row))) for row in unlisted}
        return {row: min(blocks) for row, blocks in shared.items() if blocks}
