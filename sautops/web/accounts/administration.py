"""What the administration pages share: their tabs and their gate."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from sautops.listing import Listing, list_page
from sautops.ui.current_user import user_of
from sautops.ui.links import Link, link_to


def admin_of(request: HttpRequest) -> User:
    user = user_of(request)
    require(user, Role.ADMIN)
    return user


def tabs_for(admin: User) -> list[Link]:
    tabs = [
        link_to(_("People"), "people"),
        link_to(_("Crews"), "crews"),
        link_to(_("Districts"), "districts"),
    ]
    if not admin.district_id:
        tabs.append(link_to(_("Railways"), "railways"))
    tabs.append(link_to(_("Change log"), "audit"))
    return [*tabs, link_to(_("Server"), "status")] if admin.district_ids is None else tabs


def section(listing: Listing) -> URLPattern:
    """The route of a list that stands under the administration's tabs. It is named as the list is."""

    def view(request: HttpRequest) -> HttpResponseBase:
        return list_page(request, listing, title=_("Administration"), tabs=tabs_for(admin_of(request)))

    return path(f"administration/{listing.name}/", view, name=listing.name)


def administration(request: HttpRequest) -> HttpResponse:
    admin_of(request)
    return redirect("people")
