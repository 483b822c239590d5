import socket

import pytest

from tests.support.installation import Installation


def refusal(result):
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    return result.stderr


@pytest.mark.slow
def test_adduser_and_token_work_on_a_database_that_was_never_migrated(tmp_path):
    sautops = Installation(tmp_path / "new")
    added = sautops.run("adduser", "robot", "--role", "reader")
    assert "no password" in added.stdout, added.stderr
    assert sautops.run("token", "robot").stdout.splitlines()[-1].startswith("saut_")


@pytest.mark.parametrize("command", ["migrate", "serve"])
def test_malformed_database_url_is_named_without_its_password(tmp_path, command):
    sautops = Installation(tmp_path, environment={"DATABASE_URL": "mysql://user:hush@db/name"})
    cause = refusal(sautops.run(command))
    assert "DATABASE_URL" in cause
    assert "hush" not in cause


@pytest.mark.slow
def test_database_that_does_not_answer_is_named(tmp_path):
    sautops = Installation(tmp_path, environment={"DATABASE_URL": f"postgres://user@/name?host={tmp_path}"})
    assert "Cannot use the database (DATABASE_URL)" in refusal(sautops.run("token", "robot"))


@pytest.mark.slow
def test_damaged_database_file_is_named(tmp_path):
    (tmp_path / "sautops.sqlite3").write_text("not a database" * 100)
    assert "sautops.sqlite3" in refusal(Installation(tmp_path).run("token", "robot"))


def test_data_directory_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    assert "SAUTOPS_DATA_DIR" in refusal(Installation(tmp_path / "file/data").run("migrate"))


@pytest.mark.slow
def test_port_in_use_stops_serve_before_it_touches_the_database(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = Installation(tmp_path).run("serve", "--port", str(taken.getsockname()[1]))
    assert "already in use" in refusal(result)
    assert not (tmp_path / "sautops.sqlite3").exists()
