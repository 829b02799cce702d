// A BVH over boxes, for kernels that run only on the CPU.
#pragma once

#include "scalars.hpp"

// Nodes are stored depth first, so a walk needs no stack.
struct BoxNode {
    Box box;
    int first, last;  // its items
    int after;        // the next node that is not below it
};

// Calls visit(place) for each item of each leaf whose box, and those above, `meets` accepts.
template <class Nodes, class Meets, class Visit>
void walk_boxes(const Nodes& nodes, int count, Meets meets, Visit visit) {
    for (int at = 0; at < count;) {
        const BoxNode& node = nodes[at];
        const bool is_met = meets(node.box);
        for (int i = node.first; is_met && node.after == at + 1 && i < node.last; i++) visit(i);
        at = is_met ? at + 1 : node.after;
    }
}

// Each node is halved at the middle of its longest side. It has fewer nodes than twice its items.
class BoxTree {
public:
    struct Item {
        Box box;
        int number;
    };
    List<Item> items;
    List<BoxNode> nodes;

    explicit BoxTree(List<Item> given) : items(moved(given)) { build(0, items.size(), 0); }

    template <class Visit> void overlaps(const Box& box, Visit visit) const {
        const auto meets = [&](const Box& other) { return other.meets(box); };
        walk_boxes(nodes, nodes.size(), meets, [&](int i) {
            if (meets(items[i].box)) visit(items[i]);
        });
    }

private:
    void build(int first, int last, int depth) {
        constexpr int LEAF = 8, DEEPEST = 48;
        Box box, centres;
        for (int i = first; i < last; i++)
            box.add(items[i].box), centres.add(items[i].box.low + items[i].box.high);
        const int own = nodes.size();
        nodes.push({box, first, last, 0});
        if (last - first > LEAF && depth < DEEPEST) {
            const Vec3 size = centres.high - centres.low;
            const int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
            int middle = first;
            for (int i = first; i < last; i++)
                if (2 * part(items[i].box.low + items[i].box.high, axis) <
                    part(centres.low + centres.high, axis))
                    swap(items[i], items[middle++]);
            if (middle > first && middle < last)
                build(first, middle, depth + 1), build(middle, last, depth + 1);
        }
        nodes[own].after = nodes.size();
    }
};
