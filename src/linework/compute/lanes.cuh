// Eight floats worked on together. A comparison gives a mask, with bit i for lane i.
//
// Lanes is an array of the widest Pack that the target has: one AVX register, two SSE or NEON
// registers, or eight plain floats on a GPU. It is aligned as a float is, so that a struct holding
// one has the same layout on all of them.
#pragma once

#if defined(__CUDACC_RTC__)
constexpr int PACK_WIDTH = 1;
using Pack = float;
INLINE Pack pack_of(float x) { return x; }
template <class Value> INLINE Pack pack_from(Value at, int first) { return at(first); }
INLINE float lane_of(Pack pack, int) { return pack; }
INLINE u32 mask_of(bool comparison) { return comparison; }
INLINE Pack pack_abs(Pack pack) { return abs(pack); }
INLINE Pack pack_select(u32 mask, Pack a, Pack b) { return mask & 1 ? a : b; }
#define EACH_PACK _Pragma("unroll") for (int i = 0; i < N; i++)
#define PACKS_ALIGNED alignas(N < 8 ? 4 * N : 4)
#else
#ifdef __AVX__
constexpr int PACK_WIDTH = 8;
#else
constexpr int PACK_WIDTH = 4;
#endif
typedef float Pack __attribute__((vector_size(4 * PACK_WIDTH), aligned(4)));
typedef int PackBits __attribute__((vector_size(4 * PACK_WIDTH)));

