from django.urls import path

from sautops.api.accounts import crews, districts, people

urlpatterns = [
    path("districts/", districts.Districts.as_view(), name="districts"),
    path("crews/", crews.Crews.as_view(), name="crews"),
    path("crews/<int:pk>/", crews.OneCrew.as_view(), name="crew"),
    path("people/", people.People.as_view(), name="people"),
    path("people/<int:pk>/", people.OnePerson.as_view(), name="person"),
]
