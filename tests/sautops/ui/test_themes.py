import re

import pytest
from django.conf import settings

TONES = ("accent", "ok", "soon", "overdue", "failed", "off", "unknown")
GROUNDS = ("page", "surface", "surface-2")
TEXT_ON = [
    *((text, ground) for text in ("text", "muted", *TONES) for ground in GROUNDS),
    *((text, f"{tone}-soft") for tone in TONES for text in (tone, "text", "muted")),
    *((text, ground) for text in ("bar-text", "bar-muted") for ground in ("bar", "bar-field")),
    ("on-accent", "accent"),
]


def colours(selector):
    css = (settings.ASSETS_DIR / "static/css/app.css").read_text(encoding="utf-8")
    block = css.split(f"{selector} {{")[1].split("}")[0]
    return dict(re.findall(r"--([\w-]+): #(\w+);", block))


def luminance(colour):
    channels = [
        byte / 255 for byte in bytes.fromhex(colour if len(colour) == 6 else re.sub("(.)", r"\1\1", colour))
    ]
    linear = [value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4 for value in channels]
    return sum(weight * value for weight, value in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


@pytest.mark.parametrize(
    ("selector", "least"),
    [(":root", 4.5), (':root[data-theme="dark"]', 4.5), (':root[data-theme="contrast"]', 7)],
)
def test_text_and_field_borders_have_the_contrast_that_wcag_asks(selector, least):
    theme = colours(":root") | colours(selector)

    def contrast(*names):
        darker, lighter = sorted(luminance(theme[name]) for name in names)
        return (lighter + 0.05) / (darker + 0.05)

    assert [pair for pair in TEXT_ON if contrast(*pair) < least] == []
    assert contrast("line-strong", "surface") >= 3
