"""Django settings, all from the environment. docs/reference/deployment.md lists every variable."""

from pathlib import Path
from typing import Any

import dj_database_url
from csp.constants import NONE, SELF

from operator_ui import environment as env
from operator_ui.redis_address import read_redis_address

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "static").is_dir() else PACKAGE_DIR.parent
DATA_DIR = env.data_folder()

DEBUG = env.flag("FLOWFRONT_DEBUG")
SECRET_KEY = env.secret_key()

# Storage and messaging

DATABASES: dict[str, Any]
if env.url("DATABASE_URL", "postgresql", "postgres"):
    DATABASES = {"default": dj_database_url.parse(env.text("DATABASE_URL"))}
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / env.SQLITE_FILE,
            "OPTIONS": {
                # The log grows while a backup reads, and without a limit would stay that large.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL; "
                f"PRAGMA journal_size_limit={64 * 2**20}",
                # A transaction that starts as a reader cannot wait for the write lock; it fails.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
            },
        }
    }
# Requests that one server works on at once. Each has a thread and a connection to the database.
MAX_ACTIVE_REQUESTS = env.whole_number("FLOWFRONT_MAX_ACTIVE_REQUESTS", 16)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_redis = read_redis_address()
REDIS_URL, REDIS_OPTIONS = _redis.url, _redis.options
CHANNEL_LAYERS: dict[str, Any] = {}
if REDIS_URL:
    # The layer blocks on Redis for 5 s at a time, which the socket has to outlast.
    _patient = {"socket_timeout": max(15, REDIS_OPTIONS.get("socket_timeout", 0))}
    CHANNEL_LAYERS["default"] = {
        "BACKEND": "channels_redis.core.RedisChannelLayer",
        "CONFIG": {
            "hosts": [{"address": REDIS_URL, **REDIS_OPTIONS, **_patient}],
            "prefix": "flowfront",
            "expiry": 10,
            "group_expiry": 60,
        },
    }

# Jobs

JOB_LIMITS = {
    "active_jobs_per_user": env.whole_number("FLOWFRONT_MAX_ACTIVE_JOBS", 100),
    "batch_runs": env.whole_number("FLOWFRONT_MAX_BATCH_RUNS", 100),
    "job_seconds": env.whole_number("FLOWFRONT_MAX_JOB_SECONDS", 3600),
    "job_attempts": env.whole_number("FLOWFRONT_MAX_JOB_ATTEMPTS", 3),
    "run_paths": env.whole_number("FLOWFRONT_MAX_RUN_PATHS", 1_000_000),
    "population_paths": env.whole_number("FLOWFRONT_MAX_POPULATION_PATHS", 50_000_000),
}
HEARTBEAT_TIMEOUT_S = env.whole_number("FLOWFRONT_HEARTBEAT_TIMEOUT_SECONDS", 30, least=3)
WARM_UP = env.flag("FLOWFRONT_WARM_UP", True)
DEMO_COUNTERS = env.flag("FLOWFRONT_DEMO_COUNTERS", True)

# Applications

INSTALLED_APPS = [
    "operator_ui.apps.FlowfrontConfig",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "operator_ui.apps.LoginsConfig",
    "csp",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "operator_ui.middleware.answer_health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "operator_ui.middleware.explain_failures",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "operator_ui.urls"
ASGI_APPLICATION = "operator_ui.asgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
# Files are served from where they are installed, under their own names, so browsers revalidate.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0
WHITENOISE_ALLOW_ALL_ORIGINS = False
TIME_ZONE = "UTC"
USE_I18N = False

# Access

AUTH_USER_MODEL = "flowfront.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGIN_LOCKOUT_MINUTES = 15
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = LOGIN_LOCKOUT_MINUTES / 60
# By the pair, so that a stranger cannot lock a user out, nor one user a whole office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_CALLABLE = "operator_ui.access.views.locked_out"

PUBLIC_URL = env.url("FLOWFRONT_PUBLIC_URL", "https", "http")
PUBLIC_ORIGIN = f"{PUBLIC_URL.scheme}://{PUBLIC_URL.netloc}" if PUBLIC_URL else ""
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.words("FLOWFRONT_ALLOWED_HOSTS")]
HOSTS_ARE_NAMED = bool(PUBLIC_URL or env.words("FLOWFRONT_ALLOWED_HOSTS"))
CSRF_TRUSTED_ORIGINS = [PUBLIC_ORIGIN] if PUBLIC_URL else []
TRUSTED_PROXIES = env.words("FLOWFRONT_TRUSTED_PROXIES")
if PUBLIC_URL:
    ALLOWED_HOSTS.append(PUBLIC_URL.hostname or "")
    TRUSTED_PROXIES = TRUSTED_PROXIES or ["127.0.0.1", "::1"]
if PUBLIC_URL and PUBLIC_URL.scheme == "https":
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = env.whole_number("FLOWFRONT_HSTS_SECONDS", 31_536_000, least=0)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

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
MAX_REQUEST_BYTES = env.whole_number("FLOWFRONT_MAX_REQUEST_MB", 256) * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_REQUEST_BYTES
# A week of matrices is 2,016 files.
DATA_UPLOAD_MAX_NUMBER_FILES = 10_000
FILE_UPLOAD_HANDLERS = ["operator_ui.imports.spooling.SpoolingUploadHandler"]

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "operator_ui.access.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["operator_ui.access.permissions.OperatorWrites"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["operator_ui.api.parsing.StorableJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "operator_ui.api.listing.Paging",
    "DEFAULT_FILTER_BACKENDS": ["operator_ui.api.listing.ListFilters"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "operator_ui.api.errors.error_response",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Flowfront API",
    "DESCRIPTION": "Import a network and its traffic, assess the risk, plan, approve and export.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # A released name, which would otherwise change whenever another field shares its values.
    "ENUM_NAME_OVERRIDES": {
        "PathAlgorithmsEnum": ["ksp", "ksredp"],
        "AlgorithmEnum": ["ospf", "ecmp"],
        "ReplanAlgorithmEnum": ["lp", "era", "hybrid"],
        "KindEnum": "operator_ui.models.jobs.Job.Kind",
        "ChangeEnum": ["added", "removed", "changed"],
        "UnitEnum": ["Mbps", "ms", "fraction", "count", "cost"],
        "DifferenceKindEnum": ["link", "node", "traffic"],
    },
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "operator_ui": {"level": "INFO"},
    },
}
