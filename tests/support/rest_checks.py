"""Sound requests for the routes of events, defects, switching, periods, attachments, trips and imports."""

from datetime import UTC, date, datetime
from io import BytesIO
from uuid import uuid4

from maintenance.accounts.models import User
from maintenance.checks.attaching import attach
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.register import create_point
from maintenance.checks.switch_off_requests import ask_to_switch_off
from maintenance.checks.switching import switch_point
from maintenance.exchange.runs import start_import
from maintenance.planning.trips import Passing, Ride, create_trip
from tests.support.examples import EXAMPLES
from tests.support.files import PDF
from tests.support.imports import NEW_POINTS, new_point
from tests.support.rest import Call, Upload

DAY = date(2025, 6, 2)
TABLE = "Станция;Точка;Путь\nОзёрная;Вх.Н;II".encode()


def checks_calls(point, mechanic):
    root = User.objects.get(login="root")
    event = record_event(by=mechanic, entry=EventEntry(point=point, kind="rail", occurred_on=DAY))
    defect, _ = open_defect(by=mechanic, id=uuid4(), point=point, opened_on=DAY, description="Обрыв")
    [attachment] = attach(by=mechanic, subject=point, files=[(uuid4(), "акт", BytesIO(PDF))])
    dark = create_point(by=root, station=point.station, data=EXAMPLES["coded"]["point"] | {"name": "Тёмная"})
    off = {"at": datetime(2025, 6, 2, tzinfo=UTC), "reason": "Ремонт", "journal_entry": "1"}
    switch_point(by=root, id=uuid4(), point=dark, off=True, **off)
    asked, _ = ask_to_switch_off(by=mechanic, id=uuid4(), point=point, reason="Обрыв")
    ride = Ride(day=DAY, points=[Passing(point, "received")])
    made = create_trip(by=mechanic, id=uuid4(), card=2, direction="even", ride=ride)
    planned = create_trip(by=root, id=uuid4(), card=3, direction="even", ride=ride, planned=True)

    about = {
        "district": point.district,
        "kind": "points",
        "name": "точки.csv",
        "mapping": {},
        "dry_run": True,
    }
    run = start_import(by=root, id=uuid4(), file=BytesIO(TABLE), **about)
    other = BytesIO(f"{NEW_POINTS}\n{new_point('Ч77')}".encode())
    done = start_import(by=root, id=uuid4(), file=other, **about | {"dry_run": False})

    new_id = {"id": str(uuid4())}
    happened = new_id | {
        "kind": "generator",
        "occurred_on": "2025-06-02",
        "occurred_time": "10:00",
        "note": "н",
    }
    replaced = {"slot": 1, "serial": "9", "removed_serial": "8", "removal_reason": "fault"}
    notes = {"cause": "cable", "remedy": "Заменён", "incident_no": "7"}
    assignment = {"responsible": mechanic.login, "deadline": "2025-06-09"}
    switch = new_id | {"at": "2025-06-03T10:00", "reason": "Ремонт", "journal_entry": "2"}
    order = {"railway": "Условная", "card": 5, "months": 6, "effective_on": "2025-01-01", "basis": "Пр. 7"}
    marks = {"day": "2025-06-02", "time": "09:00", "vehicle": "ВЛ10", "train": "2", "companion": "Иной И. И."}
    marks |= {"points": [{"point": point.pk, "mark": "faulty", "note": "свисток"}]}
    judged = [{"point": point.pk, "readings": {"shape_ok": True, "signal_matches": True}}]
    at_defect, at_trip = f"defects/{defect.uuid}/", f"trips/{made.uuid}/"
    return {
        "list_events": Call("GET", "events/"),
        "save_event": Call("POST", "events/", happened | replaced | {"point": point.pk}),
        "save_events": Call(
            "POST", "events/batch/", happened | {"points": [point.pk], "station": point.station_id}
        ),
        "read_event": Call("GET", f"events/{event.uuid}/"),
        "void_event": Call("POST", f"events/{event.uuid}/void/", new_id | {"reason": "не та"}),
        "list_defects": Call("GET", "defects/"),
        "open_defect": Call(
            "POST",
            "defects/",
            new_id | notes | {"point": point.pk, "description": "Обрыв", "opened_on": "2025-06-02"},
        ),
        "read_defect": Call("GET", at_defect),
        "change_defect": Call("PATCH", at_defect, notes | assignment),
        "close_defect": Call("POST", at_defect + "close/", notes | {"closed_on": "2025-06-03"}),
        "withdraw_defect": Call("POST", at_defect + "withdraw/", {"reason": "не та"}),
        "switch_off": Call("POST", f"points/{point.pk}/switch-off/", switch),
        "switch_on": Call("POST", f"points/{dark.pk}/switch-on/", switch),
        "list_switch_off_requests": Call("GET", "switch-off-requests/"),
        "ask_to_switch_off": Call(
            "POST",
            "switch-off-requests/",
            new_id | {"point": point.pk, "reason": "Обрыв", "asked_on": "2025-06-02", "asked_time": "10:00"},
        ),
        "decline_switch_off_request": Call(
            "POST", f"switch-off-requests/{asked.uuid}/decline/", {"reason": "Устранён"}
        ),
        "list_periods": Call("GET", "periods/"),
        "set_period": Call("POST", "periods/", order),
        "list_attachments": Call("GET", "attachments/"),
        "attach": Upload("POST", "attachments/", {"subject_type": "point", "subject_id": point.pk}, PDF),
        "download_attachment": Call("GET", f"attachments/{attachment.uuid}/content/"),
        "list_trips": Call("GET", "trips/"),
        "save_trip": Call(
            "POST", "trips/", new_id | marks | {"card": 2, "direction": "odd", "planned": False}
        ),
        "trip_route": Call(
            "POST", "trips/route/", {"card": 2, "direction": "odd", "stations": [point.station_id]}
        ),
        "read_trip": Call("GET", at_trip),
        "mark_trip": Call("POST", f"trips/{planned.uuid}/marks/", marks),
        "process_trip": Call("POST", at_trip + "process/", {"processed_on": "2025-06-03", "points": judged}),
        "move_trip": Call("POST", f"trips/{planned.uuid}/move/", {"day": "2025-07-01"}),
        "cancel_trip": Call("POST", at_trip + "cancel/", {"reason": "не та"}),
        "list_imports": Call("GET", "imports/"),
        "start_import": Upload(
            "POST", "imports/", {"kind": "points", "district": point.district.code}, TABLE
        ),
        "read_import": Call("GET", f"imports/{run.uuid}/"),
        "rerun_import": Call("POST", f"imports/{run.uuid}/", {"dry_run": False, "mapping": {"Шкаф": "-"}}),
        "void_import": Call("POST", f"imports/{done.uuid}/void/", new_id | {"reason": "не тот файл"}),
        "import_template": Call("GET", "imports/templates/points.xlsx"),
        "export_points_xlsx": Call("GET", "export/points.xlsx"),
        "trip_act": Call("GET", at_trip + "act.pdf"),
    }
