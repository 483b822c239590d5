"""Short ways through commissioning and renewal, and sound requests for their routes and the workshop's."""

from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import uuid4

from maintenance.accounts.models import User
from maintenance.checks.recording import CheckEntry, record_check
from maintenance.checks.register import create_point
from maintenance.checks.switching import switch_point
from maintenance.lifecycle import renewal, reports, workshop
from maintenance.norms.cards import sheet_for
from maintenance.norms.sheet import Code, Confirmation
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_for
from tests.support.examples import EXAMPLES
from tests.support.rest import Call

DAY = date(2025, 6, 2)
PROJECT = {"project": True, "commissioned_on": None}
NORMS = [
    {"parameter": "Частота", "unit": "Гц", "least": "19580", "most": "19620"},
    {"parameter": "Пломбы целы"},
]
ROUTES = [{"name": "на II путь", "message": 0}, {"name": "на 3 путь", "message": 4}]
DESIGN = {"housing": "Ш", "code": "518", "loop_type": "I", "shortest_route_m": "640", "routes": ROUTES}
IN_NORM = {
    "supply_v": "220",
    "current_v": "1.0",
    "_s": "9",
    "load_ohm": "3",
    "pair_ohm": "90",
    "_ohm": "1000",
    "_v": "12",
}
REPORT = {
    "train": "2204",
    "locomotive": "ВЛ10-0412",
    "signal": "Вх.Н",
    "description": "Нет записи",
    "severity": "glitch",
}
LIFECYCLE_RIGHTS = {
    "list_reports": ("reader", 200, 200),
    "enter_report": ("mechanic", 201, 400),
    "read_report": ("reader", 200, 404),
    "investigate": ("supervisor", 200, 404),
    "read_suspects": ("reader", 200, 200),
    "read_commissioning": ("reader", 200, 404),
    "accept_point": ("engineer", 200, 404),
    "commissioning_table": ("reader", 200, 404),
    "list_units": ("reader", 200, 200),
    "add_unit": ("mechanic", 201, 400),
    "read_unit": ("reader", 200, 404),
    "set_bench_norms": ("supervisor", 200, 404),
    "save_bench_check": ("mechanic", 201, 404),
    "move_unit": ("mechanic", 201, 404),
    "workshop_journal": ("reader", 200, 404),
    "list_renewals": ("reader", 200, 200),
    "open_renewal": ("engineer", 201, 400),
    "read_renewal": ("reader", 200, 404),
    "take_renewal_step": ("engineer", 200, 404),
    "list_candidates": ("reader", 200, 200),
    "renewal_progress": ("reader", 200, 200),
    "apply_speed_order": ("engineer", 201, 400),
}
LIFECYCLE_WRITES = ["accept_point", "add_unit", "set_bench_norms", "save_bench_check", "move_unit"]
LIFECYCLE_WRITES += ["open_renewal", "take_renewal_step", "apply_speed_order", "enter_report", "investigate"]
TOOL_BODIES = {
    "onboard": {"edition": "2009", "signal": "red", "situation": "starting"},
    "speed_loop": {"speed_kmh": 40},
    "pre_entry_loop": {"block_length_m": "1500"},
    "reduced_grade": {
        "elements": [{"grade": "1", "length_m": 1200}],
        "curves": [{"length_m": 9, "radius_m": 602}],
    },
    "unified_loop": {"loop_type": "I", "route_lengths_m": [400]},
    "resonance": {"loop": "outer", "found_uf": ["0.26"]},
}
LIFECYCLE_WRITES += TOOL_BODIES
LIFECYCLE_RIGHTS |= dict.fromkeys(TOOL_BODIES, ("reader", 200, 200))


def passing_readings(point, card, day=DAY):
    """For every required field of a coded point's sheet."""
    spec, readings = spec_for(Point.objects.get(pk=point.pk), card, day), {}
    for key, field in sheet_for(spec, card).fields.items():
        if not field.required:
            continue
        if isinstance(field, Confirmation):
            readings[key] = True
        elif isinstance(field, Code):
            readings[key] = field.documented
        elif key == "length.loop":
            readings[key] = str(spec.lengths["loop"] + Decimal("0.01"))
        else:
            readings[key] = next(value for ending, value in IN_NORM.items() if key.endswith(ending))
    return readings


