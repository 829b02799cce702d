// Fills one trimmed face with triangles, leaving its border as it is given.
#pragma once

#include "delaunay.hpp"
#include "regions.hpp"

// What is known of a face's mesh.
struct Verdict {
    Failure failure;
    double miss;   // how far its loops lie from its surface
    double doubt;  // the area that is folded, strays, or only closes a gap, over its perimeter
    bool is_inside_out;  // its triangles run against its loops
    bool
        lacks_edges;  // its loops close in (u, v) only by way of a pole, or a cut that it was given
};

struct Corner {
    int id;  // a point of the border, or one of the face's own, which are numbered on from those
    Float3 normal;
};

// Two pieces of edges that cross, or one that should be finer.
struct Clash {
    Mark one, other;
};

struct FaceMesh {
    Verdict verdict;
    List<Vec3> points;
    List<Corner> corners;
    List<int> triangles;  // rows of `corners`, anticlockwise from outside
    List<Clash> clashes;
};

class FaceMesher {
public:
    FaceMesh mesh = {};

    // `chart` is made if it does not exist.
    FaceMesher(Surface& surface, const Border& border, bool is_reversed, double tolerance,
               Chart& chart, int least_steps, Room& room)
        : surface(surface),
          border(border),
          chart(chart),
          is_reversed(is_reversed),
          tolerance(tolerance) {
        mesh.verdict.failure = make(least_steps, room);
    }

private:
    // Each round quarters the error where it is too great, and the grid starts close to right.
    static constexpr int MAX_ROUNDS = 12;
    // Refinement stops at this many times the grid's points. Such a face is discontinuous, and
    // more points will not help.
    static constexpr int MAX_GROWTH = 64;
    // A fan of slivers is undone one triangle a round.
    static constexpr int FLIP_ROUNDS = 8;
    // The error over a triangle is a quadratic that is zero at its corners. Its values on a lattice
    // of sixths miss its peak by under 4%.
    static constexpr double PEAK_SEEN = 0.96;

    struct Vertex {
        int id;
        Vec2 place, uv;
        Vec3 point, on_surface, normal;
    };
    Surface& surface;
    const Border& border;
    Chart& chart;
    bool is_reversed;
    const double tolerance;
    List<Ring> polygons;
    List<Vertex> vertices;  // those of the triangulation; then any whose place another has
    int next_id = 0;
    double doubtful_area = 0;

    bool is_flat() const { return surface.form == Form::PLANE; }
    int identity(int id) const { return id < border.size() ? border.first_visit[id] : id; }

    Failure make(int least_steps, Room& room) {
        if (surface.form == Form::ABSENT) {
            if (is_zero(border.area_vector())) return Failure::NO_SURFACE;
            surface = Surface::plane(border.points[0], unit(border.area_vector())),
            is_reversed = false;
        }
        if (is_flat() && !border.size()) return Failure::NO_LOOPS;
        turn_clear_of_poles(surface, border);
        Rings rings(surface, border, is_reversed, tolerance);
        mesh.verdict.miss = rings.miss;
        if (is_flat()) {
            polygons = moved(rings.all), next_id = border.size();
        } else {
            if (rings.is_astray) return Failure::OFF_SURFACE;
            if (!chart.exists()) chart = Chart(surface, rings.all, tolerance, least_steps, room);
            if (room.is_spent() || !room.fits(2 * chart.cells(rings.all))) return Failure::NO_ROOM;
            Region region(surface, chart, rings.all, border.size());
            if (region.failure != Failure::NONE) return region.failure;
            polygons = moved(region.polygons), next_id = region.next_id;
            mesh.verdict.is_inside_out = region.is_inside_out;
            mesh.verdict.lacks_edges = region.is_cut_open || passes_a_pole(rings.all);
        }
        Bounds box;
        box.add(polygons);
        if (!is_flat() && !room.fits(2 * chart.cells(box))) return Failure::NO_ROOM;
        return fill(box, room);
    }

    static bool passes_a_pole(const List<Ring>& rings) {
        for (const Ring& ring : rings)
            for (int i = 1; i < ring.size(); i++)
                if (ring[i].id == ring[i - 1].id) return true;
        return false;
    }

