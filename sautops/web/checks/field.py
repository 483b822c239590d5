"""The field app's shell, its service worker and its manifest. static/js/field/ is the app itself."""

import hashlib
import json
from functools import cache

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils import translation
from django.views.decorators.cache import cache_control

from maintenance.accounts.models import Role, User
from maintenance.norms import text_limits
from sautops.web.home.frame import frame_of

STATIC_DIR = settings.ASSETS_DIR / "static"
WORKER = "js/field/worker.js"
NOT_IN_THE_APP = (WORKER, "js/field/presence.js")
# Stored with the app, but left out of its first load.
LOADED_ON_DEMAND = ("js/field/ride_form.js",)
MODULES = ("js/field/**/*.js", "js/sheet/*.js", "js/dom.js", "js/rest.js")
OTHER_FILES = (
    *(f"css/{name}.css" for name in ("app", "frame", "checks", "sheet", "field")),
    *("js/theme.js", "js/old_browser.js", "js/site.js", "icons.svg", "favicon.svg"),
    *("vendor/qr/decode.js", "vendor/qr/index.js"),
)
TEXT_LIMITS = {name: value for name, value in vars(text_limits).items() if name.isupper()}


@cache
def app_modules() -> list[str]:
    found = (
        file.relative_to(STATIC_DIR).as_posix() for pattern in MODULES for file in STATIC_DIR.glob(pattern)
    )
    return sorted(name for name in found if name not in NOT_IN_THE_APP)


def shell_context() -> dict[str, object]:
    modules = [static(name) for name in app_modules() if name not in LOADED_ON_DEMAND]
    return {"modules": modules, "text_limits": TEXT_LIMITS}


def shell_html() -> str:
    # With no request: nothing of the person who fetched it may get into a page that the next one is given.
    # The app puts that person's own frame in the place of this one.
    with translation.override(settings.LANGUAGE_CODE):
        frame = frame_of(User(role=Role.MECHANIC), "")
        return render_to_string("checks/field_shell.html", shell_context() | {"frame": frame})


@login_not_required
def shell(request: HttpRequest) -> HttpResponse:
    return HttpResponse(shell_html())


@cache
def app_version() -> str:
    """Changes with any file of the app, which makes phones fetch them all again."""
    files = [STATIC_DIR / name for name in (*app_modules(), *OTHER_FILES)]
    files += [*settings.LOCALE_PATHS[0].glob("*/LC_MESSAGES/djangojs.mo")]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files) + shell_html().encode()).hexdigest()[
        :16
    ]


@login_not_required
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, since a worker controls only the pages below its own address."""
    files = [static(name) for name in (*app_modules(), *OTHER_FILES)]
    files += [reverse("field"), *(reverse("js-words", args=[code]) for code, _name in settings.LANGUAGES)]
    constants = {"VERSION": app_version(), "FILES": files, "SHELL": reverse("field")}
    head = "".join(f"const {name} = {json.dumps(value)};\n" for name, value in constants.items())
    return HttpResponse(head + (STATIC_DIR / WORKER).read_text("utf-8"), "text/javascript; charset=utf-8")


@login_not_required
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {
            "src": static(f"icon-{size}.png"),
            "sizes": f"{size}x{size}",
            "type": "image/png",
            "purpose": "any maskable",
        }
        for size in (192, 512)
    ]
    described = {
        "id": "/",
        "name": "sautops — точки САУТ",
        "short_name": "САУТ",
        "lang": "ru",
        "start_url": "/",
        "scope": "/",
        "display": "standalone",
        "background_color": "#f3f5f7",
        "theme_color": "#16293d",
        "icons": icons,
    }
    return JsonResponse(described, content_type="application/manifest+json")
