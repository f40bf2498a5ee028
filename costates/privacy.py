"""Folders and files that no other user can change."""

import os
import stat
from pathlib import Path

_ROOT = 0
_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


def user_id() -> int | None:
    """The owner of the files that this process makes. None on Windows, which has no such number."""
    return os.geteuid() if hasattr(os, "geteuid") else None


def private_folder(folder: Path) -> Path:
    """Make `folder` if need be, and return its path without links.

    Raises:
        OSError: Another user could change what it holds, or put another folder in its place.
    """
    real = Path(os.path.realpath(folder))
    if user_id() is None:
        # Windows shows Python no permissions, but keeps each user's profile private.
        if not real.is_relative_to(Path.home().resolve()):
            raise PermissionError("it is outside your user profile")
        real.mkdir(mode=stat.S_IRWXU, parents=True, exist_ok=True)
        return real
    for step in (folder, *folder.absolute().parents):
        if step.is_symlink():
            _check_owner(step)
    # From the top down, so that nothing is made in another user's folder.
    for step in (*reversed(real.parents), real):
        if not step.exists():
            step.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        _check_owner(step)
        mode = step.lstat().st_mode
        # In a sticky folder, such as /tmp, others may add names but not rename ours.
        if mode & _OTHERS_WRITE and (step == real or not mode & stat.S_ISVTX):
            raise PermissionError(f"other users can write to {step}")
    if real.lstat().st_uid != user_id():
        raise PermissionError(f"another user owns {real}")
    return real


def is_private_file(path: Path) -> bool:
    """Whether `path` is a plain file, not a link, that only this user can change."""
    status = path.lstat()
    is_ours = status.st_uid == user_id() and not status.st_mode & _OTHERS_WRITE
    return stat.S_ISREG(status.st_mode) and (is_ours or user_id() is None)


def _check_owner(path: Path) -> None:
    # In a container, the administrator who owns / may go by another number.
    if path.lstat().st_uid not in (user_id(), _ROOT, Path("/").stat().st_uid):
        raise PermissionError(f"another user owns {path}")