    Failure fill(const Bounds& box, Room& room) {
        List<Stop> stops;
        double area = 0;
        for (Ring& ring : polygons) {
            ring.back().at = ring.at(0);
            if (abs(ring.area()) > abs(area)) area = ring.area();
        }
        mesh.verdict.is_inside_out ^= area < 0;
        for (Ring& ring : polygons) {
            if (area < 0) ring.reverse();
            stops.append(ring);
        }

        Delaunay delaunay(box);
        List<int> vertex_of(stops.size());
        vertices.resize(Delaunay::FIRST);
        in_strides(stops.size(), [&](int i) {
            vertex_of[i] = delaunay.insert(stops[i].at);
            if (vertex_of[i] == vertices.size()) vertices.push(vertex_at(stops[i]));
        });
        int first = 0;
        for (const Ring& ring : polygons) {
            for (int i = first + 1; i < first + ring.size(); i++)
                if (!delaunay.constrain(vertex_of[i - 1], vertex_of[i]))
                    return note(delaunay), Failure::CROSSING;
            first += ring.size();
        }
        delaunay.find_inside();
        note(delaunay);
        // A hole that runs the wrong way is a hole still.
        first = 0;
        for (Ring& ring : polygons) {
            if (delaunay.crossings.is_empty() &&
                votes(delaunay, &vertex_of[first], ring.size()) < 0)
                ring.reverse();
            first += ring.size();
        }

        if (is_flat()) collect(delaunay);
        else collect(refined(delaunay, box, room));
        if (mesh.verdict.is_inside_out && is_sliver()) follow_loops();
        close_gaps(stops);
        if (mesh.triangles.is_empty()) return Failure::NO_AREA;
        number_points();
        if (border.size()) mesh.verdict.doubt = doubtful_area / border.perimeter();
        return Failure::NONE;
    }

    Vertex vertex_at(Stop stop) const {
        const Vec2 uv = is_flat() ? stop.at : chart.parameters(stop.at);
        const SurfacePoint at = surface.evaluate(uv);
        Vec3 normal = surface.normal(uv, at);
        for (const Pole& pole : surface.poles)
            if (!pole.is_smooth && length(at.point - pole.point) < POLE_REACH * tolerance)
                normal = {};
        return {stop.id,  stop.at, uv, stop.id < border.size() ? border.points[stop.id] : at.point,
                at.point, normal};
    }

    void note(const Delaunay& delaunay) {
        const auto piece = [&](int a, int b) {
            return border.piece_between(vertices[a].id, vertices[b].id);
        };
        for (const Crossing& own : delaunay.crossings)
            mesh.clashes.push({piece(own.a, own.b), piece(own.c, own.d)});
    }

    // How many of a path's segments have the inside on their left, less those with it on their
    // right.
    static int votes(const Delaunay& delaunay, const int* path, int count) {
        int sum = 0;
        for (int i = 1; i < count; i++)
            if (const int side = delaunay.find_side(path[i - 1], path[i]); side != NONE)
                sum += delaunay.is_inside[side / 3] -
                       delaunay.is_inside[delaunay.sides[side].twin / 3];
        return sum;
    }

    // Between two places of one pole there is no triangle in space.
    bool is_real(const Triangles& all, int side) const {
        if (!all.is_inside[side / 3]) return false;
        const int a = id_of(all.tail(side)), b = id_of(all.head(side)), c = id_of(all.apex(side));
        return a != b && b != c && c != a;
    }
    int id_of(int vertex) const { return identity(vertices[vertex].id); }
    Vec3 area_vector(int a, int b, int c) const {
        return cross(vertices[b].point - vertices[a].point, vertices[c].point - vertices[a].point);
    }

    Triangles refined(Delaunay& delaunay, const Bounds& box, Room& room) {
        const auto add = [&](Vec2 place, int near) {
            if (delaunay.insert(place, near) == vertices.size())
                vertices.push(vertex_at({next_id++, place}));
        };
        const List<Vec2> grid = chart.grid(polygons, box);
        in_strides(grid.size(), [&](int i) { add(grid[i], NONE); });
        const i64 most = i64(MAX_GROWTH) * vertices.size();
        for (int round = 1, fresh = 0;; round++) {
            Triangles flat = delaunay;
            flatten(flat);
            const List<int> coarse = coarse_sides(flat, fresh);
            if (coarse.is_empty() || round == MAX_ROUNDS || vertices.size() > most ||
                !room.fits(2.0 * vertices.size())) {
                for (int side : coarse)
                    doubtful_area +=
                        length(area_vector(flat.tail(side), flat.head(side), flat.apex(side))) / 2;
                return flat;
            }
            fresh = vertices.size();
            for (int side : coarse)
                add((vertices[flat.tail(side)].place + vertices[flat.head(side)].place) * 0.5,
                    flat.tail(side));
        }
    }

