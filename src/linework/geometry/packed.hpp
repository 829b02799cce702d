// The records of packed.py, as kernels read them.
#pragma once

#include "scalars.hpp"

enum class Form {
    LINE,
    CIRCLE,
    ELLIPSE,
    SPLINE,
    PLANE,
    CYLINDER,
    CONE,
    SPHERE,
    TORUS,
    PATCH,
    ABSENT
};

// Reads one record from front to back.
class Record {
public:
    explicit Record(const double* first)
        : form(first ? Form(int(*first)) : Form::ABSENT), at(first) {}

    const Form form;

    double number() { return *numbers(1); }
    Vec3 vector() { return {number(), number(), number()}; }
    const double* numbers(int count) {
        at += count;
        return at - count + 1;
    }

private:
    const double* at;
};

struct Packed {
    Span<const int> row, start;
    Span<const double> data;

    Record operator[](int item) const {
        return Record(row[item] == NONE ? nullptr : &data[start[row[item]]]);
    }
};
