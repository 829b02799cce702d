// Parses the text of Part 21 into tables of entities and values, in one pass.
#include "../../compute/containers.hpp"

// A value of the kind FIRST_WORD + n is a record: the word n, and its parameters in brackets.
enum Kind { UNSET, NUMBER, STRING, WORD, REFERENCE, LIST, COMPLEX, FIRST_WORD };

// A list or a record has `size` values from the row `number`. A string has so many bytes from that
// offset. A WORD, such as .T., is the word `size`. A REFERENCE is to the entity named `number`.
struct Values {
    Span<int> kind, size;
    Span<double> number;
};

struct Entity {
    double name;
    i64 offset;  // in the text
    i64 flaw;    // the offset at which its syntax breaks, or 0
    int value;   // a record, or a COMPLEX list of them
};

struct Word {
    i64 offset;
    int size;
};

struct Counts {
    int values, entities, words;
    i64 stray;  // the offset of the first text that is no part of an entity, or 0
};

class Lexer {
public:
    Counts counts = {1, 0, 0, 0};  // the first value is UNSET, and stands for all that are missing

    Lexer(Span<const u8> text, Values values, Span<Entity> entities, Span<Word> words)
        : begin(text.data),
          at(text.data),
          end(text.data + text.size),
          values(values),
          entities(entities),
          words(words),
          numbers(words.size) {}

    void run() {
        bool is_in_data = false;
        while (skip_space(), at < end) {
            const u8* start = at;
            if (take('#') && is_in_data) {
                entity(start);
                continue;
            }
            if (is_letter(peek()) && at == start) {
                while (is_letter(peek())) at++;
                const bool opens = spells(start, "DATA"), closes = spells(start, "ENDSEC");
                if (spells(start, "END") && !is_in_data) return;
                if (opens || closes) is_in_data = opens, start = nullptr;
            }
            if (start && is_in_data && !counts.stray && *start != ';') counts.stray = start - begin;
            skip_statement();
        }
    }

private:
    static constexpr int DEEPEST = 64;  // brackets: real entities have four
    static constexpr int MOST_READINGS = 8;

    struct Value {
        int kind, size;
        double number;
    };
    const u8 *begin, *at, *end;
    i64 reread = 0;  // bytes
    Values values;
    Span<Entity> entities;
    Span<Word> words;
    Table numbers;        // of the words, by their hashes
    List<Value> waiting;  // those of the lists that are open

