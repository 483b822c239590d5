"""What a document may load: the product's static files and its own pictures, and nothing else on the disk
or the network.
"""

import mimetypes
from urllib.parse import unquote

from django.conf import settings
from weasyprint.urls import URLFetcher, URLFetcherResponse

BASE_URL = "file:///"


class BundledFiles(URLFetcher):
    def __init__(self) -> None:
        # Otherwise a missing font or stylesheet is a warning, and the document prints wrong.
        super().__init__(fail_on_errors=True)

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        if url.startswith(("data:image/jpeg;base64,", "data:image/svg+xml,")):
            return super().fetch(url)
        prefix = f"file://{settings.STATIC_URL}"
        root = (settings.ASSETS_DIR / "static").resolve()
        path = (root / unquote(url.removeprefix(prefix))).resolve()
        if not url.startswith(prefix) or not path.is_relative_to(root):
            raise ValueError(f"{url} is not a bundled file")
        content_type = mimetypes.guess_type(path)[0] or "application/octet-stream"
        return URLFetcherResponse(url, path.read_bytes(), {"Content-Type": content_type})
