#include "metadata.h"

#include <seiscomp/datamodel/inventory_package.h>
#include <seiscomp/datamodel/pick.h>

#include <sstream>

namespace codakc {
namespace {

using namespace Seiscomp::DataModel;
using Seiscomp::Core::Time;

// An arrival that says nothing of its weight is used.
bool isUsed(const Arrival &arrival) {
    return !ifSet([&] { return !arrival.timeUsed(); }).as<bool>() &&
           !ifSet([&] { return arrival.weight() <= 0; }).as<bool>();
}

List picksAt(const Origin &origin, const Station &station) {
    List picks;
    for (size_t index = 0; index < origin.arrivalCount(); ++index) {
        const Arrival *arrival = origin.arrival(index);
        const Pick *pick = Pick::Find(arrival->pickID());
        if (pick && isUsed(*arrival) && pick->waveformID().stationCode() == station.code() &&
            pick->waveformID().networkCode() == station.network()->code()) {
            picks.push_back(Fields{{"phase", arrival->phase().code()},
                                   {"time_s", posixSeconds(pick->time().value())}});
        }
    }
    return picks;
}

Samples interleaved(const std::vector<std::complex<double>> &roots) {
    auto *first = reinterpret_cast<const double *>(roots.data());
    return Samples(first, first + 2 * roots.size());
}

template <typename Response> Fields describeGain(const Response &response) {
    return {{"gain", ifSet([&] { return response.gain(); })},
            {"gain_frequency_hz", ifSet([&] { return response.gainFrequency(); })}};
}

template <typename Filter> Fields describeFilter(const Filter &filter) {
    Fields stage = describeGain(filter);
    stage["decimation"] = ifSet([&] { return double(filter.decimationFactor()); });
    return stage;
}

// Unset for a response that the inventory lacks.
Value describeStage(const std::string &responseID) {
    Fields stage;
    if (const ResponsePAZ *paz = ResponsePAZ::Find(responseID)) {
        stage = describeFilter(*paz);
        stage["type"] = paz->type();
        stage["poles"] = ifSet([&] { return interleaved(paz->poles().content()); });
        stage["zeros"] = ifSet([&] { return interleaved(paz->zeros().content()); });
        stage["a0"] = ifSet([&] { return paz->normalizationFactor(); });
        stage["a0_frequency_hz"] = ifSet([&] { return paz->normalizationFrequency(); });
    } else if (const ResponseIIR *iir = ResponseIIR::Find(responseID)) {
        stage = describeFilter(*iir);
        stage["type"] = iir->type();
        stage["numerators"] = ifSet([&] { return iir->numerators().content(); });
        stage["denominators"] = ifSet([&] { return iir->denominators().content(); });
    } else if (const ResponseFIR *fir = ResponseFIR::Find(responseID)) {
        stage = describeFilter(*fir);
        // Anti-alias filters are never applied, and they are long.
        if (stage["decimation"].number() <= 1) {
            stage["symmetry"] = fir->symmetry();
            stage["numerators"] = ifSet([&] { return fir->coefficients().content(); });
        }
    } else if (const ResponseFAP *fap = ResponseFAP::Find(responseID)) {
        stage = describeGain(*fap);
        stage["table"] = ifSet([&] { return fap->tuples().content(); });
    } else {
        return {};
    }
    return stage;
}

List describeChain(const Value &chain) {
    List stages;
    std::istringstream responseIDs(chain.text());
    for (std::string responseID; responseIDs >> responseID;) {
        stages.push_back(describeStage(responseID));
    }
    return stages;
}

template <typename Epoch> bool hasEnded(const Epoch &epoch, const Time &time) {
    return ifSet([&] { return epoch.end() <= time; }).template as<bool>();
}

template <typename Calibration>
void takeGain(const Calibration &calibration, const std::string &serialNumber, const Value &channel,
              const Time &time, Value &gain) {
    if (!gain.isSet() && calibration.serialNumber() == serialNumber && channel.isSet() &&
        calibration.channel() == channel.number() && calibration.start() <= time &&
        !hasEnded(calibration, time)) {
        gain = ifSet([&] { return calibration.gain(); });
    }
}

void addSensor(const Stream &stream, Fields &response) {
    const Sensor *sensor = Sensor::Find(stream.sensor());
    response["sensor_stages"] = sensor ? List{describeStage(sensor->response())} : List();
    response["sensor_unit"] = sensor ? sensor->unit() : std::string();
    Value channel = ifSet([&] { return double(stream.sensorChannel()); });
    for (size_t index = 0; sensor && index < sensor->sensorCalibrationCount(); ++index) {
        takeGain(*sensor->sensorCalibration(index), stream.sensorSerialNumber(), channel,
                 stream.start(), response["calibrated_sensor_gain"]);
    }
}

void addDatalogger(const Stream &stream, Fields &response) {
    const Datalogger *datalogger = Datalogger::Find(stream.datalogger());
    response["datalogger_stages"] = List();
    if (!datalogger) {
        return;
    }
    response["datalogger_gain"] = ifSet([&] { return datalogger->gain(); });
    Value channel = ifSet([&] { return double(stream.dataloggerChannel()); });
    for (size_t index = 0; index < datalogger->dataloggerCalibrationCount(); ++index) {
        takeGain(*datalogger->dataloggerCalibration(index), stream.dataloggerSerialNumber(),
                 channel, stream.start(), response["calibrated_datalogger_gain"]);
    }
    if (!response["sample_rate_hz"].isSet()) {
        return;
    }
    DecimationIndex rate(stream.sampleRateNumerator(), stream.sampleRateDenominator());
    if (const Decimation *decimation = datalogger->decimation(rate)) {
        response["datalogger_stages"] =
            describeChain(ifSet([&] { return decimation->analogueFilterChain().content(); }));
        response["digital_stages"] =
            describeChain(ifSet([&] { return decimation->digitalFilterChain().content(); }));
    }
}

Value describeSite(const SensorLocation &receiver) {
    return ifSet([&] {
        return Fields{{"network", receiver.station()->network()->code()},
                      {"station", receiver.station()->code()},
                      {"latitude_deg", receiver.latitude()},
                      {"longitude_deg", receiver.longitude()}};
    });
}

Fields describeEpoch(const Stream &stream) {
    Fields response = describeGain(stream);
    response["unit"] = stream.gainUnit();
    response["sample_rate_hz"] = ifSet([&]() -> Value {
        int denominator = stream.sampleRateDenominator();
        return denominator ? Value(double(stream.sampleRateNumerator()) / denominator) : Value();
    });
    addSensor(stream, response);
    addDatalogger(stream, response);
    return {{"code", stream.code()},
            {"start_time_s", posixSeconds(stream.start())},
            {"end_time_s", ifSet([&] { return posixSeconds(stream.end()); })},
            {"site", describeSite(*stream.sensorLocation())},
            {"dip_deg", ifSet([&] { return stream.dip(); })},
            {"response", response}};
}

// The streams that have not ended, in every epoch of the receiver and of its station.
std::vector<const Stream *> streamsFrom(const SensorLocation &receiver, const Time &time) {
    std::vector<const Stream *> streams;
    const Network *network = receiver.station()->network();
    for (size_t stationIndex = 0; stationIndex < network->stationCount(); ++stationIndex) {
        const Station *station = network->station(stationIndex);
        if (station->code() != receiver.station()->code()) {
            continue;
        }
        for (size_t place = 0; place < station->sensorLocationCount(); ++place) {
            const SensorLocation *location = station->sensorLocation(place);
            if (location->code() != receiver.code() || hasEnded(*location, time)) {
                continue;
            }
            for (size_t index = 0; index < location->streamCount(); ++index) {
                if (!hasEnded(*location->stream(index), time)) {
                    streams.push_back(location->stream(index));
                }
            }
        }
    }
    return streams;
}

bool isSameSensor(const std::string &code, const std::string &other) {
    return code.substr(0, code.size() - 1) == other.substr(0, other.size() - 1);
}

} // namespace

Value describeOrigin(const Origin *origin) {
    if (!origin) {
        return {};
    }
    return Fields{
        {"id", origin->publicID()},
        {"time_s", posixSeconds(origin->time().value())},
        {"latitude_deg", origin->latitude().value()},
        {"longitude_deg", origin->longitude().value()},
        {"depth_km", ifSet([&] { return origin->depth().value(); })},
    };
}

void describeGeometry(const Origin *origin, const SensorLocation *receiver, Fields &request) {
    const Station *station = receiver ? receiver->station() : nullptr;
    request["origin"] = describeOrigin(origin);
    request["site"] = Value();
    request["picks"] = origin && station ? picksAt(*origin, *station) : List();
    if (station) {
        request["site"] = describeSite(*receiver);
    }
}

// Not Processing::Stream: scamp keeps that from a stream's first pick, across epochs, and it
// leaves out the datalogger's filters.
Value describeInventory(const SensorLocation *receiver, const std::string &channelCode,
                        const Time &time) {
    List epochs;
    Fields dips;
    if (receiver && receiver->station()) {
        for (const Stream *stream : streamsFrom(*receiver, time)) {
            if (stream->code() == channelCode) {
                epochs.push_back(describeEpoch(*stream));
            } else if (isSameSensor(stream->code(), channelCode) && stream->start() <= time) {
                dips[stream->code()] = ifSet([&] { return stream->dip(); });
            }
        }
    }
    return Fields{{"time_s", posixSeconds(time)}, {"epochs", epochs}, {"dips_deg", dips}};
}

} // namespace codakc
