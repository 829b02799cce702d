"""The Open Dynamic Robot Initiative's drawing of its centre pulley, made anew from the model."""

import linework as lw
from linework import near


def pulley_sheet(model):
    sheet = lw.Sheet(model, title="Center Pulley AT3 T10", material="7075", general="±0.05")
    side = sheet.view("right", name="side")
    plain_end, bored_end = sheet.projected(side, "right"), sheet.projected(side, "left")
    tooth = sheet.detail(bored_end, at=(0, 0, 3.9), radius=2, scale="20:1")

    true = "concentricity Ø0.02 A"
    tip, root, hub = near(4.57, 9, 0), near(0, 9, 3.57), near(0, 2.35, 2.75)
    sheet.diameter(near(0, 18, 2), tolerance=(0, -0.02), datum="A", view=side, side="right")
    sheet.diameter(near(0, 1, 2), tolerance=(0, -0.02), control=true, view=side, side="left")
    sheet.diameter(hub, view=side, side="left")
    sheet.diameter(tip, tolerance=0.02, control=true, view=plain_end, side="above")
    sheet.distance(
        root, near(0, 9, -3.57), text="Ø<>", tolerance=0.02, control=true, view=plain_end
    )
    sheet.angle(root, near(2.1, 9, 2.89), about=hub, view=plain_end)
    for end, steps in ("min", (2, 2.5)), ("max", (17, 16.5)):
        for y, z in zip(steps, (2.3, 3.2), strict=True):
            sheet.distance(end, near(0, y, z), along="y", view=side, side="below")
    sheet.distance("min", "max", along="y", view=side, side="below")
    sheet.hole(near(0, 1, 0))
    chamfers = (0.1, 1.9), (2.1, 2.65), (16.9, 2.65), (18.9, 1.9)
    sheet.chamfer([near(0, y, z) for y, z in chamfers])

    sheet.angle(near(-1.07, 9, 4.13), near(1.07, 9, 4.13), view=tooth)
    sheet.radius(near(0.74, 9, 3.64), view=tooth)
    for x, z, where in (1.2, 4.41, "above"), (0.943, 3.859, "below"), (0.49, 3.57, "below"):
        sheet.distance(near(-x, 9, z), near(x, 9, z), view=tooth, side=where)
    for x, z in (1.2, 4.41), (0.943, 3.859):
        sheet.distance(root, near(-x, 9, z), decimals=2, view=tooth, side="left")
    return sheet
