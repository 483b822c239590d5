"""The kinds in their order, worst first."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from sautops.ui.links import Link
from sautops.web.home.needs import desk, points
from sautops.web.home.needs.need import Need, Outlook, up_to

SHOWN_ROWS = 5


def needs_today(outlook: Outlook) -> Iterator[Need | Link]:
    """A kind with more lines than are shown ends with a link to its list."""

    def first(needs: Iterator[Need], label: str, name: str, **filters: object) -> Iterator[Need | Link]:
        return up_to(SHOWN_ROWS, needs, Link(label, outlook.list_url(name, **filters)))

    read = SHOWN_ROWS + 1
    asked = desk.requests_to_switch_off(outlook, read)
    yield from first(asked, _("All requests"), "switch-off-requests", state="waiting")
    yield from first(points.failed_checks(outlook, read), _("All that is out of norm"), "due", failed="true")
    off = points.switch_offs(outlook, read)
    yield from first(off, _("All points that are switched off"), "points", service="switched_off")
    yield from first(
        points.overdue_stations(outlook, read), _("All that is overdue"), "due", status="overdue"
    )
    yield from points.overdue_rides(outlook)
    yield from first(desk.unattended_defects(outlook, read), _("All open defects"), "defects", state="open")
    yield from desk.returned_records(outlook)
    yield from first(
        desk.unfinished_trips(outlook, read), _("All trips to complete"), "trips", incomplete="true"
    )
    yield from first(desk.repeated_reports(outlook, read), _("All drivers' reports"), "reports")
    yield from desk.signatures(outlook)


def troubles_at(outlook: Outlook) -> list[Need]:
    """Of a station: all of them, point by point."""
    return [*points.failed_checks(outlook), *points.switch_offs(outlook), *points.overdue_points(outlook)]
