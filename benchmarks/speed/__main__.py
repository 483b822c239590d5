"""Prints the table of docs/operate/measurements.md. It exits with 1 if a figure misses its target."""

import argparse
import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from benchmarks.speed import crowd, growth, meanwhile, pages, passports, planning, rest
from benchmarks.speed.figures import HEAD, Figure
from benchmarks.speed.stack import DISTRICT_POINTS, Installation, OneDistrict, Stack


def demo(district: Installation, network: Installation) -> Iterator[Figure]:
    own, seconds, processes = district.built["seconds"], network.built["seconds"], network.built["processes"]
    yield Figure("The demo of a district", f"{district.rows['records']:,} records", own, "s", most=60)
    measured = f"{network.rows['records']:,} records in {seconds / 60:.0f} min, {processes} processes"
    for_a_point = seconds * processes / network.points / (own / district.points)
    yield Figure(
        "A process's time for a point, network against district", measured, for_a_point, "×", most=1.5
    )


PARTS = {
    "pages": pages.measure,
    "paging": rest.paging,
    "export": rest.export,
    "passport": passports.measure,
    "crowd": crowd.measure,
    "demo": demo,
}
ON_SQLITE = {"growth": growth.measure, "planning": planning.measure, "meanwhile": meanwhile.measure}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--points", type=int, default=40_000, help="in the network (default: %(default)s)")
    parser.add_argument(
        "--keep", type=Path, metavar="DIRECTORY", help="keep the databases there for next time"
    )
    parser.add_argument("--only", nargs="+", choices=[*PARTS, *ON_SQLITE], default=[*PARTS, *ON_SQLITE])
    options = parser.parse_args()
    if options.points < 2 * DISTRICT_POINTS:
        parser.error(f"--points must be {2 * DISTRICT_POINTS} or more")
    if sys.platform != "linux":
        parser.error("it needs Linux, to hold processes to a core and to read their memory")
    # So that the servers are stopped, as they are after Ctrl+C.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with nullcontext(options.keep) if options.keep else tempfile.TemporaryDirectory() as name:
        directory = Path(name).resolve()
        directory.mkdir(exist_ok=True)
        if os.geteuid() == 0:
            # PostgreSQL's own account has to get through it.
            directory.chmod(0o755)
        with Stack(directory) as stack:
            pairs: dict[str, list[Installation]] = {}
            if parts := [part for part in options.only if part in PARTS]:
                stack.start()
                pair = [Installation(stack, DISTRICT_POINTS, 0), Installation(stack, options.points, 1)]
                pairs |= dict.fromkeys(parts, pair)
            if parts := [part for part in options.only if part in ON_SQLITE]:
                pair = [OneDistrict(directory, times * DISTRICT_POINTS) for times in (1, 10)]
                pairs |= dict.fromkeys(parts, pair)
            for installation in dict.fromkeys(chain.from_iterable(pairs.values())):
                installation.prepare()
            print(HEAD, flush=True)
            missed = 0
            for figure in (figure for part in pairs for figure in (PARTS | ON_SQLITE)[part](*pairs[part])):
                print(figure, flush=True)
                missed += not figure.holds
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
