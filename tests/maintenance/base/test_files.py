import pytest

from maintenance.base.files import atomic_write


def test_file_appears_only_when_whole_and_only_its_owner_reads_it(tmp_path):
    path = tmp_path / "new" / "file"
    with atomic_write(path) as file:
        file.write(b"whole")
        assert not path.exists()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"whole", 0o600)
    assert list(path.parent.iterdir()) == [path]


def test_failed_write_leaves_the_old_file_and_no_scrap(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    with pytest.raises(OSError, match="full"), atomic_write(path) as file:
        file.write(b"half")
        raise OSError("full")
    assert [found.read_bytes() for found in tmp_path.iterdir()] == [b"old"]
