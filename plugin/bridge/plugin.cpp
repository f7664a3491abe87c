// Registers the types. Loading the plugin does nothing else: Python starts on first use.
#include "amplitude.h"
#include "magnitude.h"

#include <seiscomp/core/plugin.h>

namespace codakc {
namespace {

constexpr int Version[] = {CODAKC_VERSION};

// The host asks which components are wanted before it reads the bindings, so three components
// need types of their own.
struct Ac100 : CodaAmplitude {
    Ac100() : CodaAmplitude("Ac100", 1) {}
};

struct Ac100ThreeComponents : CodaAmplitude {
    Ac100ThreeComponents() : CodaAmplitude("Ac100_3c", 3) {}
};

struct Kc : CodaMagnitude {
    Kc() : CodaMagnitude("Kc", "Ac100") {}
};

struct KcThreeComponents : CodaMagnitude {
    KcThreeComponents() : CodaMagnitude("Kc_3c", "Ac100_3c") {}
};

REGISTER_AMPLITUDEPROCESSOR(Ac100, "Ac100");
REGISTER_AMPLITUDEPROCESSOR(Ac100ThreeComponents, "Ac100_3c");
REGISTER_MAGNITUDEPROCESSOR(Kc, "Kc");
REGISTER_MAGNITUDEPROCESSOR(KcThreeComponents, "Kc_3c");

} // namespace
} // namespace codakc

ADD_SC_PLUGIN("Coda amplitude Ac100 and energy class Kc", "codakc", codakc::Version[0],
              codakc::Version[1], codakc::Version[2])
