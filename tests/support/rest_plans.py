"""A sound request for each route of plans and calendars."""

from maintenance.planning.models import PlanItem
from maintenance.planning.plans import make_plan
from tests.support.rest import Call


def plan_calls(point, mechanic):
    district, year = point.district, point.district.today().year
    plan = make_plan(by=point.revisions.first().signed_by, district=district, year=year + 1)
    item = PlanItem.objects.filter(point=point, card=5).earliest("planned_on")
    move = {"items": [item.pk], "day": item.planned_on.isoformat(), "reason": "нет окна"}
    day = {"district": district.code, "day": f"{year + 1}-01-03", "working": True}
    return {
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
