from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from sautops.api.accounts import urls as accounts
from sautops.api.checks import urls as checks
from sautops.api.exchange import urls as exchange
from sautops.api.lifecycle import urls as lifecycle
from sautops.api.passports import urls as passports
from sautops.api.planning import urls as planning
from sautops.api.reference import reference
from sautops.api.registry import urls as registry

urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("reference/", reference, name="reference"),
    *accounts.urlpatterns,
    *registry.urlpatterns,
    *checks.urlpatterns,
    *planning.urlpatterns,
    *lifecycle.urlpatterns,
    *exchange.urlpatterns,
    *passports.urlpatterns,
]
