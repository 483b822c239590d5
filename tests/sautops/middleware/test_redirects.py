import pytest


@pytest.mark.parametrize(("method", "status"), [("GET", 301), ("POST", 308), ("PATCH", 308)])
@pytest.mark.parametrize(("address", "to_https"), [("/api/v1/crews", False), ("/api/v1/crews/", True)])
def test_redirected_write_stays_a_write(db, client, settings, address, to_https, method, status):
    settings.SECURE_SSL_REDIRECT = to_https
    answer = client.generic(method, address)
    assert answer.status_code == status and answer["Location"].endswith("/api/v1/crews/")
