// Origins, picks, stations and responses, out of the host's data model.
#pragma once

#include "value.h"

#include <seiscomp/datamodel/origin.h>
#include <seiscomp/datamodel/sensorlocation.h>

namespace codakc {

// The data model throws for an attribute that is not set.
template <typename Getter> Value ifSet(Getter get) {
    try {
        return get();
    } catch (const Seiscomp::Core::ValueException &) {
        return {};
    }
}

inline double posixSeconds(const Seiscomp::Core::Time &time) {
    return (time - Seiscomp::Core::Time(0, 0)).length();
}

inline Seiscomp::Core::Time hostTime(double posixSeconds) {
    return Seiscomp::Core::Time(0, 0) + Seiscomp::Core::TimeSpan(posixSeconds);
}

// Unset for no origin.
Value describeOrigin(const Seiscomp::DataModel::Origin *origin);

// Adds "origin", "site" and the "picks" that the origin has at that station.
void describeGeometry(const Seiscomp::DataModel::Origin *origin,
                      const Seiscomp::DataModel::SensorLocation *receiver, Fields &request);

// One channel's "epochs" from "time_s" on, and the "dips_deg" of its sensor's other channels.
Value describeInventory(const Seiscomp::DataModel::SensorLocation *receiver,
                        const std::string &channelCode, const Seiscomp::Core::Time &time);

} // namespace codakc
