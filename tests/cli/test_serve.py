"""`lbkconv serve` and `lbkconv-app`, as processes of their own."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from lbkconv.web import server
from lbkconv.web.settings import Settings
from tests.serving import Client
from tests.support import run_cli

# As under pythonw.exe. The browser's stand-in quits the server.
WITHOUT_CONSOLE = """
import sys, webbrowser
from tests.serving import Client
from lbkconv.web import launcher, server
server.USUAL_PORT = 0
sys.stdin = sys.stdout = sys.stderr = None
webbrowser.open = lambda url: Client(url).post("api/quit")
launcher.main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send this signal")
def test_serve_prints_its_address_and_leaves_nothing_behind(tmp_path):
    command = [sys.executable, "-m", "lbkconv", "serve", "--port", "0", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            assert Client(url).post("api/check?example=valid").status_code == 202
            assert list(tmp_path.iterdir())
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0
    assert list(tmp_path.iterdir()) == []


def test_the_launcher_needs_no_console_and_quits_from_the_page(pytestconfig):
    command = [sys.executable, "-c", WITHOUT_CONSOLE]
    assert subprocess.run(command, cwd=pytestconfig.rootpath, timeout=120, check=False).returncode == 0


def test_a_taken_port_is_an_error_only_if_it_was_asked_for(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = run_cli("serve", "--port", port, "--no-browser")
        assert status == 2
        assert f"cannot listen on 127.0.0.1, port {port}" in err

        monkeypatch.setattr(server, "USUAL_PORT", port)
        idle = server.Server(Settings(), idle_seconds=0.01)
        assert idle.port != port
        idle.run()  # it ends by itself


@pytest.mark.parametrize("option", ["--modeldir", "--catalog"])
def test_a_wrong_path_is_told_at_the_start(option, tmp_path):
    status, _, err = run_cli("serve", "--port", 0, "--no-browser", option, tmp_path / "absent")
    assert status == 2
    assert "does not exist" in err
