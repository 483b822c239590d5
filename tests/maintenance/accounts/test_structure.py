import pytest
from django.core.exceptions import PermissionDenied

from maintenance.accounts import structure
from maintenance.accounts.models import AuditLine, District, Railway
from maintenance.norms.problems import Invalid

NEW = {"code": "ШЧ-9", "name": "Девятая", "railway": "Новая", "timezone": "Asia/Omsk"}


def test_new_railway_is_created_with_its_first_district_and_both_are_audited(root):
    first = structure.create_district(by=root, **NEW)
    second = structure.create_district(by=root, **NEW | {"code": "ШЧ-10", "railway": " Новая "})
    assert first.railway == second.railway
    lines = AuditLine.objects.order_by("pk").values_list("subject_type", "district", "by")
    assert list(lines) == [
        ("railway", None, root.pk),
        ("district", first.pk, root.pk),
        ("district", second.pk, root.pk),
    ]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("code", "ШЧ-1"),
        ("code", "x" * 33),
        ("name", " "),
        ("name", "a\x00"),
        ("name", ["a"]),
        ("railway", "\ud800"),
        ("railway", None),
        ("timezone", "Moscow"),
    ],
)
def test_bad_district_names_its_field_and_leaves_nothing(root, district, field, value):
    with pytest.raises(Invalid) as refusal:
        structure.create_district(by=root, **NEW | {field: value})
    assert list(refusal.value.problems) == [field]
    assert (District.objects.count(), Railway.objects.count()) == (1, 1)


def test_railway_admin_adds_districts_to_his_own_railway_only(make_user, railway):
    admin = make_user("admin", railway=railway)
    Railway.objects.create(name="Чужая")
    for name in ("Чужая", "Новая"):
        with pytest.raises(Invalid, match="railway"):
            structure.create_district(by=admin, **NEW | {"railway": name})
    assert structure.create_district(by=admin, **NEW | {"railway": railway.name}).pk in admin.district_ids


def test_district_admin_and_engineer_change_nothing_beyond_their_reach(stranger, engineer, district, railway):
    for user in (stranger, engineer):
        with pytest.raises(PermissionDenied):
            structure.create_district(by=user, **NEW | {"railway": railway.name})
        with pytest.raises(PermissionDenied):
            structure.change_district(by=user, district=district, code="a", name="a", timezone="UTC")
        with pytest.raises(PermissionDenied):
            structure.rename_railway(by=user, railway=railway, name="a")
        with pytest.raises(PermissionDenied):
            structure.create_crew(by=user, district=district, name="a")
