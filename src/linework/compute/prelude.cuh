// The language that kernels are written in: what NVRTC and the host compiler both understand.
//
// NVRTC has no standard headers, so nothing is included. Each function here gives the same bits on
// every back end, which is why there is no sin or atan2, and why min and max are not the built-in
// ones (those differ over NaN and the sign of zero).
#pragma once

using u8 = unsigned char;
using u32 = unsigned int;
using u64 = unsigned long long;
using i64 = long long;

#if defined(__CUDACC_RTC__)
#define INLINE __device__ __forceinline__
#elif defined(CHECK_BOUNDS)
#define INLINE inline
#else
#define INLINE inline __attribute__((always_inline))
#endif

// For a long function that is used in several places. Inlined, it would double the time to
// compile, and make a CUDA kernel spill registers and outgrow the instruction cache.
#ifdef __CUDACC_RTC__
#define CALLED __device__ __noinline__
#else
#define CALLED inline __attribute__((noinline))
#endif

// A kernel is a function of one index. `grain` is the fewest indices worth a CPU task.
#define KERNEL(grain) INLINE

#ifdef __CUDACC_RTC__
constexpr double INFINITE = 1.0 / 0.0;
// NVRTC has no offsetof. Its layouts follow the host's rules, and sizes are checked on both.
#define AT_OFFSET(Type, field, offset) true
#else
constexpr double INFINITE = __builtin_huge_val();
#define AT_OFFSET(Type, field, offset) (__builtin_offsetof(Type, field) == offset)
#endif

template <class T>
struct Span {
    T* data;
    int size;

    INLINE T& operator[](i64 index) const {
#ifdef CHECK_BOUNDS
        if (index < 0 || index >= size) out_of_bounds(__PRETTY_FUNCTION__, index, size);
#endif
        return data[index];
    }
    template <class U> INLINE operator Span<const U>() const { return {data, size}; }
};

// A tie, or a NaN on either side, gives b. A NaN stays one, but a GPU does not keep its bits.
template <class T> INLINE T min(T a, T b) { return a < b ? a : b; }
template <class T> INLINE T max(T a, T b) { return a > b ? a : b; }

INLINE int abs(int x) { return x < 0 ? -x : x; }
INLINE i64 abs(i64 x) { return x < 0 ? -x : x; }

#ifdef __CUDACC_RTC__

// Given the plain C++, NVRTC turns min(x, 0.0) into its own instruction, for which -0 is below 0.
#define CHOOSE(name, Type, instructions, kind)                                        \
    INLINE Type name(Type a, Type b) {                                                \
        Type out;                                                                     \
        asm("{ .reg .pred p; " instructions " }" : "=" kind(out) : kind(a), kind(b)); \
        return out;                                                                   \
    }
CHOOSE(min, float, "setp.lt.f32 p, %1, %2; selp.f32 %0, %1, %2, p;", "f")
CHOOSE(max, float, "setp.gt.f32 p, %1, %2; selp.f32 %0, %1, %2, p;", "f")
CHOOSE(min, double, "setp.lt.f64 p, %1, %2; selp.f64 %0, %1, %2, p;", "d")
CHOOSE(max, double, "setp.gt.f64 p, %1, %2; selp.f64 %0, %1, %2, p;", "d")
#undef CHOOSE

INLINE float abs(float x) { return ::fabsf(x); }
INLINE double abs(double x) { return ::fabs(x); }
INLINE float sqrt(float x) { return ::__fsqrt_rn(x); }
INLINE double sqrt(double x) { return ::__dsqrt_rn(x); }
INLINE float floor(float x) { return ::floorf(x); }
INLINE double floor(double x) { return ::floor(x); }

INLINE int lowest_bit(u32 mask) { return ::__ffs(mask) - 1; }
INLINE int count_bits(u32 mask) { return ::__popc(mask); }
INLINE u32 bits_of(float x) { return ::__float_as_uint(x); }
INLINE u64 bits_of(double x) { return ::__double_as_longlong(x); }

INLINE int atomic_load(const int& target) { return *static_cast<const volatile int*>(&target); }
INLINE int atomic_add(int& target, int value) { return ::atomicAdd(&target, value); }
INLINE u64 atomic_add(u64& target, u64 value) { return ::atomicAdd(&target, value); }
INLINE int atomic_exchange(int& target, int value) { return ::atomicExch(&target, value); }
INLINE int atomic_or(int& target, int value) { return ::atomicOr(&target, value); }
INLINE int atomic_min(int& target, int value) { return ::atomicMin(&target, value); }
INLINE int atomic_max(int& target, int value) { return ::atomicMax(&target, value); }
INLINE u64 atomic_min(u64& target, u64 value) { return ::atomicMin(&target, value); }
INLINE u64 atomic_max(u64& target, u64 value) { return ::atomicMax(&target, value); }

#else

INLINE float abs(float x) { return __builtin_fabsf(x); }
INLINE double abs(double x) { return __builtin_fabs(x); }
INLINE float sqrt(float x) { return __builtin_sqrtf(x); }
INLINE double sqrt(double x) { return __builtin_sqrt(x); }
INLINE float floor(float x) { return __builtin_floorf(x); }
INLINE double floor(double x) { return __builtin_floor(x); }

// The position of the lowest set bit. The mask must not be zero.
INLINE int lowest_bit(u32 mask) { return __builtin_ctz(mask); }
INLINE int count_bits(u32 mask) { return __builtin_popcount(mask); }

template <class To, class From>
INLINE To reinterpret(From x) {
    To bits;
    __builtin_memcpy(&bits, &x, sizeof bits);
    return bits;
}
INLINE u32 bits_of(float x) { return reinterpret<u32>(x); }
INLINE u64 bits_of(double x) { return reinterpret<u64>(x); }

// Atomics return the old value. They order nothing else: the end of the launch does that.
INLINE int atomic_load(const int& target) { return __atomic_load_n(&target, __ATOMIC_RELAXED); }
INLINE int atomic_add(int& target, int value) {
    return __atomic_fetch_add(&target, value, __ATOMIC_RELAXED);
}
INLINE u64 atomic_add(u64& target, u64 value) {
    return __atomic_fetch_add(&target, value, __ATOMIC_RELAXED);
}
INLINE int atomic_exchange(int& target, int value) {
    return __atomic_exchange_n(&target, value, __ATOMIC_RELAXED);
}
INLINE int atomic_or(int& target, int value) {
    return __atomic_fetch_or(&target, value, __ATOMIC_RELAXED);
}

template <bool LOWER, class T>
INLINE T atomic_extreme(T& target, T value) {
    T old = __atomic_load_n(&target, __ATOMIC_RELAXED);
    while ((LOWER ? value < old : value > old) &&
           !__atomic_compare_exchange_n(&target, &old, value, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED)) {}
    return old;
}
INLINE int atomic_min(int& target, int value) { return atomic_extreme<true>(target, value); }
INLINE int atomic_max(int& target, int value) { return atomic_extreme<false>(target, value); }
INLINE u64 atomic_min(u64& target, u64 value) { return atomic_extreme<true>(target, value); }
INLINE u64 atomic_max(u64& target, u64 value) { return atomic_extreme<false>(target, value); }

#endif

#include "lanes.cuh"
