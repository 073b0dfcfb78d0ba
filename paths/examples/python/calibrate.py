"""Measures rest and full strength, the two ends of /muscle/level, and shows the result.

biosc --simulate --control 5001
python3 calibrate.py
"""

import argparse
import socket
import sys
import time
from collections import Counter
from collections.abc import Iterator

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg
from pythonosc.osc_packet import OscPacket

MEASURING_S = 3  # biosc measures for 2 s, or longer after a gap
RATE_HZ = 100  # of /muscle/activity
PATIENCE_S = 10
POSES = {"rest": "Relax", "max": "Tense the muscle as hard as you will in playing"}


class Refusal(Exception):
    """biosc has answered /biosc/error."""


class Control:
    """biosc's control port on this machine. Answers come back to the same socket."""

    def __init__(self, port: int) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.connect(("127.0.0.1", port))

    def messages(self, seconds: float) -> Iterator[OscMessage]:
        """Yields what arrives in the next seconds, in bundles or not."""
        end = time.monotonic() + seconds
        while (left_s := end - time.monotonic()) > 0:
            self.socket.settimeout(left_s)
            try:
                datagram = self.socket.recv(65536)
            except TimeoutError:
                return
            yield from (timed.message for timed in OscPacket(datagram).messages)

    def command(self, address: str, *arguments: str) -> None:
        """Sends a command and waits until biosc has accepted it."""
        self.socket.send(build_msg(address, list(arguments)).dgram)
        for message in self.messages(PATIENCE_S):
            if message.address == "/biosc/ok":
                return
            if message.address == "/biosc/error":
                raise Refusal(f"biosc refused {address}: {message.params[1]}")
        raise TimeoutError


def subscribe(control: Control, unit: list[str]) -> str:
    """Asks for the activity and the outcome of calibrations, and returns the pattern."""
    paths = "/muscle/{activity,calibrated}"
    try:
        pattern = f"/{unit[0] if unit else '*'}{paths}"
        control.command("/biosc/subscribe", pattern)
    except Refusal:
        pattern = paths  # a lone probe has no name in its addresses
        control.command("/biosc/subscribe", pattern)
    return pattern


def watch(control: Control, unit: list[str], seconds: int) -> list[int]:
    """Shows the activity for some seconds of signal, however late Wi-Fi brings them.

    Returns the number of channels that each unit has calibrated meanwhile.
    """
    pattern = subscribe(control, unit)
    meters: dict[str, str] = {}
    counts: Counter[str] = Counter()
    calibrated = []
    for message in control.messages(seconds + PATIENCE_S):
        if message.address.endswith("/muscle/calibrated"):
            calibrated.append(message.params[1])
        elif message.address.endswith("/muscle/activity"):
            path, activity = message.address, message.params[0]
            meters[path] = f"{path} {activity:.2f} {'#' * round(20 * activity):20}"
            print(*meters.values(), end="\r", flush=True)
            counts[path] += 1
            if min(counts.values()) > seconds * RATE_HZ:
                break
    else:
        sys.exit("\nthe muscle signal is missing: is the probe streaming EMG?")
    print()
    control.command("/biosc/unsubscribe", pattern)
    return calibrated


def measure(control: Control, unit: list[str], end: str) -> bool:
    input(f"{POSES[end]}, press Enter, and stay so for {MEASURING_S} s. ")
    control.command("/biosc/calibrate", end, *unit)
    channels = watch(control, unit, MEASURING_S)
    print(f"Channels with a new {end}:", *channels)
    return min(channels, default=0) > 0


def calibrate(control: Control, unit: list[str]) -> None:
    for end in POSES:
        while not measure(control, unit, end):
            print("That has failed, and biosc's own output says why. Once more:")
    input("Enter tries it. ")
    watch(control, unit, seconds=4)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--port", type=int, default=5001, help="default: 5001")
    parser.add_argument("--unit", help="such as muovi1; by default all")
    parser.add_argument("--auto", action="store_true", help="undo the calibration")
    options = parser.parse_args()
    if not 0 < options.port < 65536:
        parser.error(f"port {options.port} is not between 1 and 65535")
    unit = [options.unit] if options.unit else []

    try:
        control = Control(options.port)
        if options.auto:
            control.command("/biosc/calibrate", "auto", *unit)
            print("The levels find rest and maximum by themselves again.")
        else:
            calibrate(control, unit)

    except Refusal as refusal:
        sys.exit(str(refusal))
    except (ConnectionError, TimeoutError):
        sys.exit(f"no answer: does biosc run with --control {options.port}?")
    except (EOFError, KeyboardInterrupt):
        sys.exit("\nstopped: what was measured so far holds, and --auto undoes it")


if __name__ == "__main__":
    main()
