"""Small STEP files, written entity by entity, for what OpenCascade's writer never produces."""

HEAD = "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n"
TAIL = "ENDSEC;\nEND-ISO-10303-21;\n"
MM = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))"
RADIAN = "(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))"


def listed(items):
    return f"({','.join(map(str, items))})"


def flag(value):
    return ".T." if value else ".F."


class Step:
    """Each method adds entities, and returns the name of the last."""

    def __init__(self):
        self.lines = []

    def add(self, entity):
        self.lines.append(f"#{len(self.lines) + 1}={entity};\n")
        return f"#{len(self.lines)}"

    def point(self, at, kind="CARTESIAN_POINT"):
        return self.add(f"{kind}('',{listed(map(float, at))})")

    def direction(self, way):
        return self.point(way, "DIRECTION")

    def axes(self, at=(0, 0, 0), z=(0, 0, 1), x=(1, 0, 0)):
        places = self.point(at), self.direction(z), self.direction(x)
        return self.add("AXIS2_PLACEMENT_3D('',{},{},{})".format(*places))

    def vertex(self, at):
        return self.add(f"VERTEX_POINT('',{self.point(at)})")

    def line(self, at, way):
        vector = self.add(f"VECTOR('',{self.direction(way)},1.)")
        return self.add(f"LINE('',{self.point(at)},{vector})")

    def circle(self, radius, z=0):
        return self.add(f"CIRCLE('',{self.axes((0, 0, z))},{float(radius)})")

    def plane(self, *where):
        return self.add(f"PLANE('',{self.axes(*where)})")

    def edge(self, first, last, curve):
        return self.add(f"EDGE_CURVE('',{first},{last},{curve},.T.)")

    def rim(self, radius, z=0):
        start = self.vertex((radius, 0, z))
        return self.edge(start, start, self.circle(radius, z))

    def face(self, surface, *loops, same_sense=True):
        """A loop is a list of edges, each with whether it is walked forward."""
        bounds = []
        for loop in loops:
            uses = [self.add(f"ORIENTED_EDGE('',*,*,{edge},{flag(way)})") for edge, way in loop]
            ring = self.add(f"EDGE_LOOP('',{listed(uses)})")
            bounds.append(self.add(f"FACE_BOUND('',{ring},.T.)"))
        return self.add(f"ADVANCED_FACE('',{listed(bounds)},{surface},{flag(same_sense)})")

    def solid(self, faces, name=""):
        shell = self.add(f"CLOSED_SHELL('',{listed(faces)})")
        return self.add(f"MANIFOLD_SOLID_BREP('{name}',{shell})")

    def sheet(self, faces):
        shell = self.add(f"OPEN_SHELL('',{listed(faces)})")
        return self.add(f"SHELL_BASED_SURFACE_MODEL('',({shell}))")

    def drum(self, radius=2, height=5, *, wrong=()):
        """A cylinder without a seam. `wrong` names the flags that are to be the wrong way round."""
        low, high = self.rim(radius), self.rim(radius, height)
        wall = self.add(f"CYLINDRICAL_SURFACE('',{self.axes()},{float(radius)})")
        out = "all" not in wrong
        rims = [(low, out)], [(high, not out)]
        lid = [(high, out != ("lid's loop" in wrong))]
        return self.solid(
            [
                self.face(wall, *rims, same_sense=out != ("wall" in wrong)),
                self.face(self.plane(), [(low, not out)], same_sense=not out),
                self.face(self.plane((0, 0, height)), lid, same_sense=out != ("lid" in wrong)),
            ]
        )

    def representation(self, items, length=MM, angle=RADIAN):
        units = listed([self.add(length), self.add(angle)])
        context = self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT({units}) "
            "REPRESENTATION_CONTEXT('',''))"
        )
        return self.add(f"SHAPE_REPRESENTATION('',{listed(items)},{context})")

    def mapped(self, representation, *where):
        source = self.add(f"REPRESENTATION_MAP({self.axes()},{representation})")
        return self.add(f"MAPPED_ITEM('',{source},{self.axes(*where)})")

    def product(self, representation, name="part"):
        field = self.add("APPLICATION_CONTEXT('')")
        context = self.add(f"PRODUCT_CONTEXT('',{field},'mechanical')")
        product = self.add(f"PRODUCT('{name}','{name}','',({context}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return definition

    def text(self):
        return HEAD + "".join(self.lines) + TAIL

    def save(self, folder, *items, **units):
        """With the items, if there are any, as one product."""
        if items:
            self.product(self.representation(items, **units))
        (path := folder / "part.step").write_text(self.text())
        return path
