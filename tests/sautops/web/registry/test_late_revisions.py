from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.urls import reverse

from maintenance.checks.register import update_point
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.examples import EXAMPLES
from tests.support.forms import form_on
from tests.support.ledger import revise
from tests.support.rest import API

UNIT = EXAMPLES["coded"]["point"]["generators"][0]
ORDER = {"basis": "Приказ 7"}


@pytest.fixture
def editor(client, engineer, point):
    """Opens the page, and gives its form."""
    client.force_login(engineer)
    return lambda: form_on(client.get(reverse("point-revise", args=[point.pk])))


def on(point, day):
    return spec_on(Point.objects.get(pk=point.pk), date.fromisoformat(day))


@pytest.mark.parametrize("second_field", [{}, {"generators.0.serial": "77"}])
def test_length_in_force_today_can_be_entered_from_an_earlier_day(
    client, editor, engineer, point, second_field
):
    revise(engineer, point, "2025-12-20", lengths={"loop": "8.5"})
    form = editor()
    page = client.post(form.action, form.having(ORDER | second_field, effective_on="2025-11-01"), follow=True)
    assert "10,00 → 8,5" in page.text
    assert on(point, "2025-11-01").lengths["loop"] == Decimal("8.5")
    assert on(point, "2025-11-01").generators[0].serial == second_field.get("generators.0.serial")


def test_late_serial_number_is_carried_under_a_later_code(client, editor, engineer, point):
    revise(engineer, point, "2025-12-20", generators=[UNIT | {"code": "500"}])
    form = editor()
    typed = ORDER | {"effective_on": "2025-12-10", "generators.0.serial": "77"}
    page = client.post(form.action, form.having(typed), follow=True)
    assert "перенесено и в более поздние данные, действующие с 20.12.2025" in page.text
    units = [on(point, day).generators[0] for day in ("2025-12-09", "2025-12-10", "2025-12-20")]
    assert [(unit.serial, unit.code) for unit in units] == [
        (None, UNIT["code"]),
        ("77", UNIT["code"]),
        ("77", "500"),
    ]


def test_rest_carries_it_too_and_tells_of_what_a_later_revision_replaces(api, engineer, point):
    revise(engineer, point, "2025-12-20", generators=[UNIT | {"code": "500"}], lengths={"loop": "8"})
    changes = {"generators": [UNIT | {"serial": "77"}], "lengths": {"loop": "9"}}
    client, at = api(engineer), f"{API}points/{point.pk}/"
    answer = client.post(f"{at}nominals/", {"effective_on": "2025-12-10", **ORDER, **changes}).json()
    assert answer["changes"] == changes
    assert [warning["code"] for warning in answer["warnings"]] == ["carried_forward", "superseded"]
    today = client.get(at).json()
    assert (today["generators"], today["lengths"]) == (
        [UNIT | {"serial": "77", "code": "500"}],
        {"loop": "8"},
    )


def test_late_list_that_cannot_be_carried_is_still_accepted(make_point, engineer):
    point, stated = make_point("coded_two"), EXAMPLES["coded_two"]["point"]
    extra = stated["routes"][2] | {"no": 9, "message": 9}
    revise(engineer, point, "2025-12-20", generators=stated["generators"], routes=[*stated["routes"], extra])
    revise(engineer, point, "2025-12-10", generators=stated["generators"][:1], routes=stated["routes"][:2])
    assert [len(on(point, day).generators) for day in ("2025-12-10", "2025-12-20")] == [1, 2]


def test_newly_chosen_day_brings_its_data_into_the_untouched_fields(client, editor, engineer, point):
    revise(engineer, point, "2025-12-20", generators=[UNIT | {"code": "500"}], lengths={"loop": "8.5"})
    form = editor()
    typed = {"effective_on": "2025-11-01", "generators.0.serial": "77", "redraw": "day"}
    names = ("lengths.loop", "generators.0.code", "generators.0.serial", "main_track", "routes.1.message")
    for touched, loop in (([], "10,00"), (["lengths.loop"], "8,5")):
        redrawn = form_on(client.post(form.action, form.having(typed, typed=touched)))
        assert [redrawn[name] for name in names] == [[loop], [UNIT["code"]], ["77"], ["on"], ["4"]]


def test_older_data_left_in_the_form_do_not_undo_a_revision_unasked(client, editor, engineer, point):
    soon = point.district.today() + timedelta(5)
    revise(engineer, point, soon.isoformat(), lengths={"loop": "8.5"})
    form = editor()
    asked = client.post(form.action, form.having(ORDER, effective_on=soon + timedelta(5), jointless="on"))
    assert "8,5 → 10,00" in asked.context["form"].errors["effective_on"][0]


def test_stale_editor_shows_the_colleagues_revision_and_then_keeps_both(client, editor, root, point):
    form = editor()
    revise(root, point, "2025-12-20", generators=[UNIT | {"code": "500"}], lengths={"loop": "8.5"})
    refused = client.post(form.action, form.having(ORDER | {"generators.0.serial": "77"}))
    assert ("10,00", "8,5") in [(each.old, each.new) for each in refused.context["form"].changed_meanwhile]
    assert point.revisions.count() == 2

    assert client.post(form.action, form_on(refused)).status_code == 302
    today = on(point, point.district.today().isoformat())
    assert (today.lengths["loop"], today.generators[0].code, today.generators[0].serial) == (
        Decimal("8.5"),
        "500",
        "77",
    )


def test_stale_point_form_keeps_a_colleagues_dates(client, engineer, root, point):
    client.force_login(engineer)
    form = form_on(client.get(reverse("point-edit", args=[point.pk])))
    dates = {"4": "2025-03-01", "6": "2025-02-01"}
    update_point(by=root, point=point, data={"last_checked": dates})
    refused = client.post(form.action, form.having(track="2"))
    assert "01.03.2025" in refused.text
    client.post(form.action, form_on(refused))
    point.refresh_from_db()
    assert (point.track, point.last_checked) == ("2", dates)


def test_serial_that_the_editor_only_showed_goes_with_its_replacement(client, api, editor, engineer, point):
    rest, event = api(engineer), {"point": point.pk, "kind": "generator", "slot": 1, "serial": "77"}
    replacement = rest.post(f"{API}events/", event | {"occurred_on": "2025-12-10"}).json()["id"]
    form = editor()
    client.post(form.action, form.having(ORDER | {"effective_on": "2025-12-20", "generators.0.code": "500"}))
    assert rest.get(f"{API}points/{point.pk}/").json()["generators"] == [
        UNIT | {"serial": "77", "code": "500"}
    ]
    rest.post(f"{API}entries/{replacement}/void/", {"id": uuid4(), "reason": "Не та точка"})
    assert rest.get(f"{API}points/{point.pk}/").json()["generators"] == [UNIT | {"code": "500"}]
