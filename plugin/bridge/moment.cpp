// Mw(coda) for scolv, which lets an analyst review only the magnitudes that it has computed itself.
#include "kernel.h"
#include "metadata.h"
#include "settings.h"

#include <seiscomp/datamodel/amplitude.h>
#include <seiscomp/processing/magnitudeprocessor.h>

namespace codakc {
namespace {

using namespace Seiscomp;

class CodaMoment : public Processing::MagnitudeProcessor {
public:
    CodaMoment() : MagnitudeProcessor("Mw(coda)") { _amplitudeType = "M0coda"; }

    // No limits of the host's apply by default. Not marked override: release 6 lacks the method.
    void setDefaults() {}

    bool setup(const Processing::Settings &settings) override {
        _context = {
            {"magnitude_type", type()},
            {"sensor", sensorCode(settings)},
            {"module", moduleSettings(settings.localConfiguration)},
        };
        return MagnitudeProcessor::setup(settings);
    }

protected:
    Status computeMagnitude(double amplitudeValue, const std::string &, double, double, double,
                            double, const DataModel::Origin *origin,
                            const DataModel::SensorLocation *,
                            const DataModel::Amplitude *amplitude, const Locale *,
                            double &value) override {
        Fields request = _context;
        request["origin"] = describeOrigin(origin);
        request["moment_n_m"] = amplitudeValue;
        request["method_id"] = amplitude ? amplitude->methodID() : std::string();
        Value reply = askKernel("moment", std::move(request));
        value = reply["magnitude"].number();
        Status status;
        return status.fromString(reply["status"].text()) ? status : Status(Error);
    }

private:
    Fields _context;
};

REGISTER_MAGNITUDEPROCESSOR(CodaMoment, "Mw(coda)");

} // namespace
} // namespace codakc
