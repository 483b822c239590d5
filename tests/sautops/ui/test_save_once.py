from maintenance.registry.models import Station
from tests.support.forms import form_on

NEW = "/stations/new/"


def test_form_sent_again_leads_to_what_it_saved_and_another_entry_still_saves(client, engineer):
    client.force_login(engineer)
    form = form_on(client.get(NEW))
    first, again, other = (client.post(NEW, form.having(name=name)) for name in ("А", "А", "Б"))
    assert first.url == again.url != other.url
    assert Station.objects.count() == 2
    assert "Вторая запись не создана" in client.get(again.url).text


def test_refused_form_can_be_sent_again(client, engineer, station):
    client.force_login(engineer)
    data = form_on(client.get(NEW)).having(name=station.name)
    assert client.post(NEW, data).status_code == 400
    Station.objects.update(name="Иная", search_key="иная")
    assert client.post(NEW, data).status_code == 302
    assert Station.objects.count() == 2
