"""Each fault is done to a stack while the writers run. It returns once the stack is whole again."""

import resource
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from scripts.fault_run import disk
from scripts.fault_run.client import CONFIRMED, Client, new_check
from scripts.fault_run.processes import wait_until
from scripts.fault_run.stack import Stack
from scripts.fault_run.stalling import stalled_senders

KILLS = 3
RACES = 30


@dataclass
class Trial:
    stack: Stack
    seconds: float
    clients: list[Client] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def new_client(self, person: int = 0) -> Client:
        self.clients.append(self.stack.client(person))
        return self.clients[-1]

    def confirmed(self) -> int:
        return sum(len(client.confirmed) for client in self.clients)

    def answers(self, *statuses: int) -> int:
        return sum(client.answers[status] for client in self.clients for status in statuses)

    def let_them_write(self) -> None:
        before = self.confirmed()
        wait_until(lambda: self.confirmed() >= before + 20, "the writers to get through")

    def save_and_print(self) -> None:
        """On a new point, so that no kept PDF can stand in."""
        point, client = self.stack.new_point(), self.new_client()
        client.save(new_check(point))
        if not client.must(f"points/{point}/passport.pdf").startswith(b"%PDF"):
            self.problems.append("no passport")


def nothing(trial: Trial) -> None:
    time.sleep(trial.seconds * 2)


def stall_senders(trial: Trial) -> None:
    with stalled_senders(trial.stack.port, trial.stack.tokens[0]):
        trial.let_them_write()
        trial.save_and_print()
        time.sleep(trial.seconds)


def kill_web(trial: Trial) -> None:
    _kill(trial, "web")


def kill_worker(trial: Trial) -> None:
    _kill(trial, "worker")


def _kill(trial: Trial, name: str) -> None:
    for _ in range(KILLS):
        trial.stack.services[name].stop()
        trial.stack.services[name].start()
        time.sleep(trial.seconds)
        trial.let_them_write()


def restart_postgres(trial: Trial) -> None:
    postgres = trial.stack.services["postgres"]
    # In good order, and then twice as in a crash.
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGQUIT):
        postgres.stop(number)
        time.sleep(1)
        postgres.start()
        trial.let_them_write()


def take_redis_away(trial: Trial) -> None:
    trial.stack.services["redis"].stop()
    trial.let_them_write()
    trial.save_and_print()
    time.sleep(trial.seconds)
    trial.stack.services["redis"].start()


def amend_at_once(trial: Trial) -> None:
    point, people = trial.stack.new_point(), [trial.new_client(0), trial.new_client(1)]
    together = threading.Barrier(len(people))

    def amend(person: Client, original: str) -> int:
        together.wait()
        return person.save(new_check(point, amends=original, reason="описка"))

    with ThreadPoolExecutor(len(people)) as pool:
        for _ in range(RACES):
            original = new_check(point)
            people[0].save(original)
            won, lost = sorted(pool.map(amend, people, [original["id"]] * len(people)))
            if won not in CONFIRMED or lost != 409:
                trial.problems.append(f"two amendments got {won} and {lost}")


def fill_files_disk(trial: Trial) -> None:
    disk.fill(trial.stack.data_dir.parent)
    trial.let_them_write()
    trial.save_and_print()
    disk.free(trial.stack.data_dir.parent)


def fill_database_disk(trial: Trial) -> None:
    path = trial.stack.data_dir.parent

    def is_refused() -> int:
        # Again each time: a deleted temporary file gives some room back.
        disk.fill(path)
        return trial.answers(500, 503)

    wait_until(is_refused, "the full disk to refuse a write")
    time.sleep(trial.seconds)
    disk.free(path)
    postgres = trial.stack.services.get("postgres")
    if postgres and not postgres.is_running():
        # It ends when its log has no room. Docker and systemd start it again.
        postgres.start()


def limit_file_size(trial: Trial) -> None:
    """The nearest thing to a full disk that needs no right to mount."""
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    pids = trial.stack.services["web"].pids()
    for pid in pids:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (2**16, most))
    time.sleep(trial.seconds)
    for pid in pids:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (most, most))
