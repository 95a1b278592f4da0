"""`replay` on bags that another program wrote, and its report in a browser."""

import html
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rig import PROGRAMS

TABLE = Path(__file__).parents[2] / "examples" / "tracks.csv"
JUDGE_PYTHON = os.environ.get("MULTICOVER_JUDGE_PYTHON", sys.executable)
BROWSER = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
# Uses the page as a reader would, and leaves what it saw in the title.
READER = """<script>
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const seen = { runs: texts("#summary button"), charts: texts("#charts h2").length };
slider.value = 5;
slider.dispatchEvent(new Event("input"));
Object.assign(seen, { clock: texts("#clock"), drones: texts(".drone") });
Object.assign(seen, { ids: texts(".asset"), calm: texts("#loss-count") });
document.querySelectorAll("#summary button")[1].click();
document.querySelector("#losses button").click();
Object.assign(seen, { lost: texts("#losses td")[1], rings: texts(".short").length, images: texts("img").length });
document.title = JSON.stringify(seen);
</script>"""


def replay(folder, source, parameters, *options):
    file = folder / "lab.yaml"
    file.write_text(json.dumps({"/**": {"ros__parameters": {"refine.enabled": False, **parameters}}}))
    command = [PROGRAMS / "multicover", "replay", source, "--params", file, *options]
    return subprocess.run(command, check=True, capture_output=True, text=True, cwd=folder)


@pytest.mark.parametrize(
    "kind", ["MCAP NONE assets", "MCAP STORAGE tf", "MCAP FILE assets", "SQLITE3 MESSAGE tf", "SQLITE3 FILE assets"]
)
def test_a_bag_replays_exactly_like_its_table(tmp_path, kind):
    writer = Path(__file__).parent / "write_bag.py"
    subprocess.run([JUDGE_PYTHON, "-I", writer, TABLE, tmp_path / "bag", *kind.split()], check=True)
    frames = {"asset_frames": ["kilobot*"]} if kind.endswith("tf") else {}
    assert replay(tmp_path, "bag", frames, "--trace", "bag.csv").stderr == ""
    replay(tmp_path, TABLE, {"kappa.assets.kilobot0": 2}, "--trace", "table.csv")
    assert (tmp_path / "bag.csv").read_bytes() == (tmp_path / "table.csv").read_bytes()


@pytest.mark.skipif(not BROWSER, reason="neither chromium nor google-chrome is on the PATH")
def test_the_report_in_a_browser(tmp_path):
    name = "</script><img src=x>&amp;"
    (tmp_path / "one.csv").write_text("t,id,x,y\n" + "".join(f"{step / 2},{name},1,1\n" for step in range(21)))
    replay(tmp_path, "one.csv", {"drones": ["d1"]}, "--vary", "kappa.default=1,2", "--report", "page.html")
    page = tmp_path / "page.html"
    page.write_text(page.read_text() + READER)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
    options = ["--headless", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}", *quiet]
    options += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [BROWSER, *options, "--dump-dom", page.as_uri()]
    # The private ROS 2 brings libraries of its own.
    environment = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
    dom = subprocess.run(command, check=True, capture_output=True, text=True, env=environment, timeout=120).stdout
    assert json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1])) == {
        "runs": ["kappa.default=1", "kappa.default=2"],
        "charts": 3,
        "clock": ["5.0 of 10.0 s"],
        "drones": ["d1"],
        "ids": [name],
        "calm": ["Cover was never lost."],
        "lost": name,
        "rings": 1,
        "images": 0,
    }
