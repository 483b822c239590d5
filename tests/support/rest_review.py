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
    "read_figures": ("reader", 200, 200),
    "list_terms": ("reader", 200, 200),
    "list_downtimes": ("reader", 200, 200),
    "list_failures": ("reader", 200, 200),
}


def supervision_calls(point):
    uuid = str(Record.objects.filter(point=point).latest("number").uuid)
    return {
        "list_messages": Call("GET", "inbox/"),
        "mark_read": Call("POST", "inbox/read/", {"ids": [1]}),
        "list_awaiting_review": Call("GET", "review/"),
        "countersign": Call("POST", "review/countersign/", {"records": [uuid]}),
        "read_review": Call("GET", f"records/{uuid}/review/"),
        "comment_on_record": Call("POST", f"records/{uuid}/comments/", {"id": str(uuid4()), "text": "Чем?"}),
        "read_figures": Call("GET", "figures/"),
        "list_terms": Call("GET", "figures/terms/"),
        "list_downtimes": Call("GET", "figures/downtimes/"),
        "list_failures": Call("GET", "figures/failures/"),
    }
