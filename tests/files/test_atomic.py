import errno
import os

import pytest

from indirect.errors import InputError
from indirect.files.atomic import atomic_path, write_text


def test_writing_creates_folders_and_leaves_one_file(tmp_path):
    path = tmp_path / "new" / "Result.txt"
    write_text(path, "old")
    write_text(path, "é\nno line end")
    assert path.read_bytes() == "é\nno line end".encode()
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), InputError),
    ],
)
def test_a_failure_keeps_the_old_file(tmp_path, failure, seen):
    path = tmp_path / "figure.png"
    path.write_text("old")

    def write_half():
        with atomic_path(path) as draft:
            assert draft.suffix == ".png"
            draft.write_text("half")
            raise failure

    with pytest.raises(seen):
        write_half()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_in_place_of_the_folder_is_reported(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="its folder is a file"):
        write_text(tmp_path / "out" / "summary.json", "{}")
