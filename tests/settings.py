"""The product's settings, kept away from the developer's own data folder, database and broker."""

import os
import tempfile
from unittest import mock

from tests.support.environment import clean_environment

_data_folder = tempfile.TemporaryDirectory(prefix="flowfront-tests-")
_environment = clean_environment(
    FLOWFRONT_DATA_DIR=_data_folder.name, FLOWFRONT_SECRET_KEY="for-tests-only"
)

with mock.patch.dict(os.environ, _environment, clear=True):
    from operator_ui import settings as _product

globals().update({name: value for name, value in vars(_product).items() if name.isupper()})

# A file, as in use: jobs reach the database from a second thread.
_product.DATABASES["default"]["TEST"] = {"NAME": str(_product.DATA_DIR / "test.sqlite3")}
(_product.DATA_DIR / "broker").mkdir()
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
