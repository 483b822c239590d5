"""Who may do what. Every write starts with `require`."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Railway, Role, User

RANK = {role: rank for rank, role in enumerate(Role.values)}


def may(user: User, role: Role, district_id: int | None = None) -> bool:
    """Whether the user has this role or a higher one, and has it in the district if one is named."""
    in_scope = district_id is None or user.district_ids is None or district_id in user.district_ids
    return user.is_active and in_scope and RANK[user.role] >= RANK[role]


def require(user: User, role: Role, district_id: int | None = None) -> None:
    if not may(user, role, district_id):
        raise PermissionDenied(_("This needs the role “%(role)s” or a higher one.") % {"role": role.label})


def require_person(user: User) -> None:
    if user.is_service:
        raise PermissionDenied(_("Only a person can do this, and not a service account."))


def covers(user: User, railway: Railway | None, district: District | None) -> bool:
    """Whether the user's scope holds the district, or the whole railway, or with neither everything."""
    if user.district_id:
        return district is not None and district.pk == user.district_id
    if user.railway_id:
        return user.railway_id == (district.railway_id if district else railway and railway.pk)
    return True


def require_admin_of(user: User, railway: Railway | None = None, district: District | None = None) -> None:
    require(user, Role.ADMIN)
    if not covers(user, railway, district):
        raise PermissionDenied(_("This lies outside what you administer."))
