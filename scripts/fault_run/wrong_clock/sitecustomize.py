"""On `PYTHONPATH`, puts a process's clock a year ahead for as long as the file `CLOCK_AHEAD_FILE` exists."""

import os
import threading
import time
from pathlib import Path

import time_machine

AHEAD_SECONDS = 365 * 86_400
journeys: list[time_machine.travel] = []


def follow() -> None:
    while True:
        if Path(os.environ["CLOCK_AHEAD_FILE"]).exists() != bool(journeys):
            if journeys:
                journeys.pop().stop()
            else:
                journeys.append(time_machine.travel(time.time() + AHEAD_SECONDS))
                journeys[0].start()
        time.sleep(0.1)


def start() -> None:
    threading.Thread(target=follow, daemon=True).start()


start()
os.register_at_fork(after_in_child=start)
