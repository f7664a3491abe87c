#include "amplitude.h"
#include "kernel.h"
#include "settings.h"

#include <seiscomp/datamodel/amplitude.h>

#include <set>
#include <tuple>
#include <utility>

namespace codakc {

using namespace Seiscomp;

namespace {

// Those that have been fed, outside scolv. Never freed: a processor can outlive static objects.
std::set<const CodaAmplitude *> &fedProcessors() {
    static auto *processors = new std::set<const CodaAmplitude *>;
    return *processors;
}

} // namespace

CodaAmplitude::CodaAmplitude(const std::string &type, int componentCount)
    : AmplitudeProcessor(type), _componentCount(componentCount) {
    setUsedComponent(componentCount == 1 ? Vertical : Any);
}

CodaAmplitude::~CodaAmplitude() {
    fedProcessors().erase(this);
}

bool CodaAmplitude::setup(const Processing::Settings &settings) {
    // The kernel knows more units than the host, and reads the real one from the inventory.
    _streamConfig[VerticalComponent].gainUnit = "M/S";
    std::string sensor = sensorCode(settings);
    if (!setUpHost(settings, type() + " " + sensor)) {
        return false;
    }
    _context = {
        {"amplitude_type", type()},
        {"three_components", _componentCount == 3},
        {"is_interactive", isInteractive()},
        {"sensor", sensor},
        {"module", moduleSettings(settings.localConfiguration)},
        {"bindings", stationSettings(settings)},
    };
    describeGeometry(nullptr, nullptr, _context);
    _plan = {};
    Value reply = askKernel("configure", _context);
    if (reply["status"].isSet()) {
        fail(reply);
        return false;
    }
    _method = reply["method"].text();
    _config.snrMin = reply["min_snr"].number();
    _context["configured_min_snr"] = _config.snrMin;
    setUnit(reply["unit"].text());
    return true;
}

// The host throws an exception for each key that is not set, a hundred for a record. Outside scolv
// a module's settings never change, so it is asked once for each sensor.
bool CodaAmplitude::setUpHost(const Processing::Settings &settings, const std::string &key) {
    static thread_local std::map<std::string, std::tuple<Config, bool, double>> known;

    auto state = std::tie(_config, _enableSaturationCheck, _saturationThreshold);
    if (auto found = known.find(key); found != known.end()) {
        state = found->second;
    } else if (!AmplitudeProcessor::setup(settings)) {
        return false;
    } else if (!isInteractive()) {
        known.emplace(key, state);
    }
    return true;
}

void CodaAmplitude::setEnvironment(const DataModel::Origin *origin,
                                   const DataModel::SensorLocation *receiver,
                                   const DataModel::Pick *pick) {
    AmplitudeProcessor::setEnvironment(origin, receiver, pick);
    describeGeometry(origin, receiver, _context);
    _plan = {};
}

void CodaAmplitude::computeTimeWindow() {
    if (!_trigger || status() > Finished) {
        return;
    }
    // scolv calls again when the analyst has moved the handles, which must stay where they are.
    if (!_plan.isSet()) {
        for (int index = 0; index < _componentCount; ++index) {
            _inventories[index] =
                describeInventory(_environment.receiver, _streamConfig[index].code(), trigger());
        }
        _plan = askKernel("plan", describeRecord());
        if (_plan["noise"].isSet()) {
            show(windowOf(_plan["signal"]));
        }
    }
    if (_plan["status"].isSet()) {
        fail(_plan);
        // scolv would drop the station unseen. It retries once with a window of its own, and
        // then shows the trace and the status.
        if (isInteractive() && !_context["retried"].isSet()) {
            _context["retried"] = true;
        } else if (isInteractive()) {
            setStatus(WaitingForData, 0);
            AmplitudeProcessor::computeTimeWindow();
        }
        return;
    }
    setMargin(Core::TimeSpan(0, 0));
    setTimeWindow(Core::TimeWindow(hostTime(_plan["data"]["start"].number()),
                                   hostTime(_plan["data"]["end"].number())));
    _nextAttempt = _plan["first_attempt_time_s"].number();
}

bool CodaAmplitude::feed(const Record *record) {
    int component = 0;
    while (component < _componentCount &&
           _streamConfig[component].code() != record->channelCode()) {
        ++component;
    }
    // scolv names the components anew when it rotates them.
    if (component == _componentCount && isInteractive() && !record->channelCode().empty()) {
        component = std::min<size_t>(std::string("ZNE").find(record->channelCode().back()), 3);
    }
    if (component >= _componentCount || !_plan.isSet() || !(record->samplingFrequency() > 0) ||
        record->endTime() < timeWindow().startTime() || !record->data()) {
        return false;
    }
    _recordings[component].append(*record);
    if (!_stream.lastRecord && !isInteractive()) {
        fedProcessors().insert(this);
    }
    _stream.lastRecord = record;
    if (status() > InProgress) {
        return true;
    }

    double reached = HUGE_VAL;
    for (int index = 0; index < _componentCount; ++index) {
        reached = std::min(reached, _recordings[index].end());
    }
    double start = posixSeconds(timeWindow().startTime());
    double end = posixSeconds(timeWindow().endTime());
    setStatus(InProgress, std::clamp(100 * (reached - start) / (_nextAttempt - start), 0.0, 99.0));
    if (reached >= std::min(_nextAttempt, end)) {
        measure(reached >= end ? Data::OwnEnded : Data::MayCome, std::nullopt);
    }
    return true;
}

// scamp closes the unfinished processors when all data have ended. What has come may still hold a
// window. They are closed one by one, so all vote on a second earthquake before the first is sent.
void CodaAmplitude::close() const {
    for (const CodaAmplitude *each : std::exchange(fedProcessors(), {})) {
        if (each->status() <= InProgress) {
            askKernel("vote", each->describeAttempt(Data::AllEnded));
        }
    }
    if (_plan.isSet() && status() <= InProgress) {
        const_cast<CodaAmplitude *>(this)->measure(Data::AllEnded, std::nullopt);
    }
}

void CodaAmplitude::reset() {
    AmplitudeProcessor::reset();
    _recordings = {};
    _filtered = {};
}

// scolv remeasures only finished processors, and must be able to try a short record.
bool CodaAmplitude::isFinished() const {
    return status() > InProgress || (isInteractive() && _stream.lastRecord);
}

void CodaAmplitude::reprocess(OPT(double) searchBegin, OPT(double) searchEnd) {
    if (!_stream.lastRecord) {
        return;
    }
    if (signalWindow() != _shown && !_plan["status"].isSet()) {
        bool restored = signalWindow() == windowOf(_plan["signal"]);
        _setByHandles = restored ? std::nullopt : std::optional(signalWindow());
    }
    measure(Data::AllEnded,
            searchBegin && searchEnd ? Window(*searchBegin, *searchEnd) : _setByHandles);
}

Fields CodaAmplitude::describeRecord() const {
    Fields request = _context;
    List channels;
    for (int index = 0; index < _componentCount; ++index) {
        channels.push_back(Fields{
            {"code", _streamConfig[index].code()},
            {"inventory", _inventories[index]},
            {"segments", _recordings[index].segments()},
        });
    }
    request["channels"] = std::move(channels);
    request["method"] = _method;
    request["min_snr"] = _config.snrMin;
    request["saturation_counts"] = _enableSaturationCheck ? Value(_saturationThreshold) : Value();
    request["p_time_s"] = pick() ? Value(posixSeconds(pick()->time().value())) : Value();
    return request;
}

Fields CodaAmplitude::describeAttempt(Data data) const {
    Fields request = describeRecord();
    request["data"] = std::string(data == Data::MayCome    ? "may_come"
                                  : data == Data::OwnEnded ? "own_ended"
                                                           : "all_ended");
    return request;
}

void CodaAmplitude::measure(Data data, const std::optional<Window> &chosen) {
    Fields request = describeAttempt(data);
    if (chosen) {
        double pickTime = posixSeconds(trigger());
        request["window"] =
            Fields{{"start", pickTime + chosen->first}, {"end", pickTime + chosen->second}};
    }
    Value reply = askKernel("measure", std::move(request));
    keepTraces(reply["traces"]);
    if (reply["next_attempt_time_s"].isSet()) {
        _nextAttempt = reply["next_attempt_time_s"].number();
    } else if (reply["ac100"].isSet()) {
        publish(reply);
    } else {
        fail(reply);
    }
}

void CodaAmplitude::keepTraces(const Value &traces) {
    if (!traces.isSet()) {
        return;
    }
    _stream.fsamp = traces["sample_rate_hz"].number();
    _stream.dataTimeWindow =
        Core::TimeWindow(hostTime(traces["start"].number()), hostTime(traces["end"].number()));
    for (int index = 0; index < _componentCount; ++index) {
        const Samples &motion = traces[std::to_string(index)].as<Samples>();
        _filtered[index].setData(motion.size(), motion.data());
    }
}

void CodaAmplitude::publish(const Value &reply) {
    _published = Fields{{"method_id", reply["method_id"]}, {"time", reply["scaling_time_s"]}};
    Window window = windowOf(reply["window"]);
    show(window);
    setUnit(reply["unit"].text());

    Result result{};
    result.component = usedComponent();
    result.record = _stream.lastRecord.get();
    result.amplitude.value = reply["ac100"].number();
    result.time.reference = hostTime(reply["window"]["start"].number());
    result.time.end = window.second - window.first;
    result.period = -1;
    result.snr = reply["snr"].number();
    setStatus(Finished, 100);
    emitAmplitude(result);
}

void CodaAmplitude::fail(const Value &reply) {
    Status status;
    if (!status.fromString(reply["status"].text())) {
        status = Error;
    }
    setStatus(status, reply["value"].number());
}

void CodaAmplitude::show(const Window &signal) {
    Window noise = windowOf(_plan["noise"]);
    setNoiseStart(noise.first);
    setNoiseEnd(noise.second);
    setSignalStart(signal.first);
    setSignalEnd(signal.second);
    _shown = signal;
}

CodaAmplitude::Window CodaAmplitude::windowOf(const Value &span) const {
    double pickTime = posixSeconds(trigger());
    return {span["start"].number() - pickTime, span["end"].number() - pickTime};
}

void CodaAmplitude::finalizeAmplitude(DataModel::Amplitude *amplitude) const {
    if (amplitude) {
        // scolv's "Compute magnitudes" leaves the unit out.
        amplitude->setUnit(unit());
        amplitude->setMethodID(_published["method_id"].text());
        amplitude->setScalingTime(DataModel::TimeQuantity(hostTime(_published["time"].number())));
    }
}

int CodaAmplitude::capabilities() const {
    return _componentCount == 1 ? MeasureType : NoCapability;
}

CodaAmplitude::IDList CodaAmplitude::capabilityParameters(Capability capability) const {
    return supports(capability) ? IDList{"power", "peak"} : IDList{};
}

bool CodaAmplitude::setParameter(Capability capability, const std::string &value) {
    IDList choices = capabilityParameters(capability);
    bool known = std::find(choices.begin(), choices.end(), value) != choices.end();
    if (known) {
        _method = value;
    }
    return known;
}

std::string CodaAmplitude::parameter(Capability capability) const {
    return supports(capability) ? _method : std::string();
}

const Processing::AmplitudeProcessor *CodaAmplitude::componentProcessor(Component component) const {
    return component >= 0 && component < _componentCount ? this : nullptr;
}

const DoubleArray *CodaAmplitude::processedData(Component component) const {
    bool held = componentProcessor(component) && _filtered[component].size() > 0;
    return held ? &_filtered[component] : nullptr;
}

} // namespace codakc
