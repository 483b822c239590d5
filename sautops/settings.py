"""Settings. What differs between installations comes from the environment."""

import os
from pathlib import Path

import environ
from csp.constants import NONE, SELF

from sautops import environment
from sautops.api_settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401 - these are settings

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
# The wheel carries templates and static files inside the package; a checkout keeps them beside it.
INSTALLED = (PACKAGE_DIR / "templates").is_dir()
ASSETS_DIR = PACKAGE_DIR if INSTALLED else PACKAGE_DIR.parent
DEFAULT_DATA_DIR = environment.user_data_dir() if INSTALLED else ASSETS_DIR / "data"
DATA_DIR = environment.prepared_data_dir(Path(env.str("SAUTOPS_DATA_DIR", "") or DEFAULT_DATA_DIR))

SECRET_KEY = os.environ.get("SAUTOPS_SECRET_KEY") or environment.stored_secret_key(DATA_DIR)
DEBUG = env.bool("SAUTOPS_DEBUG", False)
ALLOWED_HOSTS = [host.strip() for host in env.list("SAUTOPS_HOSTS", default=[])] or ["*"]

# The address that people open, where it is not the one the server listens on.
PUBLIC_URL = environment.public_origin(env.str("SAUTOPS_URL", ""))
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
_has_tls = PUBLIC_URL.startswith("https:")
if _has_tls:
    # TLS ends at a proxy, which sets this header.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT, SECURE_SSL_HOST = True, PUBLIC_URL.removeprefix("https://")
    # Monitoring asks the server itself, past the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
PROXIES = environment.whole_number("SAUTOPS_PROXIES", default=int(_has_tls), most=10)

REQUESTS_PER_MINUTE = environment.whole_number("SAUTOPS_REQUESTS_PER_MINUTE", default=12_000, most=10**7)
METRICS_TOKEN = os.environ.get("SAUTOPS_METRICS_TOKEN", "")

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:", "blob:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

INSTALLED_APPS = [
    "sautops",
    "maintenance.base",
    "maintenance.accounts",
    "maintenance.registry",
    "maintenance.checks",
    "maintenance.planning",
    "maintenance.lifecycle",
    "maintenance.exchange",
    "passports",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "sautops.middleware.request_log.RequestLogMiddleware",
    "sautops.middleware.redirects.KeepMethodMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "sautops.middleware.compression.CompressionMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "sautops.middleware.no_store.NoStoreMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "sautops.middleware.device.DevicePersonMiddleware",
    "sautops.middleware.locale.UserLocaleMiddleware",
    "sautops.middleware.limits.RateLimitMiddleware",
    "sautops.middleware.limits.BodyLimitMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "sautops.middleware.signed_in.SignedInMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "sautops.middleware.origin.OriginMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "sautops.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["sautops.templatetags.form_state"],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
# The editor of a point with 200 routes sends more than the default 1,000.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 3000

DATABASES = {"default": environment.database(os.environ.get("DATABASE_URL", ""), DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# The railway's root certificate, for the directory, the mail server and Redis.
CA_FILE = environment.certificate_file(os.environ, "SAUTOPS_CA_FILE")

REDIS_URL = environment.redis_url(os.environ.get("REDIS_URL", ""))
JOB_SENDER = "sautops.celery.send_job"
# Called by a worker twice a minute, and perhaps by two at once. Each must be quick: long work is a job.
ON_EACH_TICK = [
    "maintenance.base.jobs.correct_times",
    "maintenance.base.jobs.resend_unfinished",
    "maintenance.base.jobs.prune_finished",
    "maintenance.planning.digests.queue_digests",
    "maintenance.planning.recount.queue_recount",
    "passports.housekeeping.queue_housekeeping",
    "maintenance.planning.feed_dependents.note_new_days",
    "maintenance.checks.placements.place_unplaced",
    "maintenance.exchange.feed.number_waiting",
    "maintenance.exchange.runs.drop_old_uploads",
    "maintenance.accounts.attempts.prune_attempts_and_sessions",
    "maintenance.accounts.saved_forms.prune_saved_forms",
    "sautops.backup.nightly.queue_nightly",
]
# Called in the transaction of the change, by an app that may not import the ones above it.
ON_DISMISSAL = [
    "maintenance.planning.account_changes.revoke_calendar",
    "maintenance.checks.defect_handling.release_defects",
]
ON_TRANSFER = ["passports.bulk.drop_bundles_of"]
ON_CHANGE_OF_RAILWAY = [
    "maintenance.planning.account_changes.count_anew",
    "maintenance.exchange.feed.hand_over",
]
FEED_KINDS = ["maintenance.exchange.feed_kinds.KINDS", "passports.feed_kinds.KINDS"]

BACKUP_DIR = Path(os.environ.get("SAUTOPS_BACKUP_DIR") or DATA_DIR / "backups").resolve()
# In UTC: one in the morning in Moscow.
BACKUP_HOUR = environment.whole_number("SAUTOPS_BACKUP_HOUR", default=22, most=23)
BACKUPS_KEPT = environment.whole_number("SAUTOPS_BACKUPS_KEPT", default=14, most=3650)

PRINT_AHEAD = env.bool("SAUTOPS_PRINT_AHEAD", True)

DIGEST_HOUR = environment.whole_number("SAUTOPS_DIGEST_HOUR", default=7, most=23)
_mail = environment.mail_server(os.environ.get("SAUTOPS_SMTP_URL", ""))
EMAIL_BACKEND = "sautops.smtp.EmailBackend"
EMAIL_HOST, EMAIL_PORT, EMAIL_TIMEOUT = _mail.host, _mail.port, 20
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtp+ssl"
DEFAULT_FROM_EMAIL = os.environ.get("SAUTOPS_MAIL_FROM") or environment.default_sender(EMAIL_HOST, PUBLIC_URL)
# Where the links in e-mail lead. `serve` tells its own worker the address that it listens on.
LINKS_URL = PUBLIC_URL or os.environ.get("SAUTOPS_SERVED_AT", "")

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["sautops.auth.backend.AccountBackend"]
SESSION_ENGINE = "sautops.auth.sessions"
DIRECTORY = environment.ldap_server(os.environ)
# Long, and with no idle limit: a phone may be out of reach for days.
SESSION_COOKIE_AGE = 3600 * (environment.whole_number("SAUTOPS_SESSION_HOURS", default=720, most=8760) or 1)
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["login", "name", "email"]},
    },
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

LANGUAGE_CODE = "ru"
LANGUAGES = [("ru", "Русский"), ("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# Served from where they are, with no collectstatic.
WHITENOISE_USE_FINDERS = True

LOG_REQUESTS = env.bool("SAUTOPS_LOG_REQUESTS", False)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "sautops.monitoring.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # A 4xx answer is the client's affair.
        "django.request": {"level": "ERROR"},
        "sautops.requests": {"level": "INFO"},
        "sautops.security": {"level": "INFO"},
    },
}
