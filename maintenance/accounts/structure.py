"""Creating and changing railways, districts and crews."""

from functools import cache
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.translation import gettext as _

from maintenance.accounts.models import Crew, District, Railway, Role, User
from maintenance.accounts.rights import covers, require, require_admin_of
from maintenance.accounts.saving import field_problems, save_audited, tidied
from maintenance.norms.problems import Invalid, Problems

time_zones = cache(available_timezones)


@transaction.atomic
def create_railway(*, by: User, name: str) -> Railway:
    require_admin_of(by)
    return _save_railway(by, Railway(), name)


@transaction.atomic
def rename_railway(*, by: User, railway: Railway, name: str) -> Railway:
    require_admin_of(by, railway)
    return _save_railway(by, Railway.objects.select_for_update().get(pk=railway.pk), name)


def _save_railway(by: User, railway: Railway, name: str) -> Railway:
    field_problems(Railway, {"name": name}).raise_if_any()
    save_audited(by, railway, {"name": name}, {"name": _("There is already a railway of this name.")})
    return railway


@transaction.atomic
def create_district(*, by: User, code: str, name: str, railway: str, timezone: str) -> District:
    """`railway` is a name. An administrator of everything may give a new one, which is then created."""
    require_admin_of(by, by.railway)
    values = {"code": code, "name": name, "timezone": timezone}
    problems = _district_problems(values)
    if refused := field_problems(Railway, {"name": railway}):
        problems["railway"] = refused["name"]
    problems.raise_if_any()
    district = _save_district(by, District(), {**values, "railway": _railway_named(by, str(tidied(railway)))})
    # The new district is in a railway administrator's scope from now on.
    vars(by).pop("district_ids", None)
    return district


@transaction.atomic
def change_district(*, by: User, district: District, code: str, name: str, timezone: str) -> District:
    require_admin_of(by, district=district)
    values = {"code": code, "name": name, "timezone": timezone}
    _district_problems(values).raise_if_any()
    return _save_district(by, District.objects.select_for_update().get(pk=district.pk), {**values})


def _district_problems(values: dict[str, str]) -> Problems:
    problems = field_problems(District, values)
    if "timezone" not in problems and tidied(values["timezone"]) not in time_zones():
        problems["timezone"] = _("Give a time zone by its name, such as Asia/Yekaterinburg.")
    return problems


def _railway_named(by: User, name: str) -> Railway:
    if railway := Railway.objects.visible_to(by).filter(name=name).first():
        return railway
    if not covers(by, None, None):
        raise Invalid({"railway": _("You may add districts only to your own railway.")})
    try:
        return _save_railway(by, Railway(), name)
    except Invalid:
        # Another request has just created it.
        return Railway.objects.get(name=name)


def _save_district(by: User, district: District, values: dict[str, object]) -> District:
    save_audited(by, district, values, {"code": _("There is already a district with this code.")})
    return district


@transaction.atomic
def create_crew(*, by: User, district: District, name: str) -> Crew:
    require(by, Role.ADMIN, district.pk)
    return _save_crew(by, Crew(district=district), name)


@transaction.atomic
def rename_crew(*, by: User, crew: Crew, name: str) -> Crew:
    require(by, Role.ADMIN, crew.district_id)
    return _save_crew(by, Crew.objects.select_for_update().get(pk=crew.pk), name)


def _save_crew(by: User, crew: Crew, name: str) -> Crew:
    field_problems(Crew, {"name": name}).raise_if_any()
    save_audited(by, crew, {"name": name}, {"name": _("The district already has a crew of this name.")})
    return crew
