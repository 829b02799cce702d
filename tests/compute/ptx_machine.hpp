// What translated PTX runs on: registers, checked memory, and the less obvious instructions.
//
// Device memory has an address space of its own, so a host pointer that reaches a kernel is caught,
// as is any access that is misaligned or outside its allocation.
using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;
using u128 = unsigned __int128;
using s8 = signed char;
using s16 = short;
using s32 = int;
using s64 = long long;
using s128 = __int128;
using f32 = float;
using f64 = double;

union Register {
    ::u64 u64; ::s64 s64; ::f64 f64;
    ::u32 u32; ::s32 s32; ::f32 f32;
    ::u16 u16; ::s16 s16; ::u8 u8; ::s8 s8;
    bool pred;
};

enum Access { READ, WRITE, ATOMIC, ACCESSES };

// For each kind of access to a byte in one launch: 0 if there was none, the thread + 1, or MANY.
struct Visitors { u32 launch, thread[ACCESSES]; };
constexpr u32 MANY = ~0u;

// Bit ACCESSES * a + b of `conflicts` says that two threads met there, with accesses a <= b.
struct Allocation { u8* memory; u64 size; Visitors* visitors; u64 conflicts; };

// A device address is DEVICE | allocation << 32 | offset. A generic address of anything else (a
// local, a parameter, a constant table) is OWN | its address on the host.
constexpr u64 DEVICE = 1ULL << 61, OWN = 1ULL << 62;

static Allocation* allocations;
static u32 block_index, thread_index, block_size, launch_number;
static u64 instructions;

__attribute__((optimize("O2")))
static void note(Allocation& allocation, u32 offset, u64 size, Access access) {
    const u32 thread = block_index * block_size + thread_index + 1;
    for (Visitors *at = allocation.visitors + offset, *end = at + size; at < end; at++) {
        if (at->launch != launch_number) *at = {launch_number};
        for (int other = 0; other < ACCESSES; other++) {
            if (!at->thread[other] || at->thread[other] == thread) continue;
            if (other == access && access != WRITE) continue;
            allocation.conflicts |= 1 << (other < access ? ACCESSES * other + access
                                                         : ACCESSES * access + other);
        }
        at->thread[access] = at->thread[access] && at->thread[access] != thread ? MANY : thread;
    }
}

static void* direct(u64 address, u64 size, Access = READ) {
    if (address % size) throw "a misaligned access";
    return reinterpret_cast<void*>(address);
}

static void* checked(u64 address, u64 size, Access access) {
    if (address & OWN) return direct(address ^ OWN, size);
    if (!(address & DEVICE)) throw "an address that is not on the device";
    Allocation& allocation = allocations[(address ^ DEVICE) >> 32];
    if (u32(address) + size > allocation.size) throw "an access outside any allocation";
    if (address % size) throw "a misaligned access";
    if (allocation.visitors) note(allocation, u32(address), size, access);
    return allocation.memory + u32(address);
}

template <class T> T shift_left(T a, u32 n) { return n < 8 * sizeof a ? a << n : 0; }
template <class T> T shift_right(T a, u32 n) { return n < 8 * sizeof a ? a >> n : a < 0 ? -1 : 0; }

template <class T> T nonzero(T divisor) {
    if (!divisor) throw "an integer division by zero";
    return divisor;
}

// A NaN loses, and -0 is below 0.
template <class T> T lesser(T a, T b) {
    return a != a ? b : b != b ? a : a == b ? (__builtin_signbit(f64(a)) ? a : b) : a < b ? a : b;
}
template <class T> T greater(T a, T b) {
    return a != a ? b : b != b ? a : a == b ? (__builtin_signbit(f64(a)) ? b : a) : a > b ? a : b;
}

template <class T> T saturate(f64 whole) {
    const T low = T(-1) < 0 ? T(1) << (8 * sizeof(T) - 1) : 0, high = ~low;
    return whole != whole ? 0 : whole <= f64(low) ? low : whole >= f64(high) ? high : T(whole);
}

template <class T> T reverse_bits(T a) {
    T out = 0;
    for (u32 i = 0; i < 8 * sizeof a; i++) out = out << 1 | (a >> i & 1);
    return out;
}

template <class T> u32 leading_zeros(T a) {
    return a ? __builtin_clzll(a) - (64 - 8 * sizeof a) : 8 * sizeof a;
}

template <class T> T extract_field(T a, u32 start, u32 length) {
    const u32 width = 8 * sizeof a;
    if (!length) return 0;
    if (start + length >= width) return shift_right(a, start);
    return T(a << (width - start - length)) >> (width - length);
}

template <class T> T insert_field(T field, T into, u32 start, u32 length) {
    const T mask = shift_left(T(shift_left(T(1), length) - 1), start);
    return (into & ~mask) | (shift_left(field, start) & mask);
}

static u32 permute(u32 a, u32 b, u32 selectors) {
    u32 out = 0;
    for (int i = 0; i < 4; i++) {
        const u32 selector = selectors >> 4 * i;
        const s8 byte = (u64(b) << 32 | a) >> 8 * (selector & 7);
        out |= u32(u8(selector & 8 ? byte >> 7 : byte)) << 8 * i;
    }
    return out;
}

// Runs the threads one after another, in the order given, and leaves the instructions of the
// longest in `most`. Returns what went wrong, if anything did.
extern "C" const char* run(void (*kernel)(u8**), u8** parameters, Allocation* memory,
                           const u32* order, u64* most, u32 count, u32 threads_a_block, u32 number) {
    allocations = memory, block_size = threads_a_block, launch_number = number;
    try {
        for (u32 i = 0; i < count; i++) {
            block_index = order[i] / block_size;
            thread_index = order[i] % block_size;
            instructions = 0;
            kernel(parameters);
            if (instructions > *most) *most = instructions;
        }
    } catch (const char* fault) {
        return fault;
    }
    return nullptr;
}
