"""Decode files as people save them, and write files whole or not at all."""

import codecs
import hashlib
from pathlib import Path

from .errors import CourseError


def decode(data: bytes) -> str:
    """Decode UTF-8, or what a byte-order mark declares. May raise `UnicodeError`."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    return data.decode("utf-8-sig")


def digest(*texts: str) -> str:
    """Return a fingerprint of some texts."""
    return hashlib.sha256(ascii(texts).encode()).hexdigest()


def write(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption leaves the old one."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(text.encode(errors="replace"))
        partial.replace(path)
    except OSError as error:
        raise CourseError(
            f"Cannot write {path} ({error.strerror}): close any program that has it "
            "open, or choose a folder that you may write to."
        ) from error
