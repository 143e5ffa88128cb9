"""Opening a report in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
WATCH = """<script>
window.faults = [];
window.alert = (text) => faults.push(`alert: ${text}`);
addEventListener("error", (event) => faults.push(event.message ?? "failed to load"), true);
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
</script>"""
PROBE = """<script>
addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const ids = () => all("#stock-table tbody button").map((button) => button.textContent);
  const type = (text) => {
    document.getElementById("search").value = text;
    document.getElementById("search").dispatchEvent(new Event("input"));
  };
  const sortBy = (title) =>
    all("#stock-table th button").find((it) => it.textContent === title).click();
  const answer = (() => { BODY })();
  document.body.innerHTML = "<pre id='answer'></pre>";
  document.getElementById("answer").textContent = JSON.stringify({ answer, faults });
});
</script>"""


def ask(report, body, scratch):
    """What the JavaScript function body returns on the loaded page, which must raise no error."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    page = scratch / "page.html"
    text = report.read_text().replace("</head>", f"{WATCH}</head>", 1)
    page.write_text(text + PROBE.replace("BODY", body))
    command = [chromium, *FLAGS, f"--user-data-dir={scratch / 'profile'}", "--dump-dom"]
    if os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium will not start as root otherwise
    dom = subprocess.run([*command, page.as_uri()], capture_output=True, text=True, timeout=300)
    found = re.search(r'<pre id="answer">(.*?)</pre>', dom.stdout, re.DOTALL)
    assert found, dom.stderr[-2000:]
    reply = json.loads(html.unescape(found[1]))
    assert reply["faults"] == []
    return reply["answer"]
