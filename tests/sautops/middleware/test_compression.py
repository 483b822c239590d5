import gzip

from django.conf import settings

STYLES = "/static/css/app.css"
GZIP = {"Accept-Encoding": "gzip"}


def test_static_text_is_served_compressed_without_collecting(client):
    body = client.get(STYLES, headers=GZIP).getvalue()
    assert gzip.decompress(body) == (settings.ASSETS_DIR / "static/css/app.css").read_bytes()


def test_compressed_file_is_not_sent_again_while_unchanged(client):
    first = client.get(STYLES, headers=GZIP)
    first.getvalue()
    again = client.get(STYLES, headers=GZIP | {"If-None-Match": first["ETag"]})
    assert (again.status_code, again.getvalue()) == (304, b"")


def test_part_of_a_file_is_not_compressed(client):
    assert len(client.get(STYLES, headers=GZIP | {"Range": "bytes=0-9"}).getvalue()) == 10
