// What is left of a stretch after parts of it have been taken away.
#pragma once
#include "../geometry/vector.cuh"

// A set holds only the first few intervals, so that it lives in a thread's own memory. When there
// are more, the caller takes those, calls `resume`, and takes everything away again.
//
// `Mark` says what made an end. It has `is_cut()`, false for an end of the whole stretch, and
// `join(other)`, which settles a tie between two cuts at one place.
template <class Mark> struct Intervals {
    static constexpr int MOST = 12;

    struct End {
        double u;
        Mark mark;
    };
    struct Interval {
        End low;
        End high;
    };

    Interval items[MOST + 1];
    int count;
    double limit;
    double tie;  // ends this close are at one place
    bool has_more;
    End rest;

    INLINE void start(End low, double limit_, double tie_) {
        items[0] = {low, {limit_, Mark::uncut()}};
        count = 1, limit = limit_, tie = tie_, has_more = false;
    }
    INLINE bool resume() {
        if (!has_more) return false;
        start(rest, limit, tie);
        return true;
    }

    INLINE void remove(End from, End to) {
        for (int i = count - 1; i >= 0; i--) {
            Interval& item = items[i];
            if (from.u > item.high.u + tie) return;
            if (to.u < item.low.u - tie) continue;
            const bool takes_low = from.u <= item.low.u + tie;
            const bool takes_high = to.u >= item.high.u - tie;
            if (takes_low && takes_high) {
                for (int j = i + 1; j < count; j++) items[j - 1] = items[j];
                count--;
            } else if (takes_low) {
                advance(item.low, to, to.u - item.low.u);
            } else if (takes_high) {
                advance(item.high, from, item.high.u - from.u);
            } else {
                for (int j = count++; j > i; j--) items[j] = items[j - 1];
                items[i].high = from;
                items[i + 1].low = to;
                if (count > MOST) has_more = true, rest = items[--count].low;
            }
        }
    }

    INLINE void advance(End& end, const End& cut, double gain) const {
        if (gain > tie) {
            end = cut;
        } else if (end.mark.is_cut()) {
            if (gain > 0) end.u = cut.u;
            end.mark.join(cut.mark);
        }
    }
};
