import argparse
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from scripts.fault_run import disasters, faults
from scripts.fault_run.client import NO_ANSWER, Client, new_check
from scripts.fault_run.counting import count_doubled, count_lost
from scripts.fault_run.disk import small_disk
from scripts.fault_run.faults import Trial
from scripts.fault_run.stack import Stack

WRITERS = 8
# Fewer points than writers, so that they also meet on one ledger.
POINTS = 4
COLUMNS = ["Fault", "Confirmed", "Resent", "Saved before the resend", "500", "Lost", "Doubled", "Outcome"]


class Fault(NamedTuple):
    name: str
    do: Callable[[Trial], None]
    # Then some request must fail, or the fault has missed. Otherwise none may.
    interrupts: bool = False
    # Between one writer's saves. With none, the writers queue jobs faster than the worker does them.
    pause_seconds: float = 0


class Setup(NamedTuple):
    data_dir: Path
    postgres_dir: Path | None
    faults: list[Fault]
    has_wrong_clock: bool = False


def setups(home: Path, small: Path | None) -> Iterator[Setup]:
    on_postgres = [
        Fault("PostgreSQL: kill -9 of the worker", faults.kill_worker),
        Fault("PostgreSQL: Redis away", faults.take_redis_away),
        Fault("PostgreSQL: restart", faults.restart_postgres, interrupts=True),
        Fault("PostgreSQL: kill -9 of web", faults.kill_web, interrupts=True),
        Fault("PostgreSQL: two amend at once", faults.amend_at_once),
    ]
    yield Setup(home / "data", home / "postgres", on_postgres)
    on_sqlite = [
        Fault("SQLite: eight writers", faults.nothing),
        Fault("SQLite: kill -9 of web", faults.kill_web, interrupts=True),
        Fault("SQLite: two amend at once", faults.amend_at_once),
        Fault("SQLite: 100 stalled senders", faults.stall_senders),
        Fault("SQLite: lost disk and restore", disasters.lose_the_disk, interrupts=True),
    ]
    if not small:
        print("Nothing is mounted: a file-size limit stands in for a full disk, on SQLite.", file=sys.stderr)
        on_sqlite.append(Fault("SQLite: file-size limit", faults.limit_file_size, interrupts=True))
    yield Setup(home / "sqlite", None, on_sqlite)
    for engine, postgres_dir in (("SQLite", None), ("PostgreSQL", home / "postgres-clock")):
        jump = Fault(f"{engine}: clock jump", disasters.jump_the_clock, pause_seconds=2)
        yield Setup(home / f"clock-{engine}", postgres_dir, [jump], has_wrong_clock=True)
    if small:
        full = Fault("SQLite: full disk", faults.fill_database_disk, interrupts=True)
        yield Setup(small / "sqlite", None, [full])
        yield Setup(small / "data", small / "postgres", [full._replace(name="PostgreSQL: full disk")])
        files_only = Fault("PostgreSQL: full disk under the files only", faults.fill_files_disk)
        yield Setup(small / "files", home / "postgres-apart", [files_only])


def under_load(trial: Trial, fault: Fault) -> None:
    points, enough = [trial.stack.new_point() for _ in range(POINTS)], threading.Event()

    def write(client: Client) -> None:
        for point in cycle(points):
            if enough.wait(fault.pause_seconds):
                return
            client.save(new_check(point))

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, trial.new_client()) for _ in range(WRITERS)]
        try:
            trial.let_them_write()
            fault.do(trial)
            trial.let_them_write()
        finally:
            enough.set()
    for writer in writers:
        writer.result()


def judge(trial: Trial, fault: Fault) -> list[object]:
    confirmed = [record for client in trial.clients for record in client.confirmed]
    points = {record["point"] for record in confirmed}
    stored = [record for record in trial.stack.client().stored() if record["point"] in points]
    lost, doubled = count_lost(confirmed, stored), count_doubled(stored)
    resent, crashes = trial.answers(NO_ANSWER, 500, 503), trial.answers(500)
    verified = trial.stack.run("verify", check=False)
    failures = {
        "records lost or doubled": lost or doubled,
        "answered 500": crashes,
        "a record was never confirmed": any(client.unconfirmed for client in trial.clients),
        "the fault missed": fault.interrupts and not resent,
        "writers were held up": resent and not fault.interrupts,
        f"verify: {verified.stdout} {verified.stderr}": verified.returncode,
    }
    trial.problems += [text for text, happened in failures.items() if happened]
    repeats = sum(client.repeats for client in trial.clients)
    outcome = "; ".join(trial.problems) or "ok"
    return [fault.name, len(confirmed), resent, repeats, crashes, lost, doubled, outcome]


def print_row(cells: list[object] | list[str]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def run(home: Path, small: Path | None, only: str, seconds: float) -> bool:
    trials = []
    for number, setup in enumerate(setups(home, small)):
        if chosen := [fault for fault in setup.faults if only.lower() in fault.name.lower()]:
            with Stack(home / f"logs-{number}", setup.data_dir, setup.postgres_dir) as stack:
                if setup.has_wrong_clock:
                    stack.allow_a_wrong_clock()
                stack.start()
                for fault in chosen:
                    trials.append(Trial(stack, seconds))
                    under_load(trials[-1], fault)
                    print_row(judge(trials[-1], fault))
                stack.wait_for_jobs()
    if not trials:
        print(f"No fault's name has {only!r} in it.", file=sys.stderr)
    return bool(trials) and not any(trial.problems for trial in trials)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/faults")
    parser.add_argument("--seconds", type=float, default=5, help="how long a fault lasts (default: 5)")
    parser.add_argument("--only", default="", metavar="WORD", help="the faults with this in their names")
    parser.add_argument("--no-mount", action="store_true", help="use a file-size limit for the full disk")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    home = Path(tempfile.mkdtemp(prefix="sautops-faults-"))
    # PostgreSQL's account must pass through.
    home.chmod(0o711)
    print(f"Working in {home}, which is kept if anything fails.", file=sys.stderr)
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    with nullcontext(False) if options.no_mount else small_disk(home / "disk") as is_mounted:
        passed = run(home, home / "disk" if is_mounted else None, options.only, options.seconds)
    if not passed:
        sys.exit(1)
    shutil.rmtree(home)
    print("\nEvery background job was done, and `sautops verify` found no fault.")


if __name__ == "__main__":
    main()
