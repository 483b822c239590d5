from uuid import uuid4

import pytest

from maintenance.checks.models import Entry
from maintenance.lifecycle.workshop import add_unit
from maintenance.registry.nominal import spec_on

WHEN = {"occurred_on": "2025-02-03", "occurred_time": "10:00"}


def test_event_form_saves_a_serial_for_each_replaced_generator_once(client, mechanic, station, make_point):
    two, other, _untouched = make_point("coded_two"), make_point(name="Ч2"), make_point(name="Ч4")
    form = {"id": uuid4(), "kind": "generator", f"point{two.pk}": "on", f"point{other.pk}": "on", **WHEN}
    form |= {f"point{two.pk}.g2.serial": "0099", f"point{two.pk}.g2.removed": "0011"}
    client.force_login(mechanic)
    refused = client.post(f"/stations/{station.pk}/event/", form).context["form"]
    reasons = {f"point{two.pk}.g2.reason": "fault", f"point{other.pk}.g1.reason": "planned"}
    assert refused.errors.keys() == reasons.keys()
    form |= reasons
    assert [client.post(f"/stations/{station.pk}/event/", form).status_code for _ in range(2)] == [302, 302]
    events = Entry.objects.filter(type="event").order_by("point")
    assert [(e.point_id, e.body["slot"], e.body["removed_serial"], e.body["serial"]) for e in events] == [
        (two.pk, 2, "0011", "0099"),
        (other.pk, 1, None, None),
    ]
    assert [event.body["removal_reason"] for event in events] == ["fault", "planned"]
    assert "0099" in client.get("/events/").text


def test_event_form_suggests_the_spares_that_fit(client, mechanic, station, point):
    model = spec_on(point, point.district.today()).generators[0].model
    for name, serial in ((model, "501"), ("ГПП-САУТ-Ц", "502")):
        add_unit(by=mechanic, district=point.district, kind="generator", model=name, serial=serial)
    client.force_login(mechanic)
    page = client.get(f"/stations/{station.pk}/event/").text
    assert f'<option value="501">{model} · в РТУ не проверен</option>' in page
    assert 'value="502"' not in page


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
