"""The microphysical processes. Each is a folder, and knows nothing of its driver."""

from parcelbin.core.keys import Groups
from parcelbin.core.process import Process
from parcelbin.processes import chemistry, collisions, condensation, freezing, sedimentation

# In the order of a step.
PROCESSES: list[Process] = [
    condensation.PROCESS,
    freezing.PROCESS,
    chemistry.PROCESS,
    collisions.PROCESS,
    sedimentation.PROCESS,
]


def running_processes(groups: Groups) -> list[Process]:
    return [process for process in PROCESSES if process.runs_with(groups)]
