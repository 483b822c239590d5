from uuid import uuid4

import pytest

from maintenance.checks.models import Entry

WHEN = {"occurred_on": "2025-02-03", "occurred_time": "10:00"}


def test_event_form_saves_a_serial_for_each_replaced_generator_once(client, mechanic, station, make_point):
    two, other, _untouched = make_point("coded_two"), make_point(name="Ч2"), make_point(name="Ч4")
    form = {"id": uuid4(), "kind": "generator", f"point{two.pk}": "on", f"point{other.pk}": "on", **WHEN}
    form |= {f"point{two.pk}.g2.serial": "0099", f"point{two.pk}.g2.removed": "0011"}
    client.force_login(mechanic)
    assert [client.post(f"/stations/{station.pk}/event/", form).status_code for _ in range(2)] == [302, 302]
    events = Entry.objects.filter(type="event").order_by("point")
    assert [(e.point_id, e.body["slot"], e.body["removed_serial"], e.body["serial"]) for e in events] == [
        (two.pk, 2, "0011", "0099"),
        (other.pk, 1, None, None),
    ]
    assert "0099" in client.get("/events/").text


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"whole_station": ""}, "whole_station"), ({"occurred_on": "2150-01-01"}, "occurred_on")],
)
def test_refused_event_keeps_what_was_typed(client, mechanic, station, point, changes, field):
    client.force_login(mechanic)
    form = {"id": uuid4(), "kind": "rail", "whole_station": "on", "note": "Плеть 800 м", **WHEN} | changes
    page = client.post(f"/stations/{station.pk}/event/", form)
    assert list(page.context["form"].errors) == [field]
    assert "Плеть 800 м" in page.text
    assert not Entry.objects.filter(type="event").exists()
