"""Starts an installed `lbkconv serve`, and uses what must have come with it: the page, the examples, the plug-in."""

import json
import re
import subprocess
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener

server = subprocess.Popen([sys.argv[1], "serve", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True)


def ask(address, method="GET"):
    with build_opener(ProxyHandler({})).open(Request(url + address, method=method), timeout=60) as answer:
        return answer.read()


def result_of(address):
    job = json.loads(ask(address, "POST"))
    while job["state"] in ("queued", "running"):
        time.sleep(0.1)
        job = json.loads(ask(f"api/jobs/{job['id']}?lang=de"))
    assert job["state"] == "done", job
    return job["id"], job["result"]


try:
    url = re.search(r"http://\S+/", server.stdout.readline())[0]
    assert b"<html" in ask("")
    job_id, result = result_of("api/check?example=valid")
    assert result["verdict"].startswith("Gültig"), result
    assert result_of(f"api/jobs/{job_id}/fix")[1]["valid"]
    assert not result_of("api/check?example=faulty")[1]["valid"]
    job_id, _ = result_of("api/import?example=office")
    assert result_of(f"api/jobs/{job_id}/build")[1]["valid"]
    assert ask("api/qgis-plugin").startswith(b"PK")
    ask("api/quit", "POST")
    assert server.wait(30) == 0
finally:
    server.kill()
