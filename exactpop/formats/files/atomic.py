"""Writing a file so that a reader, or a crash, finds the old content or the new, never half."""

from __future__ import annotations

import os
import stat
from pathlib import Path

from exactpop.errors import InputError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace a file with `content`; text is written as UTF-8 with its line ends untouched."""
    data = content.encode() if isinstance(content, str) else content
    try:
        target = Path(path).expanduser()
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A pipe or a device such as /dev/stdout cannot be replaced.
        else:
            _replace(target.resolve(), data)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be written: {cause}; choose another path") from None


def _replace(target: Path, data: bytes) -> None:
    # Beside the target, since a rename is atomic only within one file system.
    draft = target.with_name(f".exactpop-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
