// Kc and Kc_3c, and the ordinary magnitude that stands for them in the summary magnitude.
#pragma once

#include "network.h"
#include "value.h"

#include <seiscomp/core/version.h>
#include <seiscomp/processing/magnitudeprocessor.h>

namespace codakc {

class CodaMagnitude : public Seiscomp::Processing::MagnitudeProcessor {
public:
    // No limits of the host's apply by default. Not marked override: release 6 lacks the method.
    void setDefaults() {}

    bool setup(const Seiscomp::Processing::Settings &settings) override;
    void finalizeMagnitude(Seiscomp::DataModel::StationMagnitude *magnitude) const override;
    std::string typeMw() const override;
    Status estimateMw(const Seiscomp::Config::Config *config, double magnitude, double &estimation,
                      double &stdError) override;

protected:
    CodaMagnitude(const std::string &type, const std::string &amplitudeType);

    Status computeMagnitude(double amplitudeValue, const std::string &unit, double period,
                            double snr, double delta, double depth,
                            const Seiscomp::DataModel::Origin *origin,
                            const Seiscomp::DataModel::SensorLocation *receiver,
                            const Seiscomp::DataModel::Amplitude *amplitude, const Locale *locale,
                            double &value) override;

private:
    Origins originsOfClass(std::optional<double> value) const;
    Value convert(const Seiscomp::Config::Config *config, const Origins &origins, Value kc) const;

#if SC_API_VERSION < SC_API_VERSION_CHECK(17, 0, 0)
    bool treatAsValidMagnitude() const override { return _treatAsValidMagnitude; }
    bool _treatAsValidMagnitude{false};
#endif

    Fields _context;
    std::string _originID, _amplitudeMethodID;
    // Empty until a class has been converted.
    std::string _estimateType;
};

} // namespace codakc
