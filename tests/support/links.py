"""Following a page's links, as a person would."""

import re
from html import unescape


def broken_links(client, html):
    """Those in the pages' own content that do not open. The menu has its own tests."""
    content = "".join(re.findall(r"<main.*?</main>", html, re.DOTALL))
    addresses = {unescape(address) for address in re.findall(r'<a [^>]*href="(/[^"#]*)', content)}
    return sorted(address for address in addresses if client.get(address, follow=True).status_code != 200)
