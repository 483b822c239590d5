"""Making a service account and issuing its tokens. Its own page is a person's, with fewer fields."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.people import create_person
from sautops.ui.forms import form_page, issues_once, posted, problems_into, saves_once
from sautops.ui.links import link_to
from sautops.web.accounts.administration import admin_of
from sautops.web.accounts.people import PersonForm
from sautops.web.accounts.profile import token_page


@saves_once
def new_service(request: HttpRequest) -> HttpResponse:
    admin = admin_of(request)
    form = PersonForm(posted(request), admin=admin, initial={"role": Role.READER})
    form.fit_to_a_service()
    if form.is_valid():
        with problems_into(form):
            service = create_person(by=admin, account=replace(form.account(), is_service=True), password=None)
            messages.success(request, _("Saved."))
            return redirect("service-tokens", service.pk)
    return form_page(
        request,
        form,
        title=_("New service account"),
        breadcrumbs=[link_to(_("People"), "people")],
        intro=_("An account for a program. It has no password, and its tokens belong to no person."),
    )


@issues_once
def service_tokens(request: HttpRequest, pk: int) -> HttpResponse:
    service = get_object_or_404(User.objects.visible_to(admin_of(request)), pk=pk, is_service=True)
    breadcrumbs = [link_to(_("People"), "people"), link_to(service.name, "person", pk)]
    return token_page(request, service, title=_("API tokens"), breadcrumbs=breadcrumbs)
