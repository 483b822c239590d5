"""Faults that strike the whole machine: a lost disk, and a wrong clock."""

import json
import shutil
import signal
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

from scripts.fault_run.client import Client, new_check
from scripts.fault_run.faults import Trial
from scripts.fault_run.processes import ROOT, plain_environment, wait_until
from scripts.fault_run.stack import Stack

IDS_AT_ONCE = 80
# Stands in for waiting until the next night.
FORGET_TONIGHTS_BACKUP = (
    "from maintenance.base.models import Job; Job.objects.filter(function='backup:nightly').delete()"
)


def lose_the_disk(trial: Trial) -> None:
    """Of what the backup lacks, a mirror has the earlier part, and only the clients have the rest."""
    stack, backup = trial.stack, str(trial.stack.logs / "backup.zip")
    stack.run("backup", backup)
    trial.let_them_write()
    _run_mirror(stack)
    trial.let_them_write()
    lost_point = stack.new_point()
    uuid = json.loads(stack.client().must(f"points/{lost_point}/"))["uuid"]
    waiting = new_check(lost_point, point_uuid=uuid)

    # In good order, so that its worker has ended too.
    stack.services["web"].stop(signal.SIGTERM)
    shutil.rmtree(stack.data_dir)
    stack.run("restore", backup)
    stack.services["web"].start()
    stack.wait_for_web()

    if stack.new_point() != lost_point:
        trial.problems.append("the lost point's id was not given out again")
    if stack.client().insist("records/", waiting)[0] != 400:
        trial.problems.append("a check was saved on another point")
    _run_mirror(stack)
    stack.run("recover", str(stack.logs / "mirror.sqlite3"), "--as", "first")
    if not any("recovered" in record for record in stack.client().stored()):
        trial.problems.append("the mirror gave nothing back")
    if not sum(_send_what_is_lacking(client) for client in trial.clients):
        trial.problems.append("the clients had nothing to send again")


def _run_mirror(stack: Stack) -> None:
    script, copy = ROOT / "docs/integrate/mirror.py", stack.logs / "mirror.sqlite3"
    command = [sys.executable, str(script), f"http://127.0.0.1:{stack.port}", str(copy)]
    environment = plain_environment() | {"SAUTOPS_TOKEN": stack.tokens[0]}
    subprocess.run(command, env=environment, check=True, capture_output=True)


def _send_what_is_lacking(client: Client) -> int:
    """As the field app does. Gives how many it sent."""
    sent, lacking = {record["id"]: record for record in list(client.confirmed)}, []
    ids = list(sent)
    for start in range(0, len(ids), IDS_AT_ONCE):
        answer = client.must(f"field/clock/?sent={','.join(ids[start : start + IDS_AT_ONCE])}")
        lacking += json.loads(answer)["lacking"]
    for id_ in lacking:
        client.must("records/", sent[id_])
    return len(lacking)


def jump_the_clock(trial: Trial) -> None:
    """After the correction, ticks must go on by themselves, and a backup must be taken."""
    stack = trial.stack
    tick, backups = stack.data_dir / "last-tick", stack.data_dir / "backups"

    def has_backup(moment: datetime) -> bool:
        return any(backups.glob(f"nightly-{moment:%Y-%m}*.zip"))

    now = datetime.now(UTC)
    wait_until(lambda: has_backup(now), "the first backup")
    stack.clock_ahead.touch()
    wait_until(lambda: has_backup(now + timedelta(365)), "a backup by the wrong clock")
    trial.let_them_write()
    stack.clock_ahead.unlink()
    for _ in range(2):
        since = time.time()
        wait_until(lambda: since < tick.stat().st_mtime <= time.time(), "a tick by the right clock")  # noqa: B023
    stack.run("shell", "--no-imports", "-c", FORGET_TONIGHTS_BACKUP)
    wait_until(lambda: len(list(backups.glob(f"nightly-{now:%Y-%m}*.zip"))) > 1, "the next backup")
