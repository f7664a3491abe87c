#include "magnitude.h"
#include "kernel.h"
#include "metadata.h"
#include "settings.h"

#include <seiscomp/datamodel/amplitude.h>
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

std::string summaryType(const Config::Config *config) {
    std::string configured = Value(summarySettings(config))["type"].text();
    return configured.empty() ? "M" : configured;
}

// The bindings behind a network class. They do not change while a module runs.
List bindingsOfStations(const DataModel::Origin &origin, const std::string &type,
                        const Config::Config *config) {
    static thread_local std::map<std::string, Fields> known;
    List bindings;
    for (const DataModel::StationMagnitude *each : countingStations(origin, type)) {
        ifSet([&] {
            const std::string &network = each->waveformID().networkCode();
            const std::string &station = each->waveformID().stationCode();
            auto [entry, isNew] = known.try_emplace(network + "." + station);
            if (isNew) {
                entry->second = stationSettings(network, station, config);
            }
            bindings.push_back(entry->second);
            return true;
        });
    }
    return bindings;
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
    DataModel::StationMagnitude *earlier =
        origin && amplitude ? stationMagnitudeAt(*origin, type(), amplitude->waveformID())
                            : nullptr;
    request["has_station_class"] = earlier && earlier->amplitudeID() == amplitude->publicID();

    Value reply = askKernel("classify", std::move(request));
    _originID = origin ? origin->publicID() : std::string();
    _amplitudeMethodID = amplitude ? amplitude->methodID() : std::string();
    value = reply["kc"].number();
    Status status = statusOf(reply);
    // sccoda may have changed to the station's other sensor. scmag would not find the earlier
    // class then, and cannot store a second one.
    if (earlier && reply["replaces_station"].as<bool>()) {
        earlier->setWaveformID(amplitude->waveformID());
    }
    _treatAsValidMagnitude = status != OK && reply["kc"].isSet();
    return status;
}

void CodaMagnitude::finalizeMagnitude(DataModel::StationMagnitude *magnitude) const {
    if (!magnitude || isInteractive()) {
        return;
    }
    // sccoda reads from this that its amplitude has arrived, and that no analyst made the class.
    magnitude->setMethodID(_amplitudeMethodID);
    if (DataModel::Origin *origin = magnitude->origin()) {
        unlockClass(*origin, type());
        magnitude->setPassedQC(!treatAsValidMagnitude());
        if (countingStations(*origin, type()).empty()) {
            withdrawEstimate(*origin, type(), summaryType(currentConfiguration()));
        }
    }
}

// scolv converts a class on a fresh processor, and does not say which origin has it.
Origins CodaMagnitude::originsOfClass(std::optional<double> value) const {
    DataModel::Origin *lastComputed = DataModel::Origin::Find(_originID);
    return lastComputed ? Origins{lastComputed} : originsWith(type(), value);
}

Value CodaMagnitude::convert(const Config::Config *config, const Origins &origins, Value kc) const {
    const DataModel::Origin *origin = origins.empty() ? nullptr : origins.back().get();
    return askKernel("convert", {{"magnitude_type", type()},
                                 {"amplitude_type", amplitudeType()},
                                 {"module", moduleSettings(config)},
                                 {"origin", describeOrigin(origin)},
                                 {"knows_origin", true},
                                 {"station_bindings",
                                  origin ? bindingsOfStations(*origin, type(), config) : List()},
                                 {"kc", std::move(kc)}});
}

std::string CodaMagnitude::typeMw() const {
    std::string estimate = _estimateType;
    if (estimate.empty()) {
        estimate = convert(currentConfiguration(), originsOfClass({}), Value())["type"].text();
    }
    return (estimate.empty() ? "mb" : estimate) + "(" + type() + ")";
}

CodaMagnitude::Status CodaMagnitude::estimateMw(const Config::Config *config, double magnitude,
                                                double &estimation, double &stdError) {
    Origins origins = originsOfClass(magnitude);
    // The host's own MwMapping comes first.
    Status status = MagnitudeProcessor::estimateMw(config, magnitude, estimation, stdError);
    _estimateType = "Mw";
    if (status == MwEstimationNotSupported) {
        Value reply = convert(config, origins, magnitude);
        status = statusOf(reply);
        estimation = reply["magnitude"].number();
        stdError = reply["uncertainty"].number();
        _estimateType = reply["type"].text();
    }
    // The host's way to say that no station has weight.
    if (magnitude == 0) {
        status = AmplitudeOutOfRange;
    }
    for (const DataModel::OriginPtr &origin : origins) {
        if (status == OK) {
            restoreEstimate(*origin, typeMw(), summaryType(config));
        } else {
            withdrawEstimate(*origin, type(), summaryType(config));
        }
    }
    return status;
}

} // namespace codakc
