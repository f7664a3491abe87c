// What crosses between C++ and Python: plain data, so that only interpreter.cpp needs Python's
// lock.
#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

namespace codakc {

struct Value;
using Samples = std::vector<double>;
using List = std::vector<Value>;
using Fields = std::map<std::string, Value>;

// A record is large, and a request is copied several times on its way. The owner outlives the call.
using BorrowedSamples = const Samples *;

struct Value : std::variant<std::monostate, bool, double, std::string, Samples, BorrowedSamples,
                            List, Fields> {
    using variant::variant;

    // The accessors give an empty value for anything missing, and never throw.
    template <typename T> const T &as() const {
        static const T empty{};
        const T *held = std::get_if<T>(this);
        return held ? *held : empty;
    }

    const Value &operator[](const std::string &name) const {
        static const Value missing;
        auto found = as<Fields>().find(name);
        return found == as<Fields>().end() ? missing : found->second;
    }

    bool isSet() const { return index() != 0; }
    double number() const { return as<double>(); }
    const std::string &text() const { return as<std::string>(); }
};

} // namespace codakc
