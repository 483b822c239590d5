from sautops.monitoring import urls as monitoring
from sautops.web.accounts import urls as accounts
from sautops.web.checks import urls as checks
from sautops.web.exchange import urls as exchange
from sautops.web.home import urls as home
from sautops.web.lifecycle import urls as lifecycle
from sautops.web.passports import urls as passports
from sautops.web.planning import urls as planning
from sautops.web.registry import urls as registry

urlpatterns = [
    *home.urlpatterns,
    *accounts.urlpatterns,
    *registry.urlpatterns,
    *checks.urlpatterns,
    *planning.urlpatterns,
    *lifecycle.urlpatterns,
    *exchange.urlpatterns,
    *passports.urlpatterns,
    *monitoring.urlpatterns,
]
