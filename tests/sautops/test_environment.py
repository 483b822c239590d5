from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db.utils import ConnectionHandler

from sautops import environment


def test_all_who_start_at_once_get_one_private_secret_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(environment.stored_secret_key, [tmp_path] * 32))
    (file,) = tmp_path.iterdir()
    assert file.read_text() == key
    assert file.stat().st_mode & 0o777 == 0o600


def test_empty_key_file_is_refused(tmp_path):
    (tmp_path / "secret.key").touch()
    with pytest.raises(ImproperlyConfigured, match="is empty"):
        environment.stored_secret_key(tmp_path)


@pytest.mark.django_db
def test_embedded_database_uses_wal_and_waits_for_the_write_lock(tmp_path):
    connection = ConnectionHandler({"default": environment.database("", tmp_path)})["default"]
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert cursor.execute("PRAGMA busy_timeout").fetchone() == (60_000,)
    assert connection.transaction_mode == "IMMEDIATE"
    connection.close()


def test_database_url_selects_postgresql(tmp_path):
    config = environment.database("postgres://saut:p%40ss@db:5433/records?sslmode=require", tmp_path)
    assert (config["HOST"], config["PORT"], config["PASSWORD"]) == ("db", 5433, "p@ss")
    assert config["OPTIONS"]["sslmode"] == "require"


@pytest.mark.parametrize("url", ["nonsense", "postgres://db", "postgres://db:port/name", "postgres://[/name"])
def test_malformed_database_url_is_refused(url, tmp_path):
    with pytest.raises(ImproperlyConfigured, match="DATABASE_URL"):
        environment.database(url, tmp_path)


@pytest.mark.parametrize(
    ("url", "origin"),
    [
        ("https://SAUT.example:443/", "https://saut.example"),
        ("http://saut.example:81", "http://saut.example:81"),
    ],
)
def test_public_address_is_read_as_a_browser_sends_it(url, origin):
    assert environment.public_origin(url) == origin


@pytest.mark.parametrize("url", ["saut.example", "https://saut.example/app", "https://saut.example:port"])
def test_malformed_public_address_is_refused(url):
    with pytest.raises(ImproperlyConfigured, match="SAUTOPS_URL"):
        environment.public_origin(url)


@pytest.mark.parametrize("text", ["24", "-1", "семь", "7.5"])
def test_hour_that_is_no_hour_is_refused_by_its_variables_name(monkeypatch, text):
    monkeypatch.setenv("SAUTOPS_DIGEST_HOUR", text)
    with pytest.raises(ImproperlyConfigured, match="SAUTOPS_DIGEST_HOUR"):
        environment.whole_number("SAUTOPS_DIGEST_HOUR", default=7, most=23)