    // Three points that make a fair triangle on the chart can be almost in line in space, and tilt
    // out of the surface, which would give false silhouettes. Swapping a diagonal usually cures it.
    void flatten(Triangles& all) const {
        const auto agreement = [&](int a, int b, int c) {
            return dot(unit(area_vector(a, b, c)),
                       unit(vertices[a].normal + vertices[b].normal + vertices[c].normal));
        };
        const auto of = [&](int side) {
            return agreement(all.tail(side), all.head(side), all.apex(side));
        };
        List<int> tilted;
        const auto check = [&](int side) {
            if (is_real(all, side) && of(side) < cos(MAX_TURN / 2)) tilted.push(side / 3);
        };
        for (int side = 0; side < all.sides.size(); side += 3) check(side);
        if (tilted.is_empty()) return;

        Table is_joined(all.sides.size() + 3 * FLIP_ROUNDS * tilted.size());
        const auto link = [&](int a, int b) { return link_key(id_of(a), id_of(b)); };
        for (int side = 0; side < all.sides.size(); side++)
            if (all.is_inside[side / 3])
                is_joined.entry(link(all.tail(side), all.head(side)), true);
        for (int done = 0, most = FLIP_ROUNDS * tilted.size(); done < min(tilted.size(), most);
             done++) {
            int best = NONE;
            // A gain smaller than a tilt of a tenth of MAX_TURN would cause is rounding.
            double largest = 1 - cos(MAX_TURN / 10);
            for (int side = 3 * tilted[done]; side < 3 * tilted[done] + 3; side++) {
                const int twin = all.sides[side].twin;
                if (all.sides[side].is_fixed || !is_real(all, twin)) continue;
                const int a = all.tail(side), b = all.head(side), c = all.apex(side),
                          d = all.apex(twin);
                const double gain =
                    min(agreement(a, d, c), agreement(d, b, c)) - min(of(side), of(twin));
                if (gain > largest && id_of(c) != id_of(d) && is_joined.find(link(c, d)) != true)
                    largest = gain, best = side;
            }
            if (best == NONE) continue;
            const int twin = all.sides[best].twin;
            is_joined.entry(link(all.tail(best), all.head(best)), false) = false;
            is_joined.entry(link(all.apex(best), all.apex(twin)), true) = true;
            all.flip(best);
            const int changed[] = {best, twin};
            for (int side : changed)
                check(side), check(all.sides[side].twin), check(all.sides[next_side(side)].twin);
        }
    }

    // The worst inner side of each triangle that strays too far, of those with a `fresh` vertex.
    List<int> coarse_sides(const Triangles& all, int fresh) const {
        List<double> sags(all.sides.size(), INFINITE);
        List<int> coarse;
        for (int first = 0; first < all.sides.size(); first += 3) {
            if (max(all.tail(first), max(all.head(first), all.apex(first))) < fresh ||
                !is_real(all, first))
                continue;
            double allowed = PEAK_SEEN * tolerance, highest = 0;
            int worst = NONE;
            for (int side = first; side < first + 3; side++) {
                const Vertex &a = vertices[all.tail(side)], &b = vertices[all.head(side)];
                if (sags[side] == INFINITE)
                    sags[side] = sags[all.sides[side].twin] = surface.height_of(
                        (a.on_surface + b.on_surface) * 0.5, (a.uv + b.uv) * 0.5, tolerance / 8);
                highest = max(abs(sags[side]), highest);
                // No split inside can undo the error of a border that was given too coarse.
                if (all.sides[side].is_fixed) allowed = max(abs(sags[side]) / PEAK_SEEN, allowed);
                else if (worst == NONE || abs(sags[side]) > abs(sags[worst])) worst = side;
            }
            if (worst != NONE && highest * 4 / 3 > allowed && peak(&sags[first]) > allowed)
                coarse.push(worst);
        }
        return coarse;
    }

    static double peak(const double* sags) {
        double highest = 0;
        for (int i = 0; i <= 6; i++)
            for (int j = 0, k = 6 - i; k >= 0; j++, k--)
                highest =
                    max(abs(i * j * sags[0] + j * k * sags[1] + k * i * sags[2]) / 9, highest);
        return highest;
    }

