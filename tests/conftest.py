import os

import pytest
from hypothesis import settings

from tests.support.api import Api, serving

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def api():
    """The service, in process."""
    with serving() as client:
        yield Api(client)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("VIEWPIPE_TESTS_MUST_RUN"):
        report.outcome, report.longrepr = "failed", f"No test may skip here: {report.longrepr}"
    return report
