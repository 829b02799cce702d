import pytest

from linework.errors import LineworkError
from linework.files import replacing, write_atomically


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.svg"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), replacing(path) as temporary:
        temporary.write_text("half")
        raise ZeroDivisionError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.svg", "old")]


def test_folders_are_made_and_text_is_utf8(tmp_path):
    write_atomically(tmp_path / "a" / "b.txt", "é\n")
    assert (tmp_path / "a" / "b.txt").read_bytes() == b"\xc3\xa9\n"


def test_permissions_survive(tmp_path):
    path = tmp_path / "private.svg"
    path.touch(0o600)
    before = path.stat().st_mode
    write_atomically(path, b"new")
    assert (path.stat().st_mode, path.read_bytes()) == (before, b"new")


@pytest.mark.parametrize(("name", "reason"), [(".", "a folder"), ("file/out.svg", "is a file")])
def test_an_unwritable_path_says_why(tmp_path, name, reason):
    (tmp_path / "file").touch()
    with pytest.raises(LineworkError, match=reason):
        write_atomically(tmp_path / name, "")
