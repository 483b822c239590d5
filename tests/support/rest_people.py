"""Sound requests for people and crews."""

from maintenance.accounts.models import Crew, User
from tests.support.rest import Call

PEOPLE_RIGHTS = {
    "list_people": ("reader", 200, 200),
    "create_person": ("admin", 201, 400),
    "read_person": ("reader", 200, 404),
    "change_person": ("admin", 200, 404),
    "list_crews": ("reader", 200, 200),
    "create_crew": ("admin", 201, 400),
    "read_crew": ("reader", 200, 404),
    "change_crew": ("admin", 200, 404),
}
PEOPLE_WRITES = ["create_person", "change_person", "create_crew", "change_crew"]


def people_calls(district):
    crew = Crew.objects.create(district=district, name="Запасная")
    person = User.objects.create(login="spare", name="Запасов З. З.", role="mechanic", district=district)
    fields = {"login": "novikov", "name": "Новиков Н. Н.", "role": "supervisor", "district": district.code}
    fields |= {"railway": None, "crew": crew.pk, "supervised_crews": [crew.pk], "position": "ШНС"}
    fields |= {"email": "n@example.org", "external_id": "0042", "is_active": True, "in_directory": False}
    return {
        "list_people": Call("GET", "people/"),
        "create_person": Call("POST", "people/", fields),
        "read_person": Call("GET", f"people/{person.pk}/"),
        "change_person": Call("PATCH", f"people/{person.pk}/", fields),
        "list_crews": Call("GET", "crews/"),
        "create_crew": Call("POST", "crews/", {"district": district.code, "name": "Новая"}),
        "read_crew": Call("GET", f"crews/{crew.pk}/"),
        "change_crew": Call("PATCH", f"crews/{crew.pk}/", {"district": district.code, "name": "Новая"}),
    }
