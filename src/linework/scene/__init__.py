"""Named bodies, their motion, and the cameras that look at them."""

from linework.scene.body import Body
from linework.scene.camera import VIEWS, Camera, merge_options
from linework.scene.scene import Scene
from linework.scene.section import Section
from linework.scene.tree import Node
from linework.scene.viewpoint import Viewpoint

__all__ = ["VIEWS", "Body", "Camera", "Node", "Scene", "Section", "Viewpoint", "merge_options"]
