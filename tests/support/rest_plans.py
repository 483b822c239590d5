"""A sound request for each route of plans and calendars."""

from datetime import timedelta
from uuid import uuid4

from maintenance.base.feed import note_changes
from maintenance.planning.absences import enter_absence
from maintenance.planning.approvals import approve_month
from maintenance.planning.models import PlanItem, Postponement
from maintenance.planning.plans import make_plan
from tests.support.rest import Call


def decision_calls(by, item, mechanic):
    district = item.district
    # A month is approved at most a year ahead.
    near = PlanItem.objects.filter(point=item.point, planned_on__lte=district.today() + timedelta(365))
    last = near.latest("planned_on").planned_on
    signed = {"approved_by": "Выдуманный В. В.", "approved_on": district.today()}
    approval, _ = approve_month(by=by, id=uuid4(), district=district, month=last, **signed)
    gone = district.today() - timedelta(30)
    absence, _ = enter_absence(by=by, id=uuid4(), person=mechanic, since=gone, until=gone)
    days = dict.fromkeys(("due_on", "moved_from", "moved_to"), gone)
    put_off = Postponement.objects.create(uuid=uuid4(), entered_by=by, point=item.point, card=5, **days)
    note_changes([("postponement", put_off.pk, district.pk)])
    month = {"district": district.code, "month": str(item.planned_on), "position": "ШЧ", "id": str(uuid4())}
    away = {"person": mechanic.login, "since": str(gone + timedelta(1)), "until": str(gone + timedelta(2))}
    reason = {"reason": "Описка"}
    return {
        "list_times": Call("GET", "plan-times/"),
        "set_times": Call("POST", "plan-times/", {"district": district.code, "card5": 40, "day_hours": 7}),
        "list_approvals": Call("GET", "plan-approvals/"),
        "approve_month": Call(
            "POST", "plan-approvals/", month | {key: str(one) for key, one in signed.items()}
        ),
        "withdraw_approval": Call("POST", f"plan-approvals/{approval.uuid}/void/", reason),
        "list_approved_items": Call("GET", "approved-items/"),
        "list_absences": Call("GET", "absences/"),
        "enter_absence": Call("POST", "absences/", away),
        "withdraw_absence": Call("POST", f"absences/{absence.uuid}/void/", reason),
        "list_postponements": Call("GET", "postponements/"),
        "withdraw_postponement": Call("POST", f"postponements/{put_off.uuid}/void/", reason),
    }


def plan_calls(point, mechanic):
    district, year = point.district, point.district.today().year
    plan = make_plan(by=point.revisions.first().signed_by, district=district, year=year + 1)
    item = PlanItem.objects.filter(point=point, card=5).earliest("planned_on")
    move = {"items": [item.pk], "day": item.planned_on.isoformat(), "reason": "нет окна"}
    day = {"district": district.code, "day": f"{year + 1}-01-03", "working": True}
    return {
        **decision_calls(plan.made_by, item, mechanic),
        "list_plans": Call("GET", "plans/"),
        "make_plan": Call("POST", "plans/", {"district": district.code, "year": year}),
        "read_plan": Call("GET", f"plans/{plan.pk}/"),
        "plan_pdf": Call("GET", f"plans/{plan.pk}/graph.pdf"),
        "plan_xlsx": Call("GET", f"plans/{plan.pk}/graph.xlsx"),
        "list_plan_items": Call("GET", "plan-items/"),
        "assign_work": Call("POST", "plan-items/assign/", {"items": [item.pk], "assignee": mechanic.login}),
        "move_work": Call("POST", "plan-items/move/", move),
        "list_days": Call("GET", "plan-days/"),
        "mark_day": Call("POST", "plan-days/", day),
        "issue_calendar": Call("POST", "calendar/"),
        "revoke_calendar": Call("DELETE", "calendar/"),
    }
