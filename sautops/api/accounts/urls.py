from django.urls import path

from sautops.api.accounts import districts

urlpatterns = [
    path("districts/", districts.Districts.as_view(), name="districts"),
]
