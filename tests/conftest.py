import pytest
from hypothesis import settings

import symrel as sr

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def english():
    yield
    sr.set_language("en")
