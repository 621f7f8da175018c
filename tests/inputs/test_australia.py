import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import popkit as pk
from popkit.cli import main
from popkit.inputs import australia

CONTENT = b"simulated data " * 1000


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A local stand-in for the repository. Its `body` is what it sends."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.server.body else 404)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(self.server.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as local:
        threading.Thread(target=local.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("POPKIT_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(australia, "URL", f"http://127.0.0.1:{local.server_port}/")
        monkeypatch.setattr(australia, "HASHES", {"a.rda": hashlib.sha256(CONTENT).hexdigest()})
        yield local
        local.shutdown()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (CONTENT[:500], "Could not download"),
        (CONTENT.upper(), "SHA-256"),
        (b"", "Could not download"),
    ],
    ids=["cut short", "altered", "missing"],
)
def test_a_bad_transfer_leaves_nothing_and_can_be_retried(server, tmp_path, capsys, body, message):
    server.body = body
    assert main(["fetch", "australia"]) == 2
    assert message in capsys.readouterr().err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    with pytest.raises(pk.InputError, match="popkit fetch australia"):
        pk.australia()
    server.body = CONTENT
    assert main(["fetch", "australia"]) == 0
    assert (tmp_path / "data/australia/a.rda").read_bytes() == CONTENT


def test_australia_agrees_with_the_r_package(validation):
    """The values are those of R's demography 2.0.1 on the same files."""
    data = pk.australia()
    e0 = pk.life_expectancy(data).sel(year=[1950, 1980, 2003]).T
    np.testing.assert_allclose(e0, [[71.63, 78.13, 83.18], [66.49, 71.00, 78.34]], atol=0.05)
    tfr = data["fertility"].sel(year=[1921, 1961, 2003]).sum("age")
    np.testing.assert_allclose(tfr, [3.109, 3.561, 1.747], atol=0.001)
    assert data["exposure"].sel(year=2003).sum() == 19_881_469
    fit = pk.lee_carter(np.log(data["death_rate"].sel(year=slice(1950, 2003), sex="female")))
    np.testing.assert_allclose([fit.share, *fit.k[[0, -1]]], [0.878, 51.14, -55.43], rtol=0.001)
    np.testing.assert_allclose(fit.b[[0, 40, 80]], [0.01729, 0.01017, 0.00823], atol=1e-5)
    since = {"mortality": 1950, "fertility": 1921, "migration": 1973}
    models = pk.PopulationModel(data, 2003, since=since).models
    for name, share in {
        "female mortality": 0.962,
        "male mortality": 0.936,
        "fertility": 0.648,
        "female migration": 0.609,
        "male migration": 0.537,
    }.items():
        allowed = 0.05 if "migration" in name else 0.02
        assert models[name].shares[0] == pytest.approx(share, abs=allowed)
