"""The files in a folder or a zip, read one at a time and within limits. Nothing is unpacked to disk."""

import io
import os
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from symrel.errors import DataError
from symrel.language import Message

MOST_MEGABYTES = 20  # of one file
MOST_GIGABYTES = 4  # of all the notebooks in a zip, unpacked
MOST_FILES = 100_000
MOST_INNER_FILES = 50  # of a zip that a student hands in

_HEAD = 100_000  # bytes of an oversized file, which may say whose it is
_CLUTTER = {"__macosx", ".ipynb_checkpoints", ".ds_store", "thumbs.db", "desktop.ini", ".git", "__pycache__"}
# What a browser or a mail program may turn a notebook's name into.
_DISGUISES = ("", ".json", ".txt")


@dataclass(frozen=True)
class File:
    """`name` is its path among the submissions, with /. With a `problem`, `content` is not all of it."""

    name: str
    content: bytes = b""
    problem: Message | None = None


@dataclass(frozen=True)
class Listed:
    name: str
    size: int
    open: Callable[[], IO[bytes]]

    @property
    def wanted(self) -> bool:
        return named_as_notebook(self.name) or _suffix(self.name) in (*_DISGUISES, ".zip")


def named_as_notebook(name: str) -> bool:
    return ".ipynb" in name.rpartition("/")[2].lower()


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


@contextmanager
def listing(path: Path, skip: Path) -> Iterator[list[Listed]]:
    """What is in a folder (but for the folder `skip`) or a zip, by name; or else the one notebook."""
    with ExitStack() as stack:
        if path.is_dir():
            listed = list(_in_folder(path, skip.resolve()))
        elif named_as_notebook(path.name):
            listed = [_on_disk(path, path.name)]
        else:
            try:
                listed = _in_zip(stack.enter_context(zipfile.ZipFile(path)))
            except (zipfile.BadZipFile, ValueError, NotImplementedError):
                raise DataError("submissions.bad_zip", path=str(path)) from None
            unpacked = sum(each.size for each in listed if each.wanted and not _too_large(each.size))
            if len(listed) > MOST_FILES or unpacked > MOST_GIGABYTES * 10**9:
                raise DataError("submissions.too_many", path=str(path), files=MOST_FILES, size=MOST_GIGABYTES)
        if not listed:
            raise DataError("submissions.nothing", path=str(path))
        yield sorted(listed, key=lambda each: each.name)


def _in_folder(folder: Path, skip: Path) -> Iterator[Listed]:
    count = 0
    for root, folders, names in os.walk(folder):
        folders[:] = [
            name for name in folders if not _is_clutter(name) and Path(root, name).resolve() != skip
        ]
        if (count := count + len(names)) > MOST_FILES:
            raise DataError("submissions.too_many", path=str(folder), files=MOST_FILES, size=MOST_GIGABYTES)
        for path in (Path(root, name) for name in names if not _is_clutter(name)):
            yield _on_disk(path, path.relative_to(folder).as_posix())


def _on_disk(path: Path, name: str) -> Listed:
    """A pipe or a broken link counts as an empty file."""
    if not path.is_file():
        return Listed(_readable(name), 0, io.BytesIO)
    return Listed(_readable(name), path.stat().st_size, lambda: path.open("rb"))


def _in_zip(archive: zipfile.ZipFile, prefix: str = "") -> list[Listed]:
    members = [(_member_name(member), member) for member in archive.infolist()]
    return [
        Listed(prefix + name, member.file_size, partial(archive.open, member))
        for name, member in members
        if not name.endswith("/") and not any(map(_is_clutter, name.split("/")))
    ]


def _member_name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names without saying so."""
    name = member.filename
    if not member.flag_bits & 0x800:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return _readable(name.replace("\\", "/"))


def _readable(name: str) -> str:
    return "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", name))


def _is_clutter(name: str) -> bool:
    return name.lower() in _CLUTTER or name.startswith(("._", ".~"))


def _too_large(size: int) -> bool:
    return size > MOST_MEGABYTES * 10**6


def read_files(listed: Listed, inner: bool = False) -> Iterator[File]:
    """The file, or those inside it if a student zipped their work."""
    file = _read(listed)
    if file.problem or _suffix(file.name) != ".zip" or inner:
        yield file
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        yield File(file.name, problem=Message("submissions.damaged", file=file.name))
        return
    with archive:
        members = [each for each in _in_zip(archive, f"{file.name}/") if named_as_notebook(each.name)]
        if not members:
            yield File(file.name)
        elif len(members) > MOST_INNER_FILES or _too_large(sum(each.size for each in members)):
            yield File(file.name, problem=_oversized(file.name))
        else:
            for member in sorted(members, key=lambda each: each.name):
                yield from read_files(member, inner=True)


def _oversized(name: str) -> Message:
    return Message("submissions.oversized", file=name, most=MOST_MEGABYTES)


def _read(listed: Listed) -> File:
    if not listed.wanted:
        return File(listed.name)
    try:
        with listed.open() as stream:
            if _too_large(listed.size):
                return File(listed.name, stream.read(_HEAD), _oversized(listed.name))
            return File(listed.name, stream.read(listed.size))
    except Exception:  # each of a zip's decompressors has errors of its own
        return File(listed.name, problem=Message("submissions.damaged", file=listed.name))
