"""Tests of the room's boxes: how they are set in flight, avoided, reported and drawn."""

import math

from multicover.msg import Coverage
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rig import xyz
from visualization_msgs.msg import Marker, MarkerArray

# The least distance between a setpoint and a box: `drone_radius` plus the default of `obstacle_clearance`.
RADIUS, LEAST = 0.2, 0.3
ARENA = {"min": [-3.0, -3.0], "max": [12.0, 8.0]}


def change(rig, name, value=None):
    """Sets one parameter, or deletes it if there is no value."""
    parameter = Parameter(name, value=value).to_parameter_msg()
    return rig.call(SetParameters, "set_parameters", parameters=[parameter]).results[0]


def declare(rig, name, low, high):
    assert change(rig, f"obstacle.{name}.min", low).successful
    assert change(rig, f"obstacle.{name}.max", high).successful


def gap(place, low, high):
    return math.hypot(*(max(a - at, 0.0, at - b) for at, a, b in zip(place, low, high, strict=True)))


def shown(arrays, namespace):
    markers = [marker for array in arrays[-1:] for marker in array.markers]
    return [marker for marker in markers if marker.ns == namespace and marker.action == Marker.ADD]


def test_a_wall_that_is_declared_in_flight_is_drawn_and_flown_around(rig):
    arrays = rig.record(MarkerArray, "markers")
    rig.fly(arena=ARENA, drone_radius=RADIUS)
    wall = [7.5, -2.0, 0.0], [8.0, 2.0, 20.0]
    declare(rig, "wall", *wall)
    rig.wait(lambda: "the box is not avoided yet" in rig.log)
    rig.wait(lambda: [marker.text for marker in shown(arrays, "obstacle_names")] == ["wall"])
    for marker in shown(arrays, "obstacles"):
        assert {(point.x, point.y) for point in marker.points} == {(x, y) for x in (7.5, 8.0) for y in (-2.0, 2.0)}

    rig.robots["r3"] = (9.5, 0.0)
    rig.wait(lambda: any(math.dist(place[:2], (9.5, 0.0)) < 0.1 for place in rig.poses.values()))
    setpoints = [xyz(message.pose.position) for sent in rig.setpoints.values() for message in sent]
    assert min(gap(place, *wall) for place in setpoints) >= LEAST
    rig.check_stream()

    assert change(rig, "obstacle.wall.min").successful and change(rig, "obstacle.wall.max").successful
    rig.wait(lambda: not shown(arrays, "obstacles"))


def test_a_robot_under_a_shelf_is_not_counted_as_covered_and_the_shelf_is_named(rig):
    messages = rig.record(Coverage, "coverage")
    rig.fly(arena=ARENA, drone_radius=RADIUS)
    # A robot this deep under the shelf is out of every beam.
    declare(rig, "shelf", [5.0, -1.0, 0.1], [7.0, 1.0, 0.15])
    rig.wait(lambda: 'no drone can reach "r3": obstacle.shelf is in the way' in rig.health["message"])
    rig.wait(lambda: {asset.id for it in messages[-1:] for asset in it.assets if not asset.drones} == {"r3"})


def test_a_bad_box_is_refused_with_its_cause_and_the_flight_goes_on(rig):
    rig.fly(arena=ARENA, floor_z=-0.75, drone={"a": {"pad": [0.0, -2.5]}})
    refusals = [
        ([1.0, 1.0, 0.0], [2.0, math.nan, 1.0], "must be [x, y, z]"),
        ([1.0, 1.0, 0.0], [2.0, 0.5, 1.0], "must be below obstacle.bad.max"),
        ([-0.5, -3.0, -0.75], [0.5, -2.0, 0.0], "drone.a.pad lies inside obstacle.bad"),
        ([-9.0, -9.0, 0.3], [20.0, 20.0, 20.0], "leave no place in the arena"),
    ]
    for low, high, cause in refusals:
        assert change(rig, "obstacle.bad.min", low).successful
        result = change(rig, "obstacle.bad.max", high)
        assert not result.successful and cause in result.reason
    rig.wait_ticks(10)
    assert rig.covers()
