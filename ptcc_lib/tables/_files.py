"""List the files behind paths, folders and archives, and unpack them within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import IO, Any, NamedTuple

from ptcc_lib.tables._cells import reporting_damage
from ptcc_lib.tables._limits import check_size

_COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_HIDDEN = re.compile(r"\.[^.].*|~\$.*|__MACOSX|Thumbs\.db|desktop\.ini")
_DOCUMENT = re.compile(
    r"(readme|licen[cs]e|metadat).*"
    r"|.*\.(pdf|md|html?|docx?|png|jpe?g|svg|(geo)?json|graphml|py|r|ipynb)",
    re.I,
)
_TAR = (b"ustar\0", b"ustar  \0")
_DEEPEST = 3
SAMPLE_BYTES = 100_000


class File(NamedTuple):
    """A file that the user named, or that was ``found`` in a folder or an archive."""

    name: str
    content: Path | bytes
    found: bool = False
    sheet: str | None = None

    @property
    def stem(self) -> str:
        # The point in a ticker such as BRK.B starts no extension.
        endings = (
            r"(\.(?:[a-z][a-z0-9]{1,6}|RData|Rd[as]|RDS|CSV|TXT|TSV|DAT|XLSX?))?(\.(gz|bz2|xz))?$"
        )
        if self.sheet is not None:
            return self.sheet
        return re.sub(endings, "", PurePath(self.name).name, count=1)

    @property
    def is_document(self) -> bool:
        return self.found and bool(_DOCUMENT.fullmatch(PurePath(self.name).name))

    def head(self, n_bytes: int) -> bytes:
        if isinstance(self.content, bytes):
            return self.content[:n_bytes]
        if not self.content.is_file():
            return b""
        with self.content.open("rb") as stream:
            return stream.read(n_bytes)

    def sampled(self) -> "File":
        """Let go of unpacked content, but for enough to tell what kind of file this is."""
        is_held = isinstance(self.content, bytes)
        return self._replace(content=self.head(SAMPLE_BYTES)) if is_held else self

    def read(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        check_size(self.content.stat().st_size, "the file")
        if not self.content.is_file():
            raise ValueError("this is a device or a pipe. Give the path of a file or a folder.")
        return self.content.read_bytes()


def list_files(paths: list[Path]) -> list[File]:
    """Expand folders and wildcards, in the order of the names."""
    files: dict[Path, File] = {}
    for path in (match for given in paths for match in _expand(given.expanduser())):
        if not path.is_dir():
            files[path] = File(path.name, path)
            continue
        inside = [file.relative_to(path) for file in sorted(path.rglob("*")) if file.is_file()]
        if not (inside := list(filter(_is_visible, inside))):
            raise ValueError(f"{path}: the folder is empty. Give the path of the tables.")
        files |= {path / file: File(file.as_posix(), path / file, found=True) for file in inside}
    counts = Counter(file.name for file in files.values())
    return [
        file if counts[file.name] == 1 else file._replace(name=path.as_posix())
        for path, file in files.items()
    ]


def _expand(path: Path) -> list[Path]:
    if re.search(r"[*?]", str(path)) and not path.exists():
        root = Path(path.anchor)
        matches = sorted(root.glob(str(path.relative_to(root))))
        if visible := [match for match in matches if not _HIDDEN.fullmatch(match.name)]:
            return visible
        raise FileNotFoundError(f"No file matches {str(path)!r}.")
    path.stat()
    return [path]


def _is_visible(path: PurePath) -> bool:
    return not any(map(_HIDDEN.fullmatch, path.parts))


def unpack(file: File) -> list[File]:
    """Return the file itself, or what it holds if it is compressed or an archive."""
    n_bytes = 0

    def drain(stream: IO[bytes]) -> bytes:
        nonlocal n_bytes
        content = io.BytesIO()
        while block := stream.read(2**22):
            n_bytes += content.write(block)
            check_size(n_bytes, "the unpacked content")
        return content.getvalue()

    def open_up(file: File, depth: int) -> Iterator[File]:
        nonlocal n_bytes
        raw = file.read()
        opener = next((f for mark, f in _COMPRESSED.items() if raw.startswith(mark)), None)
        if depth <= _DEEPEST and opener:
            inner = [file._replace(content=drain(opener(io.BytesIO(raw))))]
        elif depth <= _DEEPEST and (members := _members(raw)) is not None:
            n_bytes -= len(raw) if depth else 0  # The content counts, and not its wrapping too.
            prefix = f"{file.name}/" if depth > 0 or file.found else ""
            inner = [File(prefix + name, drain(stream), found=True) for name, stream in members]
        else:
            yield file if depth == 0 else file._replace(content=raw)
            return
        for member in inner:
            yield from open_up(member, depth + 1)

    head = file.head(265)
    if not (head.startswith((b"PK\x03\x04", *_COMPRESSED)) or head.startswith(_TAR, 257)):
        return [file]
    with reporting_damage("xlsx workbook or archive"):
        return list(open_up(file, 0))


def _members(raw: bytes) -> Iterator[tuple[str, Any]] | None:
    if raw.startswith(_TAR, 257):
        tar = tarfile.TarFile(fileobj=io.BytesIO(raw))
        files = sorted((member for member in tar if member.isfile()), key=lambda m: m.name)
        return ((m.name, tar.extractfile(m)) for m in files if _is_visible(PurePath(m.name)))
    if raw.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        names = sorted(name for name in archive.namelist() if not name.endswith("/"))
        is_ods = "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(99)
        if not (is_ods or any(name.lower().startswith("xl/workbook.") for name in names)):
            return ((name, archive.open(name)) for name in names if _is_visible(PurePath(name)))
    return None
