#!/usr/bin/env python3
"""Flies multicover's drones through Crazyswarm2. See docs/controllers.md."""

import argparse

from multicover_relay.adapter import Adapter
from multicover_relay.program import needing, parse_arguments, run

NAMES_HELP = (
    "pass every <drone>/setpoint of these drones on as <drone>/cmd_position. "
    "Without names, all of multicover's drones fly by <drone>/cmd_full_state, and their motors are off on standby"
)


def choose_stack(has_names: bool) -> type[Adapter]:
    if has_names:
        from multicover_relay.stacks.crazyswarm2_positions import Crazyswarm2Positions

        return Crazyswarm2Positions
    from multicover_relay.stacks.crazyswarm2 import Crazyswarm2

    return Crazyswarm2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("drones", nargs="*", metavar="DRONE", help=NAMES_HELP)
    drones = parse_arguments(parser).drones
    with needing("crazyflie_interfaces", "Crazyswarm2"):
        stack = choose_stack(bool(drones))
    run("crazyswarm2_relay", stack, drones)


if __name__ == "__main__":
    main()
