// The host's configuration as text. The kernel parses it, and so can name what is mistyped.
#pragma once

#include "value.h"

#include <seiscomp/processing/processor.h>

namespace codakc {

// Whether an analyst is at work: the module is scolv.
bool isInteractive();

// Like CI.CLC..HH.
std::string sensorCode(const Seiscomp::Processing::Settings &settings);

// The amplitudes.*, magnitudes.* and codakc.* keys of the module's own configuration.
Fields moduleSettings(const Seiscomp::Config::Config *config);

// The same keys from a station's bindings, with the module.trunk.* overrides applied.
Fields stationSettings(const Seiscomp::Processing::Settings &settings);

// The same for a processor that was never set up. The bindings come from the running module.
Fields stationSettings(const std::string &network, const std::string &station,
                       const Seiscomp::Config::Config *config);

// The running module's configuration, or else what scmag's files hold.
const Seiscomp::Config::Config *currentConfiguration();

// scmag's summaryMagnitude.* keys. Other modules read scmag's files, because scmag averages the
// magnitudes that they send, too.
Fields summarySettings(const Seiscomp::Config::Config *config);

} // namespace codakc
