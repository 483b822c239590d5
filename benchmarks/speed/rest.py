"""What the railway reads: the last pages of lists and of the feed, and the export of a million records."""

import re
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.speed.figures import Figure, in_turns, ratio
from benchmarks.speed.stack import Installation
from benchmarks.speed.visitor import Visitor
from scripts.fault_run.processes import Service

PAGE_ROUNDS, EXPORT_ROUNDS = 30, 3
EXPORTED = 1_000_000
READ_AT_ONCE = 2**20


def paging(district: Installation, network: Installation) -> Iterator[Figure]:
    with network.serving("--workers=1") as (_, port):
        [admin] = network.visitors(port, "admin")
        ends = {
            f"`{name}/`": [f"/api/v1/{name}/", last]
            for name, last in network.inside("inside.last_pages").items()
        }
        for name, pair in (ends | {"the feed": network.inside("inside.feed_pages")}).items():
            first, last = in_turns([partial(admin.read, address) for address in pair], PAGE_ROUNDS)
            yield ratio(f"The last page of {name} against the first", last, first, most=1.5)


def export(district: Installation, network: Installation) -> Iterator[Figure]:
    wanted = min(EXPORTED, network.rows["records"])
    rows = f"SELECT * FROM checks_entry WHERE type = 'record' ORDER BY id LIMIT {wanted}"
    psql = ["psql", "--no-psqlrc", network.url, "-c", f"COPY ({rows}) TO STDOUT"]
    copy = partial(subprocess.run, psql, env=network.environment, stdout=subprocess.DEVNULL, check=True)
    with network.serving("--workers=1") as (server, port):
        [admin] = network.visitors(port, "admin")
        read_lines(admin, wanted // 10)
        after_a_tenth = peak_megabytes(server)
        exports, copies = in_turns([partial(read_lines, admin, wanted), copy], EXPORT_ROUNDS, warm_up=1)
        peak = peak_megabytes(server)
    yield ratio(f"NDJSON of {wanted:,} records against `COPY`", exports, copies, most=3)
    measured = f"{after_a_tenth:.0f} MB after a tenth; {wanted / median(exports):,.0f} records a second"
    yield Figure("The exporting process's peak memory", measured, peak, "MB", most=200)


def read_lines(visitor: Visitor, wanted: int) -> None:
    """Takes the export's first lines, and hangs up."""
    response = visitor.open("/api/v1/export/records.ndjson", encoding="identity")
    while wanted > 0:
        chunk = response.read(READ_AT_ONCE)
        if not chunk:
            raise EOFError(f"The export ended {wanted} lines early.")
        wanted -= chunk.count(b"\n")
    visitor.connection.close()


def peak_megabytes(server: Service) -> float:
    statuses = [Path(f"/proc/{pid}/status").read_text() for pid in server.pids()]
    return max(int(found) for status in statuses for found in re.findall(r"VmHWM:\s+(\d+)", status)) / 1024
