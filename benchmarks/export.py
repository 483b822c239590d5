"""Time and peak memory of the three exports of records, at two sizes: `python -m benchmarks.export`.

The data are the demo's, in a throwaway SQLite database. Each export runs in a process of its own.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time

KINDS = ("ndjson", "csv", "xlsx")
MEGABYTE = 2**20
# The unit of `ru_maxrss`.
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


def measure(kind: str) -> None:
    import django

    django.setup()
    from django.test import Client

    from maintenance.accounts.models import User
    from maintenance.checks.models import Record

    client = Client()
    client.force_login(User.objects.get(login="admin"))
    client.get("/api/v1/districts/")
    started = time.perf_counter()
    response = client.get(f"/api/v1/export/records.{kind}")
    assert response.status_code == 200
    size = sum(len(chunk) for chunk in response)
    seconds, records = time.perf_counter() - started, Record.objects.count()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_BYTES
    print(f"| {records} | {kind} | {seconds:.1f} | {size / MEGABYTE:.1f} | {peak / MEGABYTE:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[40, 400], help="the sizes, in points")
    parser.add_argument("--years", default="5")
    parser.add_argument("--measure", choices=KINDS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.measure)
        return
    print("| Records | Format | Seconds | File, MB | Peak memory, MB |\n|---|---|---|---|---|", flush=True)
    for points in options.points:
        with tempfile.TemporaryDirectory() as data_dir:
            own = {"SAUTOPS_DATA_DIR": data_dir, "DATABASE_URL": "", "REDIS_URL": ""}
            environment = os.environ | own | {"DJANGO_SETTINGS_MODULE": "sautops.settings"}
            demo = [sys.executable, "manage.py", "demo", "--points", str(points), "--years", options.years]
            subprocess.run(demo, env=environment, check=True, stdout=subprocess.DEVNULL)
            for kind in KINDS:
                command = [sys.executable, "-m", "benchmarks.export", "--measure", kind]
                subprocess.run(command, env=environment, check=True)


if __name__ == "__main__":
    main()