#ifdef __AVX__
constexpr PackBits LANE_BITS = {1, 2, 4, 8, 16, 32, 64, 128};
INLINE Pack pack_of(float x) { return Pack{x, x, x, x, x, x, x, x}; }
template <class Value> INLINE Pack pack_from(Value at, int) {
    return Pack{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
}
#else
constexpr PackBits LANE_BITS = {1, 2, 4, 8};
INLINE Pack pack_of(float x) { return Pack{x, x, x, x}; }
template <class Value> INLINE Pack pack_from(Value at, int first) {
    return Pack{at(first), at(first + 1), at(first + 2), at(first + 3)};
}
#endif

INLINE float lane_of(const Pack& pack, int lane) { return pack[lane]; }
INLINE u32 mask_of(PackBits comparison) {
#if defined(__AVX__)
    return __builtin_ia32_movmskps256(Pack(comparison));
#elif defined(__SSE__)
    return __builtin_ia32_movmskps(Pack(comparison));
#else
    const PackBits bits = comparison & LANE_BITS;
    return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}
INLINE Pack pack_abs(Pack pack) { return Pack(PackBits(pack) & 0x7fffffff); }
INLINE Pack pack_select(u32 mask, Pack a, Pack b) { return (LANE_BITS & int(mask)) != 0 ? a : b; }
#define EACH_PACK for (int i = 0; i < N / PACK_WIDTH; i++)
#define PACKS_ALIGNED
#endif

template <int N> struct PACKS_ALIGNED Floats {
    Pack packs[N / PACK_WIDTH];

    INLINE static Floats all(float x) {
        Floats out;
        EACH_PACK out.packs[i] = pack_of(x);
        return out;
    }
    // From value(lane). Setting lanes in memory one by one would stall the load that follows.
    template <class Value> INLINE static Floats of(Value value) {
        Floats out;
        EACH_PACK out.packs[i] = pack_from(value, i * PACK_WIDTH);
        return out;
    }
    INLINE float operator[](int lane) const {
        return lane_of(packs[u32(lane) / PACK_WIDTH], u32(lane) % PACK_WIDTH);
    }
    INLINE void set(int lane, float x) {
#ifdef __CUDACC_RTC__
        packs[lane] = x;
#else
        packs[u32(lane) / PACK_WIDTH][u32(lane) % PACK_WIDTH] = x;
#endif
    }
};
using Lanes = Floats<8>;

#define WITH_FLOAT(Result, name)                                       \
    template <int N> INLINE Result name(const Floats<N>& a, float b) { \
        return name(a, Floats<N>::all(b));                             \
    }                                                                  \
    template <int N> INLINE Result name(float a, const Floats<N>& b) { \
        return name(Floats<N>::all(a), b);                             \
    }

#define ARITHMETIC(name, expression)                                                 \
    template <int N> INLINE Floats<N> name(const Floats<N>& a, const Floats<N>& b) { \
        Floats<N> out;                                                               \
        EACH_PACK {                                                                  \
            const Pack x = a.packs[i], y = b.packs[i];                               \
            out.packs[i] = expression;                                               \
        }                                                                            \
        return out;                                                                  \
    }                                                                                \
    WITH_FLOAT(Floats<N>, name)

#define COMPARISON(sign)                                                                \
    template <int N> INLINE u32 operator sign(const Floats<N>& a, const Floats<N>& b) { \
        u32 mask = 0;                                                                   \
        EACH_PACK mask |= mask_of(a.packs[i] sign b.packs[i]) << (i * PACK_WIDTH);      \
        return mask;                                                                    \
    }                                                                                   \
    WITH_FLOAT(u32, operator sign)

ARITHMETIC(operator+, x + y)
ARITHMETIC(operator-, x - y)
ARITHMETIC(operator*, x * y)
ARITHMETIC(min, min(x, y))
ARITHMETIC(max, max(x, y))
COMPARISON(<)
COMPARISON(<=)
COMPARISON(>)
COMPARISON(>=)

template <int N> INLINE Floats<N> operator-(const Floats<N>& a) {
    Floats<N> out;
    EACH_PACK out.packs[i] = -a.packs[i];
    return out;
}

template <int N> INLINE Floats<N> abs(const Floats<N>& a) {
    Floats<N> out;
    EACH_PACK out.packs[i] = pack_abs(a.packs[i]);
    return out;
}

// The lanes of a where the mask is set, and of b elsewhere.
template <int N> INLINE Floats<N> select(u32 mask, const Floats<N>& a, const Floats<N>& b) {
    Floats<N> out;
    EACH_PACK out.packs[i] = pack_select(mask >> (i * PACK_WIDTH), a.packs[i], b.packs[i]);
    return out;
}

// Folds by halves. The order is the same everywhere, since it decides between 0 and -0.
template <class Choose> INLINE float fold(const Lanes& a, Choose choose) {
#ifdef __CUDACC_RTC__
    return choose(choose(choose(a[0], a[4]), choose(a[2], a[6])),
                  choose(choose(a[1], a[5]), choose(a[3], a[7])));
#else
    typedef float Half __attribute__((vector_size(16)));
    const Half four = choose(Half{a[0], a[1], a[2], a[3]}, Half{a[4], a[5], a[6], a[7]});
    const Half two = choose(four, Half{four[2], four[3], four[2], four[3]});
    return choose(two[0], two[1]);
#endif
}
INLINE float smallest(const Lanes& a) {
    return fold(a, [](auto x, auto y) { return min(x, y); });
}
INLINE float largest(const Lanes& a) {
    return fold(a, [](auto x, auto y) { return max(x, y); });
}
INLINE float total(const Lanes& a) {
    return fold(a, [](auto x, auto y) { return x + y; });
}

// A long formula over eight lanes takes a CPU no more registers than over one, but a GPU thread
// eight times as many. So it is written in Wide, and done in turns of WIDE_LANES.
#ifdef __CUDACC_RTC__
constexpr int WIDE_LANES = 2;
#else
constexpr int WIDE_LANES = 8;
#endif
using Wide = Floats<WIDE_LANES>;

INLINE Wide wide(float x) { return Wide::all(x); }
// A GPU loads them at once, so the Lanes must lie at a multiple of a Wide's size.
INLINE const Wide& wide_at(const Lanes& a, int first) {
    return reinterpret_cast<const Wide&>(a.packs[first / PACK_WIDTH]);
}
// Joins the masks that test(first lane) gives in each turn. It may pack several of eight bits each.
template <class Test> INLINE auto in_turns(Test test) {
    decltype(test(0)) masks = 0;
#ifdef __CUDACC_RTC__
#pragma unroll 1
#endif
    for (int first = 0; first < 8; first += WIDE_LANES) masks |= test(first) << first;
    return masks;
}

#undef PACKS_ALIGNED
#undef EACH_PACK
#undef WITH_FLOAT
#undef ARITHMETIC
#undef COMPARISON
