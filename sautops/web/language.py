"""The language switch for those not signed in, and the translations that scripts use."""

from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.i18n import JavaScriptCatalog, set_language

# With `packages`, Django's own catalogues are left out.
js_catalog = JavaScriptCatalog.as_view(packages=["sautops"])

urlpatterns = [
    path("language/", login_not_required(set_language), name="set-language"),
    path("language/catalog.js", login_not_required(js_catalog), name="js-catalog"),
]
