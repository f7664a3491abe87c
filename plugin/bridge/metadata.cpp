#include "metadata.h"

#include <seiscomp/core/strings.h>
#include <seiscomp/datamodel/inventory_package.h>
#include <seiscomp/datamodel/pick.h>

namespace codakc {
namespace {

using namespace Seiscomp::DataModel;
using Seiscomp::Core::Time;

List picksAt(const Origin &origin, const Station &station) {
    List picks;
    for (size_t index = 0; index < origin.arrivalCount(); ++index) {
        const Arrival *arrival = origin.arrival(index);
        const Pick *pick = Pick::Find(arrival->pickID());
        if (pick && pick->waveformID().stationCode() == station.code() &&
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

void addStage(const std::string &responseID, List &stages) {
    if (const ResponsePAZ *paz = ResponsePAZ::Find(responseID)) {
        stages.push_back(Fields{
            {"type", paz->type()},
            {"poles", ifSet([&] { return interleaved(paz->poles().content()); })},
            {"zeros", ifSet([&] { return interleaved(paz->zeros().content()); })},
        });
    } else if (const ResponseFAP *fap = ResponseFAP::Find(responseID)) {
        stages.push_back(Fields{{"table", ifSet([&] { return fap->tuples().content(); })}});
    }
}

List dataloggerStages(const Stream &stream) {
    List stages;
    const Datalogger *datalogger = Datalogger::Find(stream.datalogger());
    Value chain = ifSet([&] {
        DecimationIndex rate(stream.sampleRateNumerator(), stream.sampleRateDenominator());
        const Decimation *decimation = datalogger ? datalogger->decimation(rate) : nullptr;
        return decimation ? decimation->analogueFilterChain().content() : std::string();
    });
    std::vector<std::string> responseIDs;
    Seiscomp::Core::split(responseIDs, chain.text().c_str(), " ");
    for (const std::string &responseID : responseIDs) {
        addStage(responseID, stages);
    }
    return stages;
}

const Stream *findStream(const SensorLocation &receiver, const std::string &code,
                         const Time &time) {
    for (size_t index = 0; index < receiver.streamCount(); ++index) {
        const Stream *stream = receiver.stream(index);
        bool ended = ifSet([&] { return stream->end() <= time; }).as<bool>();
        if (stream->code() == code && stream->start() <= time && !ended) {
            return stream;
        }
    }
    return nullptr;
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
        request["site"] = ifSet([&] {
            return Fields{{"network", station->network()->code()},
                          {"station", station->code()},
                          {"latitude_deg", receiver->latitude()},
                          {"longitude_deg", receiver->longitude()}};
        });
    }
}

// Not Processing::Stream: scamp keeps that from a stream's first pick, across epochs, and it
// leaves out the datalogger's analogue filters.
Value describeResponse(const SensorLocation *receiver, const std::string &channelCode,
                       const Time &time) {
    const Stream *stream = receiver ? findStream(*receiver, channelCode, time) : nullptr;
    if (!stream) {
        return {};
    }
    const Sensor *sensor = Sensor::Find(stream->sensor());
    List sensorStages;
    if (sensor) {
        addStage(sensor->response(), sensorStages);
    }
    return ifSet([&] {
        return Fields{
            {"gain", stream->gain()},
            {"unit", stream->gainUnit()},
            {"sensor_unit", sensor ? sensor->unit() : std::string()},
            {"gain_frequency_hz", ifSet([&] { return stream->gainFrequency(); })},
            {"sensor_stages", sensorStages},
            {"datalogger_stages", dataloggerStages(*stream)},
        };
    });
}

} // namespace codakc
