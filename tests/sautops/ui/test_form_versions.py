from decimal import Decimal

from django import forms
from django.http import QueryDict

from maintenance.registry.stations import update_station
from sautops.ui.form_versions import Change
from sautops.ui.forms import NumberField, PageForm, carry_version
from tests.support.forms import form_on


def test_stale_form_saves_nothing_and_then_keeps_both_peoples_values(client, engineer, station):
    client.force_login(engineer)
    opened = form_on(client.get(f"/stations/{station.pk}/edit/"))
    update_station(by=engineer, station=station, name="Озёрная", line="Главный ход", order=0, crew=None)

    refused = client.post(opened.action, opened.having(name="Озёрная-2"))
    station.refresh_from_db()
    assert (refused.status_code, station.name) == (400, "Озёрная")
    assert refused.context["form"].changed_meanwhile[0] == Change("Участок", "", "Главный ход")

    assert client.post(opened.action, form_on(refused)).status_code == 302
    station.refresh_from_db()
    assert (station.name, station.line, station.order) == ("Озёрная-2", "Главный ход", 0)


def test_own_change_sent_again_and_a_form_with_no_version_are_not_stale(client, engineer, station):
    client.force_login(engineer)
    opened = form_on(client.get(f"/stations/{station.pk}/edit/"))
    sent = [opened.having(name="Новая"), opened.having(name="Новая"), {"name": "Третья"}]
    assert [client.post(opened.action, data).status_code for data in sent] == [302] * 3
    assert client.post(opened.action, opened.having(form_version="spoilt")).status_code == 400


def bench(labels, data=None, facts=None):
    form = PageForm(data)
    for number, label in enumerate(labels, 1):
        form.fields[f"p{number}"] = NumberField(label=label, required=False)
    carry_version(form, facts)
    return form


def sent(form, **values):
    data = QueryDict(mutable=True)
    data.update({"form_version": form.version, **values})
    return data


def test_typed_value_follows_its_label_when_the_fields_are_renumbered():
    data = sent(bench(["Ток", "Частота"]), p1="5", p2="19,6")
    stale = bench(["Частота", "Напряжение"], data)
    assert not stale.is_valid()
    assert stale.data.dict() == {"form_version": data["form_version"], "p1": "19,6"}
    assert [(change.label, change.typed) for change in stale.changed_meanwhile] == [
        ("Частота", "19,6"),
        ("Ток", "5"),
    ]


def test_changed_fact_makes_a_form_stale():
    data = sent(bench(["Ток"], facts={"Норма": Decimal(5)}), p1="5")
    assert bench(["Ток"], data, {"Норма": Decimal(5)}).is_valid()
    assert bench(["Ток"], data, {"Норма": Decimal(6)}).changed_meanwhile == [Change("Норма", "5", "6")]


def test_default_that_is_ignored_does_not_make_a_form_stale():
    class Timed(PageForm):
        time = forms.CharField()

    first = Timed(initial={"time": "10:00"})
    carry_version(first, ignore=["time"])
    later = Timed(sent(first, time="10:00"), initial={"time": "10:05"})
    carry_version(later, ignore=["time"])
    assert later.is_valid()
