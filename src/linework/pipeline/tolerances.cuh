// The allowances that the kernels share, each with its reason.
//
// None is a length. Each scales an error that a face or a line carries itself, so a large body
// makes a small one no less accurate. tolerances.py has the distances that the host works out.
#pragma once

// Faces

// A face is edge-on where the cosine between its normal and the view is below this. Normals are
// 32-bit floats, and those of fitted surfaces are a hundred times worse. A silhouette that this
// moves is off by radius * EDGE_ON^2 / 2, which no grid resolves.
constexpr double EDGE_ON = 1e-5;

// A curved face turns by at most 0.25 rad from one vertex to the next. Normals at one vertex that
// differ by twice that are not those of a smooth surface, but of a tip.
constexpr double TIP_COSINE = 0.8776;

// A surface that is known only by its normals is taken as a parabola through them. The cubic term
// that this leaves out is about the turn of one step, 0.25 rad, times the parabola's height.
constexpr double PARABOLA_ERROR = 0.25;

// In mesh errors: a step of a curve that is as large as its model, and has the default tolerance.
constexpr double LONGEST_STEP = 200;

// Hiding

// A line that lies on a curved face dips under its triangles by the two errors together. Measured
// square to the triangle that is in front of it at a grazing angle, that is up to twice as much.
constexpr double GRAZING = 2;

// A triangle also leans against its surface, by 4 sagittas over half its width. Only the faces that
// a line is known to lie on get that much more, since the line could be seen through a thin wall.
constexpr double GRAZING_OWN = GRAZING + 4;

// Four rays at this many errors around a point span a square that holds the circle of one error:
// the square root of 2, rounded up.
constexpr double RAY_SPREAD = 1.5;

// Which of two faces is seen is decided on their true surfaces, up to this many errors in front of
// the triangles: as far as a face that is a step of 0.25 rad from edge-on stands before them.
constexpr float STEEPEST_LABEL = 4;

// The page

// Lines that lie on a surface, and cracks between triangles, are judged by half the distance at
// which lines merge. So whatever either of those moves is still merged afterwards.
constexpr double TOUCH = 0.5;

// In merge distances, the default tolerance. What shows in a narrower gap, such as a crack in a
// mesh, is too small to be a region of its own, and a shorter stub is no line.
constexpr double CRACK = 100;

// Below this share of the merge distance, a line's picture is a point: it is seen end-on. It takes
// a thousand such links in a row to leave a gap.
constexpr double END_ON = 1e-3;

// A corner this near to a line, as a share of the merge distance, is on it, so that an outline
// hides what lies exactly behind it. That is 2e-10 of the scene: far above the rounding of a
// double, and far below that of a 32-bit mesh, whose nearly edge-on triangles must not hide their
// own outline.
constexpr double ON_LINE = 1e-4;
