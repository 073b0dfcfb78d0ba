"""The Python examples, on the real python-osc, against the real biosc."""

import re
import socket
import sys
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.image import imread

EXAMPLES = Path("paths/examples/python")
LISTENER = (EXAMPLES / "listen.py").read_text()


def test_the_readme_shows_the_ten_line_listener():
    assert len(LISTENER.splitlines()) == 10
    assert textwrap.indent(LISTENER, "    ") in Path("README.md").read_text()


def test_the_listener_shows_rest_and_bursts(start, free_port):
    port = free_port()
    assert LISTENER.count("5000") == 1
    listener = start(sys.executable, "-c", LISTENER.replace("5000", str(port)))
    start("biosc", "--simulate", "--osc", port)
    rest, onset, burst = r"0\.0\d #{0,6}", r"onset [01]\.\d\d", r"0\.[2-9]\d #{12,}"
    for line in rest, onset, burst:
        listener.await_output(re.compile(f"^{line}$", re.MULTILINE).search)
    assert "Traceback" not in listener.output


def share_of(colour, picture):
    return np.mean(np.abs(picture[..., :3] * 255 - colour).max(axis=-1) < 12)


def test_the_plot_draws_the_named_unit(start, free_port, tmp_path):
    port, file = free_port(), tmp_path / "plot.png"
    options = ["--port", port, "--prefix", "/arm", "--save", file]
    plot = start(
        "env", "MPLBACKEND=agg", sys.executable, EXAMPLES / "plot.py", *options
    )
    plot.await_output("listening")
    only = "only=/arm/muscle/*,/arm/status"
    start(
        "biosc", "--simulate", "--device", "muovi,name=arm", "--osc", f"{port}?{only}"
    )
    assert "Traceback" not in plot.await_exit(0)

    # The colour bar and the legend, on the right, have all the colours without any data.
    picture = imread(file)
    levels, activity = picture[50:330, 100:700], picture[360:, 100:700]
    rest, line, mark = (68, 1, 84), (31, 119, 180), (255, 127, 14)
    assert 0.2 < share_of(rest, levels) < 0.98
    assert share_of(line, activity) > 0
    assert share_of(mark, activity) > 0


def test_the_plot_names_a_port_that_is_taken(start):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        plot = start(
            "env",
            "MPLBACKEND=agg",
            sys.executable,
            EXAMPLES / "plot.py",
            "--port",
            port,
        )
        assert f"cannot listen on port {port}" in plot.await_exit(1)


def test_calibration_without_biosc_names_the_cure(start, free_port):
    port = free_port()
    script = start(sys.executable, EXAMPLES / "calibrate.py", "--port", port, "--auto")
    assert f"--control {port}" in script.await_exit(1)


def test_calibration_sets_both_ends(start, free_port, tmp_path):
    """Probes in turn play a tone: weak, too weak for a maximum, strong, and half-way."""
    link, port = f"127.0.0.1:{free_port(socket.SOCK_STREAM)}", free_port()
    device = f"muovi:{link},web=off"
    biosc = start("biosc", "--device", device, "--osc", free_port(), "--control", port)
    script = start(sys.executable, EXAMPLES / "calibrate.py", "--port", port)

    def hold(counts, until):
        tone = tmp_path / "tone.txt"
        wave = counts * np.sin(2 * np.pi * 125 * np.arange(30 * 2000) / 2000)
        np.savetxt(tone, wave, fmt="%.0f")
        connections = biosc.output.count("streaming")
        probe = start("biosc-sim", f"muovi:{link}", "--play", tone)
        biosc.await_output(lambda text: text.count("streaming") > connections)
        script.type("\n")
        script.await_output(until)
        return probe.process

    script.await_output("Relax")
    hold(20, until="Tense").kill()
    biosc.await_output("rest is calibrated on 32 of 32 channels")
    hold(20, until="That has failed").kill()
    hold(1020, until="Enter tries it").kill()
    biosc.await_output("max is calibrated on 32 of 32 channels")
    hold(520, until=lambda _: script.process.poll() is not None)
    shown = re.findall(r"/muscle/activity (\S+)", script.await_exit(0))
    assert abs(float(shown[-1]) - 0.5) < 0.05

    start(
        sys.executable, EXAMPLES / "calibrate.py", "--port", port, "--auto"
    ).await_exit(0)
    biosc.await_output("follows rest and max by itself")


def test_calibration_passes_on_a_refusal(start, free_port):
    port = free_port()
    biosc = start("biosc", "--simulate", "--osc", free_port(), "--control", port)
    biosc.await_output("streaming")
    options = ["--port", port, "--unit", "elbow", "--auto"]
    output = start(sys.executable, EXAMPLES / "calibrate.py", *options).await_exit(1)
    assert re.search("refused /biosc/calibrate: .*elbow", output)
