// The samples of one component as they arrive. Gaps and overlaps are the kernel's to judge.
#pragma once

#include "metadata.h"

#include <seiscomp/core/record.h>
#include <seiscomp/core/typedarray.h>

#include <algorithm>
#include <cmath>

namespace codakc {

class Recording {
public:
    void append(const Seiscomp::Record &record) {
        const Seiscomp::Array *data = record.data();
        if (auto *floats = Seiscomp::FloatArray::ConstCast(data)) {
            append(record, *floats);
        } else if (auto *doubles = Seiscomp::DoubleArray::ConstCast(data)) {
            append(record, *doubles);
        } else if (auto *integers = Seiscomp::IntArray::ConstCast(data)) {
            append(record, *integers);
        }
    }

    // POSIX seconds; minus infinity before the first record.
    double end() const { return _end; }

    List segments() const {
        List described;
        for (const Segment &segment : _segments) {
            described.push_back(Fields{{"start_time_s", segment.start},
                                       {"sample_rate_hz", segment.rate},
                                       {"counts", &segment.counts}});
        }
        return described;
    }

private:
    struct Segment {
        double start, rate;
        Samples counts;

        double end() const { return start + counts.size() / rate; }
    };

    template <typename Counts> void append(const Seiscomp::Record &record, const Counts &counts) {
        double start = posixSeconds(record.startTime()), rate = record.samplingFrequency();
        if (_segments.empty() || _segments.back().rate != rate ||
            std::abs(_segments.back().end() - start) * rate > 0.5) {
            _segments.push_back({start, rate, {}});
        }
        Samples &held = _segments.back().counts;
        held.insert(held.end(), counts.typedData(), counts.typedData() + counts.size());
        _end = std::max(_end, _segments.back().end());
    }

    std::vector<Segment> _segments;
    double _end{-HUGE_VAL};
};

} // namespace codakc
