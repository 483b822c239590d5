"""Sound requests for the routes of the inbox, review and the figures, and who may send them."""

from uuid import uuid4

from maintenance.checks.models import Record
from tests.support.rest import Call

SUPERVISION_RIGHTS = {
    "list_messages": ("reader", 200, 200),
    "mark_read": ("reader", 200, 200),
    "list_awaiting_review": ("supervisor", 200, 200),
    "countersign": ("supervisor", 200, 400),
    "read_review": ("reader", 200, 404),
    "comment_on_record": ("mechanic", 201, 404),
    "list_to_confirm": ("reader", 200, 200),
    "confirm_record": ("performer", 201, 404),
    "decline_record": ("performer", 201, 404),
    "confirm_records": ("performer", 200, 400),
    "read_figures": ("reader", 200, 200),
    "list_terms": ("reader", 200, 200),
    "list_downtimes": ("reader", 200, 200),
    "list_failures": ("reader", 200, 200),
}
PERFORMERS_WRITES = [name for name, rights in SUPERVISION_RIGHTS.items() if rights[0] == "performer"]


def supervision_calls(point):
    uuid = str(Record.objects.filter(point=point).latest("number").uuid)
    named = str(Record.objects.filter(point=point).earliest("number").uuid)
    return {
        "list_to_confirm": Call("GET", "confirmations/"),
        "confirm_record": Call("POST", f"records/{named}/confirm/", {"id": str(uuid4())}),
        "decline_record": Call("POST", f"records/{named}/decline/", {"id": str(uuid4()), "reason": "не был"}),
        "confirm_records": Call("POST", "confirmations/", {"records": [named]}),
        "list_messages": Call("GET", "inbox/"),
        "mark_read": Call("POST", "inbox/read/", {"ids": [1]}),
        "list_awaiting_review": Call("GET", "review/"),
        "countersign": Call("POST", "review/countersign/", {"records": [uuid]}),
        "read_review": Call("GET", f"records/{uuid}/review/"),
        "comment_on_record": Call(
            "POST", f"records/{uuid}/comments/", {"id": str(uuid4()), "text": "Чем?", "returns": False}
        ),
        "read_figures": Call("GET", "figures/"),
        "list_terms": Call("GET", "figures/terms/"),
        "list_downtimes": Call("GET", "figures/downtimes/"),
        "list_failures": Call("GET", "figures/failures/"),
    }
