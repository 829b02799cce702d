// Growing lists and hash tables, for kernels that run only on the CPU.
//
// They stand in for the standard library's, which not every supported compiler can link. An
// element must be valid when filled with zeros, and when moved to another address.
#pragma once

constexpr int NONE = -1;

template <class T> T&& moved(T& value) { return static_cast<T&&>(value); }

template <class T> class List {
public:
    List() = default;
    explicit List(int count, const T& value = T()) { resize(count, value); }
    List(const List& other) { append(other); }
    List(List&& other) { trade(other); }
    List& operator=(List other) {
        trade(other);
        return *this;
    }
    ~List() {
        resize(0);
        __builtin_free(items);
    }

    int size() const { return count; }
    bool is_empty() const { return count == 0; }
    T* begin() const { return items; }
    T* end() const { return items + count; }
    T& operator[](int index) const { return Span<T>{items, count}[index]; }
    T& back() const { return (*this)[count - 1]; }

    void push(T value) {
        if (count == room) reserve(max(16, 2 * room));
        __builtin_memset(static_cast<void*>(items + count), 0, sizeof(T));
        items[count++] = moved(value);
    }
    void append(const List& other) {
        if (count + other.count > room) reserve(max(count + other.count, 2 * room));
        for (const T& item : other) push(item);
    }
    T pop() {
        T last = moved(back());
        items[--count].~T();
        return last;
    }
    void resize(int wanted, const T& value = T()) {
        if (wanted > room) reserve(wanted);
        while (count > wanted) items[--count].~T();
        while (count < wanted) push(value);
    }
    void reverse() {
        for (int i = 0, j = count - 1; i < j; i++, j--) exchange(items[i], items[j]);
    }

    // A stable merge sort, by a key that is compared with <.
    template <class Key> void sort_by(Key key) {
        List spare(count);
        for (i64 width = 1; width < count; width *= 2) {
            for (i64 first = 0; first < count; first += 2 * width) {
                const int middle = min<i64>(first + width, count);
                const int last = min<i64>(first + 2 * width, count);
                for (int a = first, b = middle, to = first; to < last; to++) {
                    const bool takes_b = a == middle || (b < last && key(items[b]) < key(items[a]));
                    spare[to] = moved(items[takes_b ? b++ : a++]);
                }
            }
            trade(spare);
        }
    }

private:
    T* items = nullptr;
    int count = 0, room = 0;

    template <class U> static void exchange(U& a, U& b) {
        U old = moved(a);
        a = moved(b), b = moved(old);
    }
    void trade(List& other) {
        exchange(items, other.items), exchange(count, other.count), exchange(room, other.room);
    }
    void reserve(int wanted) {
        items = static_cast<T*>(__builtin_realloc(static_cast<void*>(items), sizeof(T) * wanted));
        if (!items) __builtin_abort();
        room = wanted;
    }
};

INLINE u64 pair_key(int a, int b) { return u64(u32(a)) << 32 | u32(b); }
INLINE u64 link_key(int a, int b) { return pair_key(min(a, b), max(a, b)); }

// SplitMix64's finaliser: each bit of the key changes half of the result's.
INLINE u64 scrambled(u64 key) {
    key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9;
    key = (key ^ key >> 27) * 0x94D049BB133111EB;
    return key ^ key >> 31;
}

// From keys to ints, by open addressing. It holds at most the number of keys that it is made for.
class Table {
public:
    explicit Table(int most) : slots(4 << (31 - __builtin_clz(most | 1)), {VACANT, NONE}) {}

    int find(u64 key) const { return slot_of(key).value; }  // NONE if it is absent

    int& entry(u64 key, int if_new) {
        Slot& slot = slot_of(key);
        if (slot.key == VACANT) slot = {key, if_new};
        return slot.value;
    }

private:
    static constexpr u64 VACANT = ~0ULL;
    struct Slot {
        u64 key;
        int value;
    };
    List<Slot> slots;

    Slot& slot_of(u64 key) const {
        for (u64 at = scrambled(key);; at++) {
            Slot& slot = slots[at & (slots.size() - 1)];
            if (slot.key == key || slot.key == VACANT) return slot;
        }
    }
};
