#include "magnitude.h"
#include "kernel.h"
#include "metadata.h"
#include "settings.h"

#include <seiscomp/datamodel/amplitude.h>
#include <seiscomp/datamodel/magnitude.h>
#include <seiscomp/datamodel/pick.h>

namespace codakc {

using namespace Seiscomp;

namespace {

Value describeAmplitude(const DataModel::Amplitude *amplitude, double value) {
    if (!amplitude) {
        return {};
    }
    Fields described{
        {"value", value},
        {"unit", amplitude->unit()},
        {"method_id", amplitude->methodID()},
        {"filter_id", amplitude->filterID()},
        {"window", Value()},
    };
    try {
        const DataModel::TimeWindow &window = amplitude->timeWindow();
        double reference = posixSeconds(window.reference());
        described["window"] =
            Fields{{"start", reference + window.begin()}, {"end", reference + window.end()}};
    } catch (const Core::ValueException &) {
        // The kernel names the missing window.
    }
    return described;
}

CodaMagnitude::Status statusOf(const Value &reply) {
    CodaMagnitude::Status status;
    if (!status.fromString(reply["status"].text())) {
        status = CodaMagnitude::Error;
    }
    return status;
}

} // namespace

CodaMagnitude::CodaMagnitude(const std::string &type, const std::string &amplitudeType)
    : MagnitudeProcessor(type) {
    _amplitudeType = amplitudeType;
}

bool CodaMagnitude::setup(const Processing::Settings &settings) {
    _context = {
        {"magnitude_type", type()},
        {"amplitude_type", amplitudeType()},
        {"sensor", sensorCode(settings)},
        {"module", moduleSettings(settings.localConfiguration)},
        {"bindings", stationSettings(settings)},
        {"summary", summarySettings(settings.localConfiguration)},
    };
    _treatAsValidMagnitude = false;
    return MagnitudeProcessor::setup(settings);
}

CodaMagnitude::Status CodaMagnitude::computeMagnitude(double amplitudeValue, const std::string &,
                                                      double, double, double, double,
                                                      const DataModel::Origin *origin,
                                                      const DataModel::SensorLocation *receiver,
                                                      const DataModel::Amplitude *amplitude,
                                                      const Locale *, double &value) {
    const DataModel::Pick *pick = amplitude ? DataModel::Pick::Find(amplitude->pickID()) : nullptr;
    Fields request = _context;
    describeGeometry(origin, receiver, request);
    request["amplitude"] = describeAmplitude(amplitude, amplitudeValue);
    request["p_time_s"] = pick ? Value(posixSeconds(pick->time().value())) : Value();

    Value reply = askKernel("classify", std::move(request));
    _originID = origin ? origin->publicID() : std::string();
    value = reply["kc"].number();
    Status status = statusOf(reply);
    _treatAsValidMagnitude = status != OK && reply["kc"].isSet();
    return status;
}

std::string CodaMagnitude::typeMw() const {
    return _estimateType + "(" + type() + ")";
}

CodaMagnitude::Status CodaMagnitude::estimateMw(const Config::Config *config, double magnitude,
                                                double &estimation, double &stdError) {
    // The host's own MwMapping comes first.
    Status status = MagnitudeProcessor::estimateMw(config, magnitude, estimation, stdError);
    _estimateType = "Mw";
    if (status == MwEstimationNotSupported) {
        Value reply = askKernel("convert", {{"magnitude_type", type()},
                                            {"amplitude_type", amplitudeType()},
                                            {"module", moduleSettings(config)},
                                            {"bindings", Fields()},
                                            {"kc", magnitude}});
        status = statusOf(reply);
        estimation = reply["magnitude"].number();
        stdError = reply["uncertainty"].number();
        if (reply["type"].isSet()) {
            _estimateType = reply["type"].text();
        }
    }
    if (status != OK) {
        withdrawEstimate();
    }
    return status;
}

// As stations come in, Kc can leave the relation's range. scmag would keep the last estimate and
// average it into M. It ignores a rejected one, and revives it if Kc returns.
void CodaMagnitude::withdrawEstimate() const {
    DataModel::Origin *origin = DataModel::Origin::Find(_originID);
    for (size_t index = 0; origin && index < origin->magnitudeCount(); ++index) {
        DataModel::Magnitude *estimate = origin->magnitude(index);
        if (estimate->type() == typeMw()) {
            estimate->setEvaluationStatus(DataModel::EvaluationStatus(DataModel::REJECTED));
            estimate->update();
        }
    }
}

} // namespace codakc
