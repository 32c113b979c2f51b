"""A differential robot in SDF: a cylinder on two wheels and two casters, scaled to its track."""

import math
from xml.sax.saxutils import escape

from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.simulation.bodies import lidar
from hybrid_gd_ros.simulation.bodies.mujoco_model import MASS, TRACK, WHEEL_RADIUS

TOP = 0.19  # [m]; every body is at least this tall, so that every lidar sees it
LIDAR_HEIGHT = 0.17  # [m]
POSE_RATE = 50  # [Hz]


def gz_topic(name: str, what: str) -> str:
    """Name a robot's topic in Gazebo."""
    return f"/model/{name}/{what}"


def _inertial(mass: float, gyration: float, pose: str = "0 0 0") -> str:
    moments = "".join(f"<i{a}>{mass * gyration**2:.6g}</i{a}>" for a in ("xx", "yy", "zz"))
    return (
        f"<inertial><pose>{pose} 0 0 0</pose><mass>{mass:.6g}</mass>"
        f"<inertia>{moments}</inertia></inertial>"
    )


def _sphere(radius: float) -> str:
    return f"<sphere><radius>{radius:.6g}</radius></sphere>"


def visual(name: str, shape: str, colour: str, at: str = "0 0 0") -> str:
    """Describe what is seen of a shape."""
    return f"""
        <visual name="{name}-look">
          <pose>{at} 0 0 0</pose><geometry>{shape}</geometry>
          <material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>
        </visual>"""


def solid(name: str, shape: str, colour: str, friction: float, at: str = "0 0 0") -> str:
    """Describe a shape that is both seen and felt."""
    return f"""{visual(name, shape, colour, at)}
        <collision name="{name}">
          <pose>{at} 0 0 0</pose><geometry>{shape}</geometry>
          <surface><friction><ode><mu>{friction}</mu><mu2>{friction}</mu2></ode></friction></surface>
        </collision>"""


def _wheel(side: str, y: float, radius: float, mass: float) -> str:
    """A sphere touches the floor in one point, so the track is exactly what odometry assumes."""
    return f"""
      <link name="{side}_wheel">
        <pose>0 {y:.6g} {radius:.6g} 0 0 0</pose>
        {_inertial(mass, math.sqrt(0.4) * radius)}{solid("tyre", _sphere(radius), "0 0 0", 1)}
      </link>
      <joint name="{side}" type="revolute">
        <parent>body</parent><child>{side}_wheel</child><axis><xyz>0 1 0</xyz></axis>
      </joint>"""


def _lidar(name: str, base: Base) -> str:
    x, y, heading = base.scan_mount
    return f"""
        <sensor name="lidar" type="gpu_lidar">
          <pose>{x} {y} {LIDAR_HEIGHT} {math.pi * base.scan_flipped} 0 {heading}</pose>
          <topic>{gz_topic(name, "scan")}</topic><update_rate>{1 / lidar.PERIOD:g}</update_rate>
          <lidar>
            <scan><horizontal>
              <samples>{lidar.BEAMS}</samples><min_angle>{-math.pi}</min_angle>
              <max_angle>{math.pi - math.tau / lidar.BEAMS}</max_angle>
            </horizontal></scan>
            <range><min>{lidar.NEAREST}</min><max>{lidar.FARTHEST}</max></range>
            <noise><type>gaussian</type><mean>0</mean><stddev>{lidar.NOISE}</stddev></noise>
          </lidar>
        </sensor>"""


def _body(base: Base, radius: float, wheel: float, mass: float) -> str:
    """Its weight lies low and just behind the axle, so the wheels carry nearly all of it."""
    height = max(TOP, 3 * wheel) - wheel / 2
    shell = f"<cylinder><radius>{radius:.6g}</radius><length>{height:.6g}</length></cylinder>"
    nose = f"<box><size>{radius:.6g} {radius / 4:.6g} 0.004</size></box>"
    reach = min(0.45 * base.track, 0.8 * radius)
    caster = _sphere(wheel / 3)
    parts = [
        _inertial(mass, 0.35 * base.track, f"{-reach / 8:.6g} 0 {wheel:.6g}"),
        solid("shell", shell, "0.1 0.4 0.8", 0.3, f"0 0 {(wheel + height) / 2:.6g}"),
        visual("nose", nose, "1 1 1", f"{radius / 2:.6g} 0 {wheel / 2 + height:.6g}"),
        solid("rear", caster, "0 0 0", 0, f"{-reach:.6g} 0 {wheel / 3:.6g}"),
        solid("front", caster, "0 0 0", 0, f"{reach:.6g} 0 {wheel / 3 + reach / 400:.6g}"),
    ]
    return "".join(parts)


def robot_model(name: str, base: Base, radius: float, mismatch: float) -> str:
    """Describe a robot at its start. With a `mismatch` above 0, its right wheel is the larger."""
    scale = base.track / TRACK
    wheel = WHEEL_RADIUS * scale
    mass = MASS * scale**3
    left = _wheel("left", base.track / 2, wheel * (1 - mismatch / 2), 0.05 * mass)
    right = _wheel("right", -base.track / 2, wheel * (1 + mismatch / 2), 0.05 * mass)
    limits = {
        "linear_velocity": base.max_speed,
        "angular_velocity": base.max_turn_rate,
        "linear_acceleration": base.max_acceleration,
        "angular_acceleration": base.max_turn_acceleration,
    }
    bounds = "".join(
        f"\n        <min_{key}>{-most}</min_{key}><max_{key}>{most}</max_{key}>"
        for key, most in limits.items()
    )
    return f"""
    <model name="{name}">
      <pose>{base.start.x} {base.start.y} 0 0 0 {base.start.heading}</pose>
      <link name="body">
        {_body(base, radius, wheel, 0.9 * mass)}{_lidar(name, base) if base.scan_topic else ""}
      </link>{left}{right}
      <plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
        <left_joint>left</left_joint><right_joint>right</right_joint>
        <wheel_separation>{base.track}</wheel_separation><wheel_radius>{wheel:.6g}</wheel_radius>
        <topic>{gz_topic(name, "cmd_vel")}</topic>
        <odom_topic>{gz_topic(name, "odometry")}</odom_topic>
        <odom_publish_frequency>{POSE_RATE}</odom_publish_frequency>
        <frame_id>{name}/odom</frame_id>
        <child_frame_id>{escape(base.base_frame)}</child_frame_id>{bounds}
      </plugin>
      <plugin filename="gz-sim-pose-publisher-system" name="gz::sim::systems::PosePublisher">
        <publish_link_pose>false</publish_link_pose><publish_model_pose>true</publish_model_pose>
        <publish_nested_model_pose>true</publish_nested_model_pose>
        <update_frequency>{POSE_RATE}</update_frequency>
      </plugin>
    </model>"""
