import pytest
from django.contrib.staticfiles import finders

from maintenance.accounts.models import Role
from sautops.web.home.manual import PAGES
from tests.support.links import broken_links


@pytest.mark.parametrize("role", Role.values)
def test_each_role_opens_the_guide_on_its_own_page_with_a_picture(client, make_user, district, role):
    client.force_login(make_user(role, district))
    page = client.get("/manual/", follow=True)
    assert page.redirect_chain == [(f"/manual/{role}/", 302)]
    assert finders.find(page.context["picture"])


def test_every_link_of_the_guide_opens_for_a_reader(client, make_user, district):
    client.force_login(make_user(Role.READER, district))
    guide = "".join(client.get(f"/manual/{name}/").text for name in PAGES)
    assert broken_links(client, guide) == []
