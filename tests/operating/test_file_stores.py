"""A place for files that is outside the data folder: who may clean it, and S3."""

import re
import shutil
import tarfile
from io import BytesIO
from random import Random

import httpx
import pytest

from harness import Helper, ok, quadkeep

pytestmark = pytest.mark.embedded


def holding(server, content):
    uri = server.admin.create()
    ok(server.admin.upload(uri, "f", content, "application/octet-stream"))
    return uri


def repair(server):
    return ok(server.admin.post("/admin/verify?repair=true")).json()


def contents(folder):
    return sorted(path.read_bytes() for path in folder.glob("??/*"))


def backed_up_files(server):
    with tarfile.open(fileobj=BytesIO(ok(server.admin.get("/admin/backup")).content)) as backup:
        return sorted(backup.extractfile(name).read() for name in backup.getnames() if name.startswith("files/"))


@pytest.mark.slow
def test_a_restored_copy_and_the_live_site_each_clean_only_their_own_files(start, tmp_path):
    files = tmp_path / "files"
    live = start(files=files)
    old = holding(live, b"old")
    assert quadkeep("backup", tmp_path / "backup", "--data", live.data).returncode == 0
    holding(live, b"newer")
    assert quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "data-1", "--files", files).returncode == 0
    copy = start(files=files)
    holding(copy, b"the copy's")
    ok(copy.admin.write("delete", holding(copy, b"unused")))
    ok(live.admin.write("delete", old))

    assert [repair(site)["unused_files"] for site in (copy, live)] == [1, 1]
    assert contents(files) == backed_up_files(live) == [b"newer"]
    assert contents(next(files.glob("site-*"))) == backed_up_files(copy) == [b"old", b"the copy's"]
    assert (live.problems(), copy.problems(), copy.admin.download(old, "f").content) == ([], [], b"old")


@pytest.mark.slow
def test_files_that_another_site_may_need_stay_until_its_mark_is_deleted(start, tmp_path):
    files = tmp_path / "files"
    live = start(files=files)
    holding(live, b"old")
    live.stop()
    shutil.copytree(live.data, tmp_path / "data-1")
    next(files.glob("used-by-*")).unlink()  # As format version 1 left it.
    live.start()
    holding(live, b"newer")
    (live_mark,) = set(files.glob("used-by-*")) - {files / "used-by-unknown"}
    assert "used-by-unknown" in repair(live)["warnings"][0]
    (files / "used-by-unknown").unlink()

    copy = start(files=files)
    assert live_mark.name in repair(copy)["warnings"][0]
    assert (contents(files), backed_up_files(copy)) == ([b"newer", b"old"], [b"old"])
    live_mark.unlink()
    assert (repair(copy)["warnings"], contents(files)) == ([], [b"old"])


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    variables = {
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "EC2_METADATA_DISABLED": "true",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(f"AWS_{name}", value)
        patch.setenv("MOTO_RECORDER_FILEPATH", str(tmp_path_factory.mktemp("s3") / "requests"))
        s3 = Helper("moto_server", "-H", "127.0.0.1", "-p", "{port}")
        patch.setenv("AWS_ENDPOINT_URL", s3.url)
        yield s3
    s3.stop()


@pytest.mark.slow
def test_a_missing_bucket_is_refused_at_start(s3, tmp_path):
    result = quadkeep("serve", "--port", 0, "--data", tmp_path / "data", "--files", "s3://missing/files")
    assert (result.returncode, "the bucket 'missing' does not exist" in result.stderr) == (1, True)


@pytest.mark.slow
def test_a_small_range_of_a_file_on_s3_is_a_small_fetch(s3, start):
    ok(httpx.put(f"{s3.url}/bucket", trust_env=False))
    server, content = start(files="s3://bucket"), Random(1).randbytes(8_000_000)
    uri = holding(server, content)
    assert server.admin.download(uri, "f").content == content
    with httpx.Client(base_url=f"{s3.url}/moto-api/recorder", trust_env=False) as recorder:
        ok(recorder.post("/start-recording"))
        answer = server.admin.download(uri, "f", headers={"Range": "bytes=3000000-3000009"})
        ok(recorder.post("/stop-recording"))
        ranges = re.findall(r"bytes=(\d+)-(\d+)", recorder.get("/download-recording").text)
    assert answer.content == content[3_000_000:3_000_010]
    assert 10 <= sum(int(last) + 1 - int(first) for first, last in ranges) <= 300_000
    assert repair(server) == {"checked": 1, "problems": [], "unused_files": 0, "warnings": []}
