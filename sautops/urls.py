from django.urls import include, path

from sautops.api import urls as api
from sautops.web import urls as web

urlpatterns = [path("api/v1/", include((api.urlpatterns, "api"))), *web.urlpatterns]

handler400 = "sautops.web.errors.bad_request"
handler404 = "sautops.web.errors.not_found"
handler500 = "sautops.web.errors.server_error"
