"""`Shape`, the public handle of a solid, face, edge or other element, and `check`."""

from __future__ import annotations

from collections.abc import Iterable

from linework.brep.model import Model
from linework.brep.shapes.instance import Instance
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.payload import Flags, Kind, Payload
from linework.brep.tessellation import Tessellation
from linework.brep.validation.report import Report, model_report, topology_report


class Shape(Instance):
    """A cheap value: a shared payload, a location and an orientation. `Shape()` is null.

    `==` is `is_equal`.

    >>> from linework.brep import box
    >>> block = box(40, 30, 20)
    >>> block.kind.name, len(block.sub_shapes(Kind.EDGE))
    ('SOLID', 12)
    """

    @property
    def model(self) -> Model:
        """The payload as arrays, in its own coordinates."""
        payload = self.payload
        if payload.family and payload.is_whole and not payload.is_edited:
            return payload.family.model
        if payload.assembled is None:
            from linework.brep.shapes.assembly import assemble  # most drawings never need it

            payload.assembled = assemble(Shape(payload, Location(), Orientation.FORWARD))
        return payload.assembled

    def tessellation(self) -> Tessellation:
        """In the payload's coordinates: one object for all instances, until the payload changes."""
        return self.model.tessellation

    def is_structurally_valid(self) -> bool:
        """As for a Topology. `check` names the faults, and also tests the geometry."""
        return topology_report(self.model).is_structurally_valid

    def is_valid(self) -> bool:
        """As for a Topology. `check` names the faults, and also tests the geometry."""
        return topology_report(self.model).is_valid


def compound(shapes: Iterable[Shape] = ()) -> Shape:
    """Any shapes held as one."""
    whole = Shape(Payload(None, (Kind.COMPOUND, -1)), Location(), Orientation.FORWARD)
    for shape in shapes:
        whole.add(shape)
    return whole


def check(shape: Shape) -> Report:
    """Test the structure, the genus and the geometry. Finding no fault sets the flag CHECKED.

    >>> from linework.brep import torus
    >>> report = check(torus(20, 5))
    >>> report.faults, report.components[0].genus, report.is_sphere_like
    ((), 1, False)
    """
    report = model_report(shape.model, shape.location.matrix)
    shape.set_flags(Flags.CHECKED, not report.faults)
    return report