    void collect(const Triangles& all) {
        for (int side = 0; side < all.sides.size(); side += 3) {
            if (!is_real(all, side)) continue;
            const int a = all.tail(side), b = all.head(side), c = all.apex(side);
            mesh.triangles.push(a), mesh.triangles.push(b), mesh.triangles.push(c);
            const double facing =
                dot(area_vector(a, b, c),
                    unit(vertices[a].normal + vertices[b].normal + vertices[c].normal));
            doubtful_area += max(-facing / 2, 0.0);
        }
    }

    bool is_sliver() const {
        double area = 0;
        for (int i = 0; i < mesh.triangles.size(); i += 3)
            area += length(area_vector(mesh.triangles[i], mesh.triangles[i + 1],
                                       mesh.triangles[i + 2])) /
                    2;
        return area < tolerance * border.perimeter() / 2;
    }

    // Chords have turned the face over. Finer ones may mend that; until then it is left folded.
    void follow_loops() {
        mesh.verdict.is_inside_out = false;
        mesh.triangles.reverse();
        for (Ring& ring : polygons) ring.reverse();
        for (const Mark& piece : border.pieces) mesh.clashes.push({piece, piece});
    }

    // Where polygons touch or cross, the triangles' border differs from them by small cycles. A fan
    // over each makes the face meet its neighbours side for side, whatever has happened.
    void close_gaps(const List<Stop>& stops) {
        u64 balance = 0;
        const auto each_link = [&](auto visit) {
            for (const Ring& ring : polygons)
                for (int i = 1; i < ring.size(); i++)
                    visit(identity(ring[i - 1].id), identity(ring[i].id));
            for (int side = 0; side < mesh.triangles.size(); side++)
                visit(id_of(mesh.triangles[next_side(side)]), id_of(mesh.triangles[side]));
        };
        each_link([&](int a, int b) {
            balance += scrambled(pair_key(a, b)) - scrambled(pair_key(b, a));
        });
        if (!balance) return;

        Table surplus(stops.size() + mesh.triangles.size());
        each_link([&](int a, int b) { surplus.entry(link_key(a, b), 0) += (a < b) - (a > b); });
        List<List<int>> onward(next_id);
        each_link([&](int a, int b) {
            int& own = surplus.entry(link_key(a, b), 0);
            if (a < b ? own > 0 : own < 0) onward[a].push(b), own -= a < b ? 1 : -1;
        });
        List<int> vertex_of(next_id, NONE), place(next_id, NONE), path;
        for (int vertex = Delaunay::FIRST; vertex < vertices.size(); vertex++)
            vertex_of[id_of(vertex)] = vertex;
        for (const Stop& stop : stops)
            if (int& vertex = vertex_of[identity(stop.id)]; vertex == NONE)
                vertex = vertices.size(), vertices.push(vertex_at(stop));
        for (int start = 0; start < next_id; start++)
            for (int id = start;; id = onward[id].pop()) {
                if (place[id] == NONE) place[id] = path.size(), path.push(id);
                while (path.back() != id) {
                    const int last = path.pop();
                    place[last] = NONE;
                    if (path.back() == id) break;
                    const int a = vertex_of[id], b = vertex_of[path.back()], c = vertex_of[last];
                    mesh.triangles.push(a), mesh.triangles.push(b), mesh.triangles.push(c);
                    doubtful_area += length(area_vector(a, b, c)) / 2;
                }
                if (!onward[id].is_empty()) continue;
                place[path.pop()] = NONE;
                break;
            }
    }

    void number_points() {
        List<int> number(next_id, NONE), corner(vertices.size(), NONE);
        if (is_reversed) mesh.triangles.reverse();
        for (int& vertex : mesh.triangles) {
            if (corner[vertex] == NONE) {
                const Vertex& own = vertices[vertex];
                if (own.id >= border.size() && number[own.id] == NONE)
                    number[own.id] = border.size() + mesh.points.size(),
                    mesh.points.push(own.point);
                corner[vertex] = mesh.corners.size();
                mesh.corners.push({own.id < border.size() ? own.id : number[own.id],
                                   narrow(own.normal * (is_reversed ? -1 : 1))});
            }
            vertex = corner[vertex];
        }
    }
};
