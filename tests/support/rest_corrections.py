"""Sound requests for the routes that withdraw or correct an entry."""

from uuid import uuid4

from tests.support.rest import Call

CORRECTION_RIGHTS = {
    "list_entries": ("reader", 200, 200),
    "preview_void": ("mechanic", 200, 404),
    "void_entry": ("mechanic", 201, 404),
    "list_misjudged": ("reader", 200, 404),
    "judge_anew": ("engineer", 200, 404),
    "correct_report": ("mechanic", 200, 404),
    "correct_unit": ("mechanic", 200, 404),
}
CORRECTION_WRITES = ["void_entry", "judge_anew", "correct_report", "correct_unit"]


def correction_calls(point, calls):
    """`calls` holds those of the other routes, whose objects these correct."""
    void, why = calls["void_event"].path.replace("events/", "entries/"), {"reason": "описка"}
    told = {"day": "2025-06-01", "time": "11:00", "train": "2", "locomotive": "ВЛ10-1", "km": "8"}
    told |= {"signal": "Вх.Ч", "description": "Торможение", "severity": "failure"}
    return {
        "list_entries": Call("GET", "entries/"),
        "preview_void": Call("GET", void),
        "void_entry": Call("POST", void, why | {"id": str(uuid4()), "together": True}),
        "list_misjudged": Call("GET", f"points/{point.pk}/rejudge/"),
        "judge_anew": Call("POST", f"points/{point.pk}/rejudge/", why | {"records": []}),
        "correct_report": Call("POST", calls["read_report"].path + "correct/", why | told),
        "correct_unit": Call("PATCH", calls["read_unit"].path, why | {"model": "ИТШ-2", "serial": "8"}),
    }
