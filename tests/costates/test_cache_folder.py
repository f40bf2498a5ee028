"""The cache holds code that is run, so only its owner may be able to change it."""

import os
import tempfile

import pytest

from costates import cache
from costates.once import once

STRANGER = 54321
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture
def choose(tmp_path, monkeypatch):
    """Return a function that chooses the folder as a new process would."""
    prepare = cache.directory.__wrapped__.__wrapped__
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in ("COSTATES_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)

    def choose(**variables):
        for name, folder in variables.items():
            monkeypatch.setenv(name, str(folder))
        monkeypatch.setattr(cache, "directory", once(prepare))
        return cache.directory()

    return choose


@pytest.fixture
def named(tmp_path):
    (tmp_path / "parent/cache").mkdir(mode=0o700, parents=True)
    (tmp_path / "parent").chmod(0o755)
    return tmp_path / "parent/cache"


def test_the_variables_choose_in_order_whatever_the_umask(choose, tmp_path, caplog):
    umask = os.umask(0)
    try:
        assert choose().is_relative_to(tmp_path / "home")
        assert choose(XDG_CACHE_HOME=tmp_path / "xdg") == tmp_path / "xdg/costates"
        assert choose(COSTATES_CACHE=tmp_path / "a/b") == tmp_path / "a/b"
        cache.write("entry", b"code")
    finally:
        os.umask(umask)
    assert cache.read("entry") == b"code"
    assert not caplog.text


@pytest.mark.parametrize(
    "expose",
    [
        lambda folder: folder.chmod(0o770),
        lambda folder: folder.chmod(0o1707),
        lambda folder: folder.parent.chmod(0o777),
        pytest.param(lambda folder: os.chown(folder, STRANGER, -1), marks=as_root),
        pytest.param(lambda folder: os.chown(folder.parent, STRANGER, -1), marks=as_root),
    ],
)
@pytest.mark.parametrize("by_link", [False, True])
def test_a_folder_that_others_can_change_is_refused_aloud(
    expose, by_link, named, choose, tmp_path, caplog
):
    expose(named)
    if by_link:
        (tmp_path / "link").symlink_to(named)
        named = tmp_path / "link"
    chosen = choose(COSTATES_CACHE=named)
    cache.write("entry", b"code")
    assert chosen.is_relative_to(tmp_path / "home")
    assert not [*named.iterdir()]
    assert f"cannot be {named}" in caplog.text
    assert f"Using {chosen}" in caplog.text


def test_a_sticky_parent_and_our_own_link_will_do(named, choose, tmp_path):
    named.parent.chmod(0o1777)
    (tmp_path / "link").symlink_to(named)
    assert choose(COSTATES_CACHE=tmp_path / "link") == named


@as_root
def test_another_users_link_is_not_followed(named, choose, tmp_path):
    (tmp_path / "link").symlink_to(named)
    os.lchown(tmp_path / "link", STRANGER, -1)
    assert choose(COSTATES_CACHE=tmp_path / "link") != named


@pytest.mark.parametrize(
    "expose",
    [
        lambda file: file.chmod(0o666),
        lambda file: file.symlink_to(file.rename(file.with_name("elsewhere"))),
        pytest.param(lambda file: os.chown(file, STRANGER, -1), marks=as_root),
    ],
)
def test_a_file_that_others_can_change_is_replaced_unread(expose, named, choose):
    choose(COSTATES_CACHE=named)
    cache.write("entry", b"code")
    expose(named / "entry")
    assert cache.read("entry") is None
    cache.write("entry", b"new")
    assert cache.read("entry") == b"new"


def test_with_no_private_folder_nothing_is_kept(choose, tmp_path, caplog):
    tmp_path.chmod(0o777)
    assert choose() is None
    cache.write("entry", b"code")
    assert cache.read("entry") is None
    assert "Every run will compile again" in caplog.text


def test_without_user_numbers_the_folder_must_be_in_the_profile(
    named, choose, tmp_path, monkeypatch
):
    monkeypatch.delattr(os, "geteuid")
    assert choose(COSTATES_CACHE=named).is_relative_to(tmp_path / "home")
    cache.write("entry", b"code")
    assert cache.read("entry") == b"code"
