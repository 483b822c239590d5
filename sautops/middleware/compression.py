"""Gzip for pages and static files alike, so that nothing has to be collected or compressed beforehand."""

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

TEXT_TYPES = ("text/", "json", "javascript", "+xml", "openapi", "font/ttf")


class CompressionMiddleware(GZipMiddleware):
    def process_request(self, request: HttpRequest) -> None:
        # Compressing makes an ETag weak, and WhiteNoise would not know its own tag again.
        if request.path.startswith(settings.STATIC_URL) and (tag := request.META.get("HTTP_IF_NONE_MATCH")):
            request.META["HTTP_IF_NONE_MATCH"] = tag.removeprefix("W/")

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        has_whole_body = request.method != "HEAD" and response.status_code not in (204, 206, 304)
        if has_whole_body and any(part in response.get("Content-Type", "") for part in TEXT_TYPES):
            return super().process_response(request, response)
        return response
