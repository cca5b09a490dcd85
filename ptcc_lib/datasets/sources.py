"""Find or fetch the third-party files that ``sources.toml`` pins."""

import hashlib
import os
import tomllib
import warnings
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType


class DataUnavailableError(FileNotFoundError):
    """A data file is not on this machine and could not be downloaded."""


@dataclass(frozen=True)
class Source:
    dataset: str
    url: str
    sha256: str


_PINS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
SOURCES = {name: Source(**pin) for name, pin in _PINS.items()}


def is_offline() -> bool:
    return os.environ.get("PTCC_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def _pooch() -> ModuleType:
    with warnings.catch_warnings():
        # In a notebook without widgets, pooch's progress bar warns on import. We do not show it.
        warnings.filterwarnings("ignore", "IProgress not found")
        import pooch

    return pooch


def cache_folder() -> Path:
    return Path(os.environ.get("PTCC_CACHE_DIR") or _pooch().os_cache("ptcc_lib")).expanduser()


def _is_intact(path: Path, source: Source) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256


def locate(name: str) -> Path | None:
    """Find a verified copy in ``PTCC_DATA_DIR``, then in the cache. Download nothing."""
    source = SOURCES[name]
    folder = os.environ.get("PTCC_DATA_DIR")
    if folder and (given := Path(folder).expanduser() / name).is_file():
        if not _is_intact(given, source):
            raise ValueError(
                f"{given} does not match its checksum. Replace it with the file at {source.url}."
            )
        return given
    cached = cache_folder() / name
    return cached if cached.is_file() and _is_intact(cached, source) else None


def fetch(name: str) -> Path:
    """Return the path of a verified copy, downloading it to the cache if there is none."""
    if path := locate(name):
        return path
    source = SOURCES[name]
    reason = "PTCC_OFFLINE forbids downloads"
    if not is_offline():
        from ptcc_lib.datasets._download import DownloadError, download

        def downloader(url: str, path: str, _: object) -> None:
            download(url, path, name)

        pooch = _pooch()
        pooch.get_logger().setLevel("WARNING")
        try:
            # pooch downloads to a temporary name, so a failure leaves nothing in the cache.
            return Path(
                pooch.retrieve(
                    source.url, source.sha256, name, cache_folder(), downloader=downloader
                )
            )
        except DownloadError as error:
            reason = f"the download failed: {error}"
        except OSError:
            reason = "the cache cannot be written (PTCC_CACHE_DIR chooses another folder)"
        except ValueError:
            reason = "the download did not match its checksum"
    raise DataUnavailableError(
        f"No intact copy of {name} was found, and {reason}. Get it from {source.url} and put it "
        f"in {cache_folder()}, or in the folder that PTCC_DATA_DIR names."
    )
