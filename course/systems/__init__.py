"""The learning systems, each behind the interface of `System`."""

from .base import System
from .blackboard import Blackboard
from .brightspace import Brightspace
from .canvas import Canvas
from .gradescope import Gradescope
from .moodle import Moodle

# Canvas comes last, since the others' names may contain its pattern.
SYSTEMS: dict[str, type[System]] = {
    system.title.lower(): system
    for system in (Gradescope, Blackboard, Brightspace, Moodle, Canvas)
}
