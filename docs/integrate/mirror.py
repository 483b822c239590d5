"""Keeps a copy of all that a token may see in an SQLite file. It needs only Python's standard library.

Usage: SAUTOPS_TOKEN=... python mirror.py https://saut.example copy.sqlite3
"""

import json
import os
import sqlite3
import sys
from contextlib import closing
from http import HTTPStatus
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

TABLES = """
    CREATE TABLE IF NOT EXISTS objects (type TEXT, id TEXT, data TEXT, PRIMARY KEY (type, id));
    CREATE TABLE IF NOT EXISTS before_restore (
        restore INTEGER, type TEXT, id TEXT, data TEXT, PRIMARY KEY (restore, type, id)
    );
    CREATE TABLE IF NOT EXISTS position (cursor TEXT);
    INSERT INTO position SELECT '' WHERE NOT EXISTS (SELECT 1 FROM position);

    CREATE VIEW IF NOT EXISTS points AS
        SELECT CAST(id AS INTEGER) AS point, json_extract(data, '$.district') AS district,
            json_extract(data, '$.station_name') AS station, json_extract(data, '$.name') AS name,
            json_extract(data, '$.switched_off_at') AS switched_off_at
        FROM objects WHERE type = 'point' AND json_extract(data, '$.retired_on') IS NULL;
    CREATE VIEW IF NOT EXISTS dues AS
        SELECT point, district, station, name, json_extract(data, '$.card') AS card,
            json_extract(data, '$.due_on') AS due_on, json_extract(data, '$.status') AS status,
            json_extract(data, '$.failed') AS failed
        FROM objects JOIN points ON point = json_extract(data, '$.point') WHERE type = 'due';
    CREATE VIEW IF NOT EXISTS overdue AS SELECT * FROM dues WHERE status = 'overdue';
    CREATE VIEW IF NOT EXISTS failed AS SELECT * FROM dues WHERE failed;
    CREATE VIEW IF NOT EXISTS switched_off AS SELECT * FROM points WHERE switched_off_at IS NOT NULL;
"""


def set_aside(copy: sqlite3.Connection) -> None:
    """The server was restored from a backup, so this may be the only copy of what it has lost."""
    with copy:
        [number] = copy.execute("SELECT coalesce(max(restore), 0) + 1 FROM before_restore").fetchone()
        copy.execute("INSERT INTO before_restore SELECT ?, type, id, data FROM objects", [number])
        copy.execute("DELETE FROM objects")
        copy.execute("UPDATE position SET cursor = ''")
    print(
        "The server was restored. Give this file to its administrator, for `sautops recover`.",
        file=sys.stderr,
    )


def catch_up(server: str, token: str, copy: sqlite3.Connection) -> None:
    copy.executescript(TABLES)
    while True:
        [cursor] = copy.execute("SELECT cursor FROM position").fetchone()
        address = f"{server.rstrip('/')}/api/v1/changes/?{urlencode({'after': cursor})}"
        request = Request(address, headers={"Authorization": f"Bearer {token}"})
        try:
            with urlopen(request, timeout=120) as answer:
                page = json.load(answer)
        except HTTPError as refusal:
            if refusal.code != HTTPStatus.GONE:
                raise
            set_aside(copy)
            continue
        # One transaction for a page and its cursor: a run that is cut short loses nothing.
        with copy:
            for change in page["results"]:
                key = change["type"], str(change["id"])
                if change["data"] is None:
                    copy.execute("DELETE FROM objects WHERE type = ? AND id = ?", key)
                else:
                    data = json.dumps(change["data"], ensure_ascii=False)
                    copy.execute("INSERT OR REPLACE INTO objects VALUES (?, ?, ?)", (*key, data))
            copy.execute("UPDATE position SET cursor = ?", [page["cursor"]])
        if not page["results"]:
            return


def cause_of(refusal: HTTPError) -> str:
    """The server's own words, such as that the token has expired."""
    is_json = refusal.headers.get_content_type() == "application/json"
    return json.load(refusal).get("detail", "") if is_json else ""


if __name__ == "__main__":
    if len(sys.argv) != 3 or "://" not in sys.argv[1] or "SAUTOPS_TOKEN" not in os.environ:
        sys.exit(__doc__)
    with closing(sqlite3.connect(sys.argv[2])) as database:
        try:
            catch_up(sys.argv[1], os.environ["SAUTOPS_TOKEN"], database)
        except HTTPError as refusal:
            if refusal.code < HTTPStatus.INTERNAL_SERVER_ERROR and "Retry-After" not in refusal.headers:
                sys.exit(f"{refusal}. Check the address and the token. {cause_of(refusal)}")
            sys.exit(f"{refusal}. Run it again to go on from where it stopped.")
        except OSError as error:
            sys.exit(f"{error}. Run it again to go on from where it stopped.")