    static bool is_digit(int c) { return c >= '0' && c <= '9'; }
    static bool is_letter(int c) { return ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_'; }
    int peek() const { return at < end ? *at : -1; }
    bool take(int c) { return peek() == c && ++at; }
    bool spells(const u8* start, const char* word) const {
        for (; start < at && *word; start++, word++)
            if ((*start & ~32) != *word) return false;
        return start == at && !*word;
    }

    // Quotes and comments that are left open could each have the rest of the file read again.
    void go_back(const u8* place) {
        if ((reread += at - place) <= MOST_READINGS * (end - begin)) at = place;
    }

    void skip_space() {
        for (;;) {
            while (at < end && *at <= ' ') at++;
            if (end - at < 2 || at[0] != '/' || at[1] != '*') return;
            for (at += 2; at < end && !(end - at >= 2 && at[0] == '*' && at[1] == '/');) at++;
            at += min<i64>(2, end - at);
        }
    }

    // Some systems leave a quote single within a string, so only one before , or ) ends it.
    bool skip_string() {
        for (at++; at < end;) {
            if (*at++ != '\'' || take('\'')) continue;
            const u8* after = at;
            skip_space();
            const bool is_closed = peek() == ',' || peek() == ')';
            go_back(after);
            if (is_closed) return true;
        }
        return false;
    }

    void skip_statement() {
        while (skip_space(), at < end && !take(';')) {
            if (peek() == '\'') skip_string();
            else at++;
        }
    }

    void entity(const u8* start) {
        Value value = {};
        const double name = digits();
        const int before = counts.values;
        waiting.resize(0);
        const bool is_sound = at > start + 1 && (skip_space(), take('=')) && instance(value) &&
                              (skip_space(), take(';'));
        const i64 flaw = is_sound ? 0 : at - begin;
        if (!is_sound) {
            // A quote may be what is missing, so it goes on after the next semicolon of any kind.
            counts.values = before, go_back(start);
            while (at < end && *at++ != ';') {
            }
        }
        entities[counts.entities++] = {name, start - begin, flaw, is_sound ? store(value) : 0};
    }

    bool instance(Value& value) {
        skip_space();
        if (!take('(')) return read(value, 0) && value.kind >= FIRST_WORD;
        while (skip_space(), !take(')')) {
            if (!read(value, 1) || value.kind < FIRST_WORD) return false;
            waiting.push(value);
        }
        value = close(COMPLEX, 0);
        return true;
    }

    int store(const Value& value) {
        values.kind[counts.values] = value.kind, values.size[counts.values] = value.size;
        values.number[counts.values] = value.number;
        return counts.values++;
    }

    Value close(int kind, int first) {
        const Value list = {kind, waiting.size() - first, double(counts.values)};
        for (int i = first; i < waiting.size(); i++) store(waiting[i]);
        waiting.resize(first);
        return list;
    }

    bool list(Value& value, int kind, int depth) {
        const int first = waiting.size();
        if (depth > DEEPEST) return false;
        skip_space();
        for (bool is_open = !take(')'); is_open; is_open = !take(')')) {
            if (waiting.size() > first && !take(',')) return false;
            if (!read(value, depth + 1)) return false;
            waiting.push(value);
            skip_space();
        }
        value = close(kind, first);
        return true;
    }

    bool read(Value& value, int depth) {
        skip_space();
        const int c = peek();
        value = {};
        if (take('#')) {
            const bool has_name = is_digit(peek_joined());
            value = {REFERENCE, NONE, digits()};
            return has_name;
        }
        if (take('(')) return list(value, LIST, depth);
        if (take('$') || take('*') || c == ',' || c == ')') return true;
        if (c == '\'') {
            const u8* first = at + 1;
            if (!skip_string()) return go_back(first), false;
            value = {STRING, int(at - 1 - first), double(first - begin)};
            return true;
        }
        if (take('"')) {  // binary, which no shape uses
            while (is_digit(peek()) || is_letter(peek())) at++;
            return take('"');
        }
        if (const u8* point = at; take('.')) {
            if (!is_digit(peek_joined())) return value = {WORD, word(), 0}, take('.');
            at = point;
        }
        if (!is_letter(c) && c != '!') return number(value);
        const u8* start = at;
        take('!');
        const int kind = FIRST_WORD + word();
        if (skip_space(), take('(')) return list(value, kind, depth);
        at = start;
        return number(value);
    }

    // A line may break anywhere, also within a word or a number.
    int peek_joined() {
        while (peek() == '\n') at++;
        return peek();
    }

    int word() {
        const u8* start = at;
        u64 hash = 0;
        for (int c; c = peek_joined(), is_letter(c) || is_digit(c) || c == '-'; at++)
            hash = hash * 0x100000001B3 + (c | 32);
        hash >>= 1;
        if (counts.words == words.size) return numbers.find(hash) == NONE ? 0 : numbers.find(hash);
        const int found = numbers.entry(hash, counts.words);
        if (found == counts.words) words[counts.words++] = {start - begin, int(at - start)};
        return found;
    }

    double digits() {
        double sum = 0;
        while (is_digit(peek_joined())) sum = 10 * sum + (*at++ - '0');
        return sum;
    }

    bool number(Value& value) {
        constexpr double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                     1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                     1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
        const bool is_negative = take('-');
        take('+');
        u64 mantissa = 0;
        int exponent = 0, count = 0;
        for (bool is_fraction = false;;) {
            if (const int c = peek_joined(); is_digit(c)) {
                const bool fits = mantissa < 1000000000000000000;
                if (fits) mantissa = 10 * mantissa + (c - '0');
                exponent += !fits - is_fraction, count++, at++;
            } else if (is_fraction || !(is_fraction = take('.'))) {
                break;
            }
        }
        if (count && (take('E') || take('e'))) {
            const int sign = (peek_joined(), take('-')) ? -1 : (take('+'), 1);
            exponent += sign * int(min(digits(), 1e4));
        }
        double size = mantissa;
        for (; exponent > 22; exponent -= 22) size *= POWERS[22];
        for (; exponent < -22; exponent += 22) size /= POWERS[22];
        size = exponent < 0 ? size / POWERS[-exponent] : size * POWERS[exponent];
        // How systems print what is not finite: NaN, -inf, 1.#IND.
        if (take('#') || (!count && ((peek() | 32) == 'n' || (peek() | 32) == 'i'))) {
            while (is_letter(peek()) || is_digit(peek())) at++;
            size = __builtin_nan(""), count++;
        }
        value = {NUMBER, 0, is_negative ? -size : size};
        return count > 0;
    }
};

KERNEL(1)
void parse(int, Span<const u8> text, Values values, Span<Entity> entities, Span<Word> words,
           Span<Counts> counts) {
    Lexer lexer(text, values, entities, words);
    lexer.run();
    counts[0] = lexer.counts;
}

// Gives each REFERENCE, as its `size`, the row of the first entity of that name, or NONE.
KERNEL(1) void resolve(int, Values values, Span<const Entity> entities) {
    double highest = 0;
    for (int row = 0; row < entities.size; row++) highest = max(entities[row].name, highest);
    // Nearly every file numbers its entities densely, and a list is five times as fast.
    const bool is_dense = highest < min(16.0 * entities.size, 1e9);
    List<int> listed(is_dense ? int(highest) + 1 : 0, NONE);
    Table hashed(is_dense ? 0 : entities.size);
    for (int row = entities.size - 1; row >= 0; row--)
        (is_dense ? listed[int(entities[row].name)]
                  : hashed.entry(bits_of(entities[row].name), row)) = row;
    for (int i = 0; i < values.kind.size; i++)
        if (const double name = values.number[i]; values.kind[i] == REFERENCE && name <= highest)
            values.size[i] = is_dense ? listed[int(name)] : hashed.find(bits_of(name));
}
