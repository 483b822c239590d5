"""A name by which a person can tell their devices apart, from the browser's `User-Agent`."""

import re

LONGEST_AGENT = 500
# The first that fits counts: Android also says Linux, and nearly every browser says Chrome or Safari.
SYSTEMS = {
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Aurora": "Aurora",
    "Android": "Android",
    "Windows": "Windows",
    "Macintosh": "Mac",
    "Linux": "Linux",
}
BROWSERS = {
    "YaBrowser": "Yandex",
    "SamsungBrowser": "Samsung Internet",
    "HuaweiBrowser": "Huawei Browser",
    "MiuiBrowser": "Mi Browser",
    "Edg": "Edge",
    "OPR/": "Opera",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}
# Chrome gives every model as "K", which is too short to fit.
MODEL = re.compile(r"Android [\d.]+; (?:[a-z]{2}-[A-Za-z]{2}; )?([\w +-]{3,30}?)(?: Build/|\))", re.ASCII)


def device_name(agent: str) -> str:
    """Such as "Android SM-A525F, Chrome". Blank if the agent tells nothing."""
    agent = agent[:LONGEST_AGENT]
    system, browser = (
        next((name for mark, name in names.items() if mark in agent), "") for names in (SYSTEMS, BROWSERS)
    )
    if model := MODEL.search(agent):
        system = f"{system} {model[1]}"
    return ", ".join(filter(None, [system, browser]))
