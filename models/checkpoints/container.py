"""The envelope of a checkpoint. It is the same in every version, so that damage is never taken for a newer file."""

from __future__ import annotations

import hashlib
import os
import struct
from typing import NamedTuple

_MAGIC = b"queuekit run\r\n\x1a\n"
_HEADER = struct.Struct("<16sQQQ")  # the magic, the format version, and the lengths of the text and of the arrays
_DIGEST = hashlib.sha256().digest_size


class Contents(NamedTuple):
    version: int
    text: bytes
    arrays: bytes


def pack(contents: Contents) -> bytes:
    version, text, arrays = contents
    body = b"".join((_HEADER.pack(_MAGIC, version, len(text), len(arrays)), text, arrays))
    return body + hashlib.sha256(body).digest()


def unpack(path: str | os.PathLike[str], max_bytes: int) -> Contents:
    """What the file holds. The message of a `ValueError` is to follow the file's name."""
    with open(path, "rb") as file:
        header = file.read(_HEADER.size)
        if not _MAGIC.startswith(header[: len(_MAGIC)]):
            raise ValueError("is not a checkpoint; give a file that run.save() wrote")
        size = os.fstat(file.fileno()).st_size
        if len(header) < _HEADER.size:
            raise ValueError(f"is truncated, with only {size} bytes; copy or save it again")
        _, version, text_length, arrays_length = _HEADER.unpack(header)
        whole = _HEADER.size + text_length + arrays_length + _DIGEST
        if size != whole:
            fault = "truncated" if size < whole else "damaged"
            raise ValueError(f"is {fault}: it has {size:,} bytes and should have {whole:,}; copy or save it again")
        if size > max_bytes:
            raise ValueError(f"has {size:,} bytes, more than max_bytes={max_bytes:,}; raise that if you trust the file")
        text, arrays, digest = file.read(text_length), file.read(arrays_length), file.read(_DIGEST)
    checksum = hashlib.sha256(header)
    checksum.update(text)
    checksum.update(arrays)
    if checksum.digest() != digest:
        raise ValueError("is damaged or was altered: its checksum does not match; copy or save it again")
    return Contents(version, text, arrays)
