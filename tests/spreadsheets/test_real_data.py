"""A whole public data set goes out as a sheet, and comes back as no change."""

import pytest

from harness import ok
from harness.sites import load_eagle_i, load_geology, load_vivo
from spreadsheets.files import rows_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("load", "format"), [(load_eagle_i, "xlsx"), (load_vivo, "ods"), (load_geology, "csv")])
def test_an_untouched_download_changes_nothing(start, real_data, load, format):
    admin = load(start(), real_data).admin
    sheet = ok(admin.get("/search", params={"format": format, "limit": 500})).content
    report = ok(admin.post("/import", files={"file": (f"all.{format}", sheet)})).json()
    assert (report["created"], report["replaced"], report["warnings"]) == (0, 0, [])
    assert report["unchanged"] == len(rows_of(sheet, format)) - 1 > 20
