"""Against a server of our own on loopback, which answers with ObsPy."""

import io
import socket
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import obspy
import pytest

from codakc.readers import fdsn, web
from tests.support.archives import assert_same, classes


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        sample, url = self.server.sample, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        if url.path == "/fdsnws/event/1/query":
            self.answer(sample.events_file().read_bytes())
        elif url.path == "/fdsnws/station/1/query":
            circle = {name: float(query[name]) for name in ("latitude", "longitude", "maxradius")}
            times = {name: obspy.UTCDateTime(query[name]) for name in ("starttime", "endtime")}
            body = io.BytesIO()
            sample.inventory.select(**circle, **times).write(
                body, "STATIONXML", level=query["level"]
            )
            self.answer(body.getvalue())
        else:
            self.send_error(404)

    def do_POST(self):
        lines = self.rfile.read(int(self.headers["Content-Length"])).decode().splitlines()
        trouble = self.server.troubles.pop(0) if self.server.troubles else None
        if self.path != "/fdsnws/dataselect/1/query":
            return self.answer(b"", 301, Location="/fdsnws/dataselect/1/query")
        if isinstance(trouble, int):
            return self.answer(b"" if trouble == 204 else b"Not now", trouble)
        if isinstance(trouble, tuple):
            return self.answer(b"Not now", trouble[0], **{"Retry-After": trouble[1]})
        if status := self.server.refuses(lines):
            return self.answer(b"Refused", status)
        body = io.BytesIO()
        for line in lines:
            network, station, location, channel, *span = line.split(" ")
            assert location == "--"
            found = self.server.sample.stream.select(network, station, "", channel)
            if found := found.slice(*map(obspy.UTCDateTime, span)):
                found.write(body, "MSEED")
        raw = b"<html>Log in</html>" if trouble == "page" else body.getvalue()
        return self.answer(
            raw, 200 if raw else 204, missing={"cut": 512, "huge": 10**10}.get(trouble, 0)
        )

    def answer(self, body, status=200, missing=0, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body) + missing}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def direct_and_impatient(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(web, "RETRIES", web.RETRIES.new(backoff_factor=0))


@pytest.fixture
def server(sample):
    with HTTPServer(("127.0.0.1", 0), Service) as server:
        server.sample, server.troubles = sample, []
        server.refuses = lambda lines: None
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_all_three_services(sample, clean, server, monkeypatch):
    monkeypatch.setattr(fdsn, "STREAMS_PER_REQUEST", 4)
    events = f"{server.url}/fdsnws/event/1/query?minmagnitude=5"
    event = sample.measure(events=events, inventory=f"{server.url}/fdsnws/", waveforms=server.url)
    assert_same(event, clean)


@pytest.mark.parametrize("troubles", [[503, 429], ["cut"]])
def test_a_passing_failure_is_tried_again(sample, clean, server, troubles):
    server.troubles = list(troubles)
    assert_same(sample.measure(waveforms=server.url), clean)


@pytest.mark.parametrize("status", [401, 403])
def test_a_restricted_station_costs_only_itself(sample, clean, server, caplog, status):
    server.refuses = lambda lines: any(" TNS " in line for line in lines) and status
    expected = {stream: found for stream, found in classes(clean).items() if "TNS" not in stream}
    assert classes(sample.measure(waveforms=server.url)) == expected
    assert f"GR.TNS..HHZ is restricted (status {status})" in caplog.text


def test_a_request_that_is_too_large_is_split(sample, clean, server):
    server.refuses = lambda lines: len(lines) > 4 and 413
    assert_same(sample.measure(waveforms=server.url), clean)
    server.refuses = lambda lines: 413
    assert "status 413" in sample.refusal(waveforms=server.url)


def test_retry_after_is_obeyed_however_often(sample, clean, server, monkeypatch):
    waits_s = []
    monkeypatch.setattr(web.time, "sleep", waits_s.append)
    date = formatdate(time.time() + 200, usegmt=True)
    server.troubles = [(429, "7"), (503, "30"), (429, "0"), (503, date), (503, "soon")]
    assert_same(sample.measure(waveforms=server.url), clean)
    assert waits_s == [7, 30, 1, pytest.approx(200, abs=60), 0]


def test_a_redirect_keeps_the_list_of_streams(sample, server):
    event = sample.measure("--streams=GR.BUG", waveforms=f"{server.url}/old")
    assert list(classes(event)) == ["GR.BUG..HHZ"]


def test_no_data_is_a_reason(sample, server):
    server.troubles = [204]
    assert sample.measure(waveforms=server.url)["reason"] == "no_data"


@pytest.mark.parametrize(
    ("troubles", "message"),
    [
        ([503] * 3, "status 503 Service Unavailable: 'Not now'"),
        ([400], "status 400"),
        ([(429, "3600")], "asks to wait 3600 s"),
        (["cut"] * 3, "cut short"),
        (["page"], "not with miniSEED"),
        (["huge"], "more than 1000 MB"),
    ],
)
def test_a_lasting_failure_ends_the_run(sample, server, troubles, message):
    server.troubles = list(troubles)
    output = sample.folder / "out.json"
    assert message in sample.refusal(f"--output={output}", waveforms=server.url)
    assert not output.exists()


def test_wrong_addresses(sample, server):
    assert "needs a whole query" in sample.refusal(events=server.url)
    assert "status 404" in sample.refusal(inventory=f"{server.url}/elsewhere")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "refused" in sample.refusal(waveforms=f"http://127.0.0.1:{deaf.getsockname()[1]}")
