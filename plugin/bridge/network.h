// The network magnitudes of an origin, which the host leaves locked or stale in some cases.
#pragma once

#include <seiscomp/datamodel/magnitude.h>
#include <seiscomp/datamodel/origin.h>
#include <seiscomp/datamodel/stationmagnitude.h>

#include <optional>

namespace codakc {

using Origins = std::vector<Seiscomp::DataModel::OriginPtr>;

// The origins in memory that have a network magnitude of this type, and of this value if given.
Origins originsWith(const std::string &type, std::optional<double> value);

// The station magnitudes of a type that have passed their checks.
std::vector<const Seiscomp::DataModel::StationMagnitude *>
countingStations(const Seiscomp::DataModel::Origin &origin, const std::string &type);

// The station magnitude that an origin has for a stream's station, whatever its channel.
Seiscomp::DataModel::StationMagnitude *
stationMagnitudeAt(const Seiscomp::DataModel::Origin &origin, const std::string &type,
                   const Seiscomp::DataModel::WaveformStreamID &stream);

// scmag rejects a class whose stations all have weight 0, and then never computes it again.
void unlockClass(Seiscomp::DataModel::Origin &origin, const std::string &type);

// Rejects mb(Kc) or Mw(Kc), which the host would keep, and M if nothing else stands behind it.
void withdrawEstimate(Seiscomp::DataModel::Origin &origin, const std::string &type,
                      const std::string &summaryType);

// Undoes that, just before the host writes the new values.
void restoreEstimate(Seiscomp::DataModel::Origin &origin, const std::string &estimateType,
                     const std::string &summaryType);

} // namespace codakc
