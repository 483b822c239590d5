"""The language switch for those not signed in, and the translations that scripts use."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import translation
from django.views.i18n import JavaScriptCatalog

# With `packages`, Django's own catalogues are left out.
js_catalog = JavaScriptCatalog.as_view(packages=["sautops"])


@login_not_required
def js_words(request: HttpRequest, language: str) -> HttpResponseBase:
    """The language is in the address, so that a phone can keep both."""
    if language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return js_catalog(request)