def check(by, point, card, changes=None, day=DAY):
    readings = passing_readings(point, card, day) | (changes or {})
    entry = CheckEntry(
        id=uuid4(), point=Point.objects.get(pk=point.pk), card=card, performed_on=day, readings=readings
    )
    return record_check(by=by, entry=entry)


def switch(by, point, *, off, hour):
    at = datetime(2025, 6, 2, hour, tzinfo=UTC)
    switch_point(by=by, id=uuid4(), point=point, off=off, at=at, reason="Замена", journal_entry="1")


def approved_case(by, point, design=DESIGN):
    case = renewal.open_renewal(by=by, id=uuid4(), point=point, ground="life")
    for step in ("designed", "list_approved", "plans_approved", "database"):
        case = renewal.take_step(by=by, case=case, step=step, day=DAY, document="№ 1", design=design)
    return case


def lifecycle_calls(point, mechanic):
    root, district = User.objects.get(login="root"), point.district

    def another(example, name, **changes):
        return create_point(
            by=root, station=point.station, data=EXAMPLES[example]["point"] | changes | {"name": name}
        )

    project, old, older = (
        another("continuous", "Новая", **PROJECT),
        another("programmable", "Старая"),
        another("unswitched", "Старшая"),
    )
    check(root, project, 7)
    check(root, project, 5)
    case = renewal.open_renewal(by=root, id=uuid4(), point=old, ground="life")
    unit = workshop.add_unit(by=mechanic, district=district, kind="indicator", model="ИТШ", serial="7")
    workshop.set_norms(by=root, unit=unit, rows=NORMS)
    entry, at_unit = {"id": str(uuid4()), "day": "2025-06-02", "note": "н"}, f"units/{unit.pk}/"
    accepted = {"accepted_on": "2025-06-02", "commission": ["ШЧУ Иной И. И."]}
    report, _ = reports.enter_report(by=mechanic, id=uuid4(), district=district, day=DAY, **REPORT)
    told = {"id": str(uuid4()), "district": district.code, "day": "2025-06-02", "time": "10:00", "km": "7"}
    found = {"point": point.pk, "cause": "trackside", "conclusion": "Обрыв", "opens_defect": True}
    return {
        "list_reports": Call("GET", "reports/"),
        "enter_report": Call("POST", "reports/", REPORT | told | {"point": point.pk}),
        "read_report": Call("GET", f"reports/{report.uuid}/"),
        "investigate": Call("PATCH", f"reports/{report.uuid}/", found),
        "read_suspects": Call("GET", "reports/suspects/"),
        "read_commissioning": Call("GET", f"points/{project.pk}/commissioning/"),
        "accept_point": Call("POST", f"points/{project.pk}/commissioning/", accepted),
        "commissioning_table": Call("GET", f"stations/{point.station_id}/commissioning.pdf"),
        "list_units": Call("GET", "units/"),
        "add_unit": Call(
            "POST",
            "units/",
            {"district": district.code, "kind": "generator", "model": "ГПН-31", "serial": "5"},
        ),
        "read_unit": Call("GET", at_unit),
        "set_bench_norms": Call("POST", at_unit + "norms/", {"rows": NORMS}),
        "save_bench_check": Call(
            "POST", at_unit + "checks/", entry | {"readings": {"p1": "19600", "p2": True}}
        ),
        "move_unit": Call("POST", at_unit + "entries/", entry | {"type": "repair"}),
        "workshop_journal": Call("GET", f"districts/{district.pk}/workshop/2025/journal.pdf"),
        "list_renewals": Call("GET", "renewals/"),
        "open_renewal": Call(
            "POST", "renewals/", {"id": str(uuid4()), "point": older.pk, "ground": "life", "note": "н"}
        ),
        "read_renewal": Call("GET", f"renewals/{case.uuid}/"),
        "take_renewal_step": Call(
            "POST", f"renewals/{case.uuid}/", {"step": "designed", "day": "2025-06-02", "design": DESIGN}
        ),
        "list_candidates": Call("GET", "renewals/candidates/"),
        "renewal_progress": Call("GET", "renewals/progress/"),
        "apply_speed_order": Call(
            "POST",
            "speed-orders/",
            {
                "effective_on": "2025-06-02",
                "basis": "Пр. 1",
                "points": [{"point": older.pk, "speeds": {"b-c": 25}}],
            },
        ),
        **{
            name: Call("POST", f"tools/{name.replace('_', '-')}/", body) for name, body in TOOL_BODIES.items()
        },
    }
