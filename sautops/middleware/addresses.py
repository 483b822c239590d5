"""Where a request came from."""

from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    """Each proxy appends its caller to X-Forwarded-For, so only the last `PROXIES` entries are believed."""
    peer = request.META.get("REMOTE_ADDR", "")
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), peer]
    claimed = hops[-1 - settings.PROXIES] if len(hops) > settings.PROXIES else peer
    return _normalised(claimed) or _normalised(peer)


def _normalised(text: str) -> str:
    text = text.strip()
    # Some proxies add the port: 192.0.2.1:4711 or [2001:db8::1]:4711.
    if text.startswith("[") or text.count(":") == 1:
        text = text.removeprefix("[").partition("]" if text.startswith("[") else ":")[0]
    try:
        address = ip_address(text)
    except ValueError:
        return ""
    if isinstance(address, IPv6Address):
        # One device may take any address of its /64.
        return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False))
    return str(address)
