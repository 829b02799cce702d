// Whether one part stands in the way of another that slides off along a straight line.
//
// Each line in that direction meets the two in some stretches. It is blocked if sliding would make
// them overlap more than they do. So a thread or a press fit that overlaps in the model slides out,
// but not sideways, and no further in than its head allows.
#include "solids.hpp"

struct Slide {
    int moving, fixed;
    Vec3 axes[3];    // two across the way, and the way
    Vec2 window[2];  // along the first two, the corners of where the parts' shadows may overlap
    Vec3 start;      // how far the moving one has come already
    double reach;    // and how much further it goes
    double least;    // a block that is narrower is an error of the meshes
    double enough;   // how much wider than this a block is does not matter
    int wants_area;
};

struct Block {
    double width;  // of the widest patch of blocked lines; 0 if the way is free
    double area;   // of all such patches, if it was asked for
};

using Stretches = List<Vec2>;  // each from x to y

inline double overlap(const Stretches& moving, const Stretches& fixed, double shift) {
    double sum = 0;
    for (const Vec2 a : moving)
        for (const Vec2 b : fixed) sum += max(min(a.y + shift, b.y) - max(a.x + shift, b.x), 0.0);
    return sum;
}

class Slider {
    const Solids& solids;
    const Slide& slide;
    List<Crossing> crossings;
    Stretches moving, fixed;

public:
    Slider(const Solids& solids_, const Slide& slide_) : solids(solids_), slide(slide_) {}

    // Of the patch around a line, if that is wider than `known`.
    double width_at(Vec2 xy, double known) {
        constexpr double STEP = 1.4;
        const Vec2 low = slide.window[0], high = slide.window[1];
        if (xy.x < low.x || xy.y < low.y || xy.x > high.x || xy.y > high.y || !is_blocked(xy))
            return known;
        while (known < slide.enough) {
            const double width = known ? known * STEP : slide.least;
            Vec2 free = free_side(xy, width / 2);
            // The line may only lie to one side of the patch.
            if (squared(free) == 1) free = free_side(xy = xy - free * (width / 4), width / 2);
            if (squared(free)) break;
            known = width;
        }
        return known;
    }

private:
    // Zero if the four lines at this distance are blocked; a unit vector if just one is not.
    Vec2 free_side(Vec2 xy, double distance) {
        constexpr Vec2 SIDES[] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}}, SEVERAL = {1, 1};
        Vec2 found = {};
        for (const Vec2 side : SIDES) {
            if (is_blocked(xy + side * distance)) continue;
            if (squared(found)) return SEVERAL;
            found = side;
        }
        return found;
    }

    // False if the line misses the part. An open shell is a sheet wherever the line crosses it.
    bool find(int part, Vec2 xy, Stretches& found) {
        const Vec3 shift = part == slide.moving ? slide.start : Vec3{};
        const Vec3 start = slide.axes[0] * xy.x + slide.axes[1] * xy.y - shift;
        crossings.resize(0), found.resize(0);
        solids.cross_part(part, start, slide.axes[2], -INFINITE,
                          [&](Crossing crossing) { return crossings.push(crossing), true; });
        if (crossings.is_empty()) return false;
        crossings.sort_by([](Crossing crossing) { return crossing.along; });
        int depth = 0;
        for (const Crossing crossing : crossings) {
            if (crossing.enters && !depth++) found.push({crossing.along, crossing.along});
            if (!crossing.enters && !--depth) found.back().y = crossing.along;
        }
        if (depth || found.is_empty()) {
            found.resize(0);
            for (const Crossing crossing : crossings) found.push({crossing.along, crossing.along});
        }
        return true;
    }

    bool is_blocked(Vec2 xy) {
        constexpr int TEETH = 3;        // stretches that make a thread
        constexpr double GROWTH = 1.5;  // a chamfer or a last turn adds less to an overlap
        if (!find(slide.fixed, xy, fixed) || !find(slide.moving, xy, moving)) return false;
        // Only the overlaps that the model has are excused.
        const double now = is_zero(slide.start) ? overlap(moving, fixed, 0) : 0;
        if (now > slide.least && min(moving.size(), fixed.size()) >= TEETH) return false;
        for (const Vec2 a : moving)
            for (const Vec2 b : fixed) {
                if (now <= slide.least) {
                    if (b.y - a.x > slide.least && b.x - a.y < slide.reach) return true;
                    continue;
                }
                // An overlap is greatest where two ends pass each other.
                for (int end = 0; end < 2; end++)
                    if (const double shift = min(part(b, end) - part(a, end), slide.reach);
                        shift > 0 && overlap(moving, fixed, shift) > GROWTH * now + slide.least)
                        return true;
            }
        return false;
    }
};

KERNEL(1) void slide_parts(int row, Solids solids, Span<const Slide> slides, Span<Block> blocks) {
    constexpr int SPREAD_LINES = 128;
    constexpr double EDGE_ON = 0.05;  // a face whose normal has less along the way pushes nothing
    const Slide& slide = slides[row];
    Slider slider(solids, slide);
    Block block = {};
    const Vec2 size = slide.window[1] - slide.window[0];
    for (int n = 0; n < SPREAD_LINES && (slide.wants_area || block.width < slide.enough); n++) {
        const Vec2 at = spread_point(n), xy = slide.window[0] + Vec2{at.x * size.x, at.y * size.y};
        const double width = slider.width_at(xy, slide.wants_area ? 0 : block.width);
        if (slide.wants_area && width) block.area += size.x * size.y / SPREAD_LINES;
        block.width = max(block.width, width);
    }
    // What is too narrow for those lines to find has faces of its own.
    for (int side = 0; side < 2; side++) {
        const int part = side ? slide.fixed : slide.moving;
        for (int n = 0; n < solids.form_of(part).sample_count && block.width < slide.enough; n++) {
            const Sample sample = solids.sample(part, n);
            if (dot(sample.normal, slide.axes[2]) * (side ? -1 : 1) < EDGE_ON) continue;
            const Vec3 at = side ? sample.point : sample.point + slide.start;
            const Vec2 xy = {dot(at, slide.axes[0]), dot(at, slide.axes[1])};
            block.width = slider.width_at(xy, block.width);
        }
    }
    blocks[row] = block;
}
