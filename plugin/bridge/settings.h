// The host's configuration as text. The kernel parses it, and so can name what is mistyped.
#pragma once

#include "value.h"

#include <seiscomp/processing/processor.h>

namespace codakc {

// Like CI.CLC..HH.
std::string sensorCode(const Seiscomp::Processing::Settings &settings);

// The amplitudes.*, magnitudes.* and codakc.* keys of the module's own configuration.
Fields moduleSettings(const Seiscomp::Config::Config *config);

// The same keys from a station's bindings, with the module.trunk.* overrides applied.
Fields stationSettings(const Seiscomp::Processing::Settings &settings);

// scmag's summaryMagnitude.* keys. Other modules read scmag's files, because scmag averages the
// magnitudes that they send, too.
Fields summarySettings(const Seiscomp::Config::Config *config);

} // namespace codakc
