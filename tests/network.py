"""Namespaces with a default route that leads nowhere, in which libraries behave as on a connected machine."""

import shutil
import subprocess

_NETWORK = """
ip link set lo up
ip link add inside type veth peer name nowhere
ip address add 192.0.2.1/24 dev inside
ip link set inside up
ip link set nowhere up
ip route add default dev inside
"""
# With a process namespace too, nothing outlives the command.
_UNSHARE = "unshare --net --map-root-user --pid --kill-child --mount-proc"
ISOLATE = [*_UNSHARE.split(), "sh", "-ec", _NETWORK + 'exec "$@"', "sh"]


def can_isolate(*command):
    tools = all(map(shutil.which, ("unshare", "ip", command[0])))
    return tools and not subprocess.run([*ISOLATE, *command], capture_output=True).returncode
