import pkgutil
from importlib import import_module

from django.urls import URLPattern, URLResolver, include, path


def patterns_of(package: str) -> list[URLPattern | URLResolver]:
    """The routes of every subject module in a package."""
    subjects = pkgutil.iter_modules(import_module(package).__path__)
    modules = [import_module(f"{package}.{subject.name}") for subject in subjects]
    return [pattern for module in modules for pattern in getattr(module, "urlpatterns", [])]


urlpatterns = [
    path("api/v1/", include((patterns_of("sautops.api"), "api"))),
    *patterns_of("sautops.web"),
]

handler400 = "sautops.error_views.bad_request"
handler404 = "sautops.error_views.not_found"
handler500 = "sautops.error_views.server_error"
