from datetime import UTC, date, datetime, timedelta
from uuid import uuid4

import pytest

from maintenance.accounts.models import Crew
from maintenance.base.models import Job
from maintenance.checks.defect_handling import open_defect, withdraw_defect
from maintenance.checks.recording import record_checks
from maintenance.checks.switching import switch_point
from maintenance.checks.voiding import void_entry
from maintenance.planning import digests, inbox
from maintenance.planning.alerts import alert_overseers
from maintenance.planning.digests import queue_digests, write_digest
from maintenance.planning.mail import letter_of, mail_message
from maintenance.planning.models import Message
from maintenance.registry.stations import create_station
from tests.support.background import MailServer, run_jobs
from tests.support.examples import check_entry, record
from tests.support.lifecycle import switch

LOW_SUPPLY = {"supply_v": "150"}
# The district is at UTC+5.
SEVEN_IN_THE_MORNING = datetime(2026, 3, 16, 2, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _morning(time_machine):
    time_machine.move_to(SEVEN_IN_THE_MORNING, tick=False)


@pytest.fixture
def make_due(make_point):
    """A point on which card 5 alone needs attention, since it was last done on this day."""

    def make(last_on, **changes):
        fresh = dict.fromkeys("124", "2026-03-15")
        return make_point(commissioned_on=None, last_checked=fresh | {"5": last_on}, **changes)

    return make


def tick():
    queue_digests()
    run_jobs()


def messages(person, kind="digest"):
    return list(Message.objects.filter(recipient=person, kind=kind).order_by("pk"))


def paths(message):
    return {part["tone"]: [line["path"] for line in part["lines"]] for part in message.sections}


def sheet(point):
    return f"/points/{point.pk}/cards/5/"


def test_a_mechanic_hears_what_is_due_and_a_supervisor_what_is_overdue_or_failed(
    make_due, mechanic, supervisor, reader, engineer, stranger
):
    overdue, soon = make_due("2025-12-15", name="Н"), make_due("2025-12-16", name="Ч")
    failed = make_due("2025-11-01", name="Н1")
    make_due("2026-03-01", name="Н2")
    record(mechanic, failed, 5, "2026-03-15", LOW_SUPPLY)
    tick()
    troubles = {"failed": [sheet(failed)], "overdue": [sheet(failed), sheet(overdue)]}
    assert [paths(message) for message in messages(supervisor)] == [troubles]
    assert [paths(message) for message in messages(mechanic)] == [troubles | {"due_soon": [sheet(soon)]}]
    assert messages(reader) == messages(engineer) == messages(stranger) == []


@pytest.mark.slow
def test_the_digest_counts_overdue_as_the_board_does(make_due, mechanic, supervisor, client):
    _plain, failed, off = (make_due("2025-11-01", name=name) for name in ("Н1", "Н2", "Н3"))
    record(mechanic, failed, 5, "2026-03-15", LOW_SUPPLY)
    switch(supervisor, off, off=True, hour=5)
    tick()
    client.force_login(supervisor)
    assert client.get("/board/").context["tiles"][0].count == 2
    for person in (supervisor, mechanic):
        assert "просрочено — 2" in messages(person)[0].subject
    assert paths(messages(mechanic)[0])["off"] == [sheet(off)]


def test_a_mechanic_hears_of_the_crews_stations_and_of_those_with_no_crew(
    make_due, make_user, district, root
):
    ours, theirs = (Crew.objects.create(district=district, name=name) for name in "12")
    stations = [
        create_station(by=root, district=district, name=f"С{crew}", crew=crew)
        for crew in (ours, None, theirs)
    ]
    points = [make_due("2025-10-01", station=station) for station in stations]
    mechanic = make_user("mechanic", district, crew=ours)
    tick()
    assert set(paths(messages(mechanic)[0])["overdue"]) == {sheet(point) for point in points[:2]}


def test_a_defect_reaches_its_responsible_and_past_its_deadline_the_supervisor(
    make_due, mechanic, supervisor
):
    found = {"point": make_due("2026-03-01"), "opened_on": date(2026, 3, 1), "description": "Сбит шлейф"}
    late, in_time = (
        open_defect(by=supervisor, id=uuid4(), responsible=mechanic, deadline=date(2026, 3, day), **found)[0]
        for day in (15, 16)
    )
    tick()
    assert paths(messages(mechanic)[0]) == {"info": [f"/defects/{late.uuid}/", f"/defects/{in_time.uuid}/"]}
    assert paths(messages(supervisor)[0]) == {"info": [f"/defects/{late.uuid}/"]}


def test_an_empty_digest_is_not_sent_then_or_later_that_day(make_due, mechanic):
    tick()
    make_due("2025-10-01")
    tick()
    assert not Message.objects.exists()


def test_ticks_and_retries_never_make_a_second_digest(make_due, mechanic, time_machine):
    make_due("2025-10-01")
    tick()
    time_machine.shift(timedelta(hours=23, minutes=59))
    tick()
    write_digest(mechanic.pk, "2026-03-16")
    assert [message.about for message in messages(mechanic)] == ["2026-03-16"]
    time_machine.shift(timedelta(minutes=1))
    tick()
    assert [message.about for message in messages(mechanic)] == ["2026-03-16", "2026-03-17"]


def test_the_day_turns_in_each_districts_own_time(mechanic, stranger, root):
    # It is 07:00 in Yekaterinburg, noon in Vladivostok and 05:00 in Moscow.
    assert [digests.digest_day(person).day for person in (mechanic, stranger, root)] == [16, 16, 15]


def test_missed_days_are_caught_up_in_one_digest(make_due, mechanic, time_machine):
    make_due("2025-10-01")
    queue_digests()
    time_machine.shift(timedelta(days=3, hours=20))
    tick()
    assert [message.about for message in messages(mechanic)] == ["2026-03-19"]


def test_each_reads_their_own_language(make_due, make_user, district):
    make_due("2025-10-01")
    people = [make_user("mechanic", district, language=language) for language in ("ru", "en")]
    tick()
    assert [messages(person)[0].subject for person in people] == [
        "Сводка по САУТ на 16.03.2026: просрочено — 1",
        "SAUT digest for 2026-03-16: overdue — 1",
    ]


def test_a_long_section_says_how_many_lines_are_left_out(make_due, supervisor, monkeypatch):
    for module in (inbox, digests):
        monkeypatch.setattr(module, "MOST_LINES", 2)
    for name in "123":
        make_due("2025-10-01", name=name)
    tick()
    [part] = messages(supervisor)[0].sections
    assert (len(part["lines"]), part["more"], part["more_path"]) == (2, 1, "/due/?status=overdue")


def alert_jobs():
    return Job.objects.filter(function="alerts:entries")


def test_a_batch_of_failures_is_one_alert_to_each_supervisor_in_scope(
    make_point, mechanic, supervisor, engineer, make_user, railway, other_district
):
    of_railway, elsewhere = make_user("supervisor", railway=railway), make_user("supervisor", other_district)
    entries = [check_entry(make_point(name=name), 5, "2026-03-16", LOW_SUPPLY) for name in "12"]
    records = record_checks(by=mechanic, entries=entries)
    record_checks(by=mechanic, entries=entries)
    run_jobs()
    alert_overseers(**alert_jobs().get().arguments)
    for person in (supervisor, of_railway):
        [alert] = messages(person, "alert")
        assert paths(alert) == {"failed": [f"/records/{saved.uuid}/" for saved in records]}
    assert messages(elsewhere, "alert") == messages(engineer, "alert") == []


def test_with_no_supervisor_the_districts_engineer_is_told(point, mechanic, engineer, root):
    record(mechanic, point, 5, "2026-03-16", LOW_SUPPLY)
    run_jobs()
    assert [message.recipient for message in Message.objects.all()] == [engineer]


def test_a_switch_off_alerts_with_its_reason_and_a_switch_on_does_not(point, supervisor):
    for off in (True, False):
        switch_point(
            by=supervisor,
            id=uuid4(),
            point=point,
            off=off,
            at=SEVEN_IN_THE_MORNING,
            reason="Обрыв",
            journal_entry="7",
        )
    run_jobs()
    [alert] = messages(supervisor, "alert")
    assert alert.sections[0]["lines"][0]["detail"].startswith("16.03.2026 07:00 · Обрыв")


def test_a_defect_opened_by_hand_alerts_once_unless_it_is_ones_own_or_withdrawn(point, mechanic, supervisor):
    found = {"point": point, "opened_on": date(2026, 3, 16), "description": "Обрыв"}
    defect, _ = open_defect(by=mechanic, id=uuid4(), **found)
    open_defect(by=mechanic, id=defect.uuid, **found)
    open_defect(by=supervisor, id=uuid4(), **found)
    withdraw_defect(by=mechanic, defect=open_defect(by=mechanic, id=uuid4(), **found)[0], reason="Ошибка")
    run_jobs()
    assert [paths(alert) for alert in messages(supervisor, "alert")] == [
        {"failed": [f"/defects/{defect.uuid}/"]}
    ]


def test_passes_copied_rows_and_mended_failures_queue_no_alert(point, mechanic, supervisor):
    record(mechanic, point, 5, "2026-03-10")
    record(mechanic, point, 5, "2026-03-09", LOW_SUPPLY)
    record(mechanic, point, 5, "2026-03-11", LOW_SUPPLY, copied=True)
    assert not alert_jobs().exists()


def test_a_failure_voided_while_the_job_waited_does_not_alert(point, mechanic, supervisor):
    failure = record(mechanic, point, 5, "2026-03-16", LOW_SUPPLY)
    void_entry(by=mechanic, id=uuid4(), entry=failure, reason="Не та точка")
    run_jobs()
    assert (alert_jobs().get().state, Message.objects.count()) == ("done", 0)


@pytest.fixture
def smtp(settings, make_due, make_user, district):
    """A mail server that is still down, and a mechanic for whom a digest is owed."""
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.LINKS_URL = "https://saut.example"
    server.point = make_due("2025-10-01", name="<b>Н</b>")
    make_user("mechanic", district, email="shn@example.org")
    return server


def test_a_letter_links_to_the_sheet_and_keeps_names_as_text(smtp):
    with smtp.up():
        tick()
    [letter] = smtp.letters
    text, html = (letter.get_body([kind]).get_content() for kind in ("plain", "html"))
    assert (letter["To"], letter["Subject"].strip()) == (
        "shn@example.org",
        "Сводка по САУТ на 16.03.2026: просрочено — 1",
    )
    assert "<b>Н</b>" in text and f"https://saut.example{sheet(smtp.point)}" in text
    assert f'href="https://saut.example{sheet(smtp.point)}">Озёрная, &lt;b&gt;' in html


def test_a_mail_server_that_is_down_for_days_loses_nothing(smtp, time_machine):
    tick()
    for _ in range(15):
        time_machine.shift(timedelta(hours=6))
        run_jobs()
    with smtp.up():
        time_machine.shift(timedelta(minutes=15))
        run_jobs()
        mail_message(Message.objects.exclude(mailed_at=None).get().pk)
    assert len(smtp.letters) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("refusal", "state"),
    [
        ("550 5.1.1 No such user", "failed"),
        ("556 5.1.10 The domain takes no mail", "failed"),
        ("550 5.7.1 Relaying denied", "waiting"),
        ("550 relay not permitted", "waiting"),
        ("550 Sender verify failed", "waiting"),
        ("553 5.1.8 Domain of sender address does not exist", "waiting"),
        ("550 5.1.1 <sautops@example.org>: Sender address rejected", "waiting"),
        ("452 Full", "waiting"),
    ],
)
def test_only_an_unknown_mailbox_is_given_up(smtp, refusal, state):
    smtp.refusal = refusal
    with smtp.up():
        tick()
    assert Job.objects.get(function="mail:send").state == state


def test_a_subject_holds_no_direction_controls(smtp):
    tick()
    message = Message.objects.get(recipient__email="shn@example.org")
    message.subject = "САУТ: \u202eН\u2066Ч\u200f"
    assert letter_of(message).subject == "САУТ: НЧ"


def test_without_smtp_the_digest_lives_in_the_product_alone(smtp, settings):
    settings.EMAIL_HOST = ""
    tick()
    assert Message.objects.filter(recipient__email="shn@example.org").count() == 1
    assert not Job.objects.filter(function="mail:send").exists()


def test_card_3_tells_the_engineer_of_the_design_but_not_of_upkeep(point, mechanic, supervisor, engineer):
    record(mechanic, point, 3, "2026-03-10", {"shape_ok": False})
    design = record(mechanic, point, 3, "2026-03-11", {"stop_offset_m": "11"})
    run_jobs()
    assert [paths(alert) for alert in messages(engineer, "alert")] == [
        {"failed": [f"/records/{design.uuid}/"]}
    ]
