// Ac100 and Ac100_3c: collects records, and publishes what the kernel makes of them.
#pragma once

#include "recording.h"

#include <seiscomp/processing/amplitudeprocessor.h>

#include <array>
#include <optional>

namespace codakc {

class CodaAmplitude : public Seiscomp::Processing::AmplitudeProcessor {
public:
    ~CodaAmplitude() override;

    bool setup(const Seiscomp::Processing::Settings &settings) override;
    void setEnvironment(const Seiscomp::DataModel::Origin *origin,
                        const Seiscomp::DataModel::SensorLocation *receiver,
                        const Seiscomp::DataModel::Pick *pick) override;
    void computeTimeWindow() override;
    bool feed(const Seiscomp::Record *record) override;
    void close() const override;
    void reset() override;
    void finalizeAmplitude(Seiscomp::DataModel::Amplitude *amplitude) const override;

    // For scolv.
    bool isFinished() const override;
    void reprocess(OPT(double) searchBegin, OPT(double) searchEnd) override;
    int capabilities() const override;
    IDList capabilityParameters(Capability capability) const override;
    bool setParameter(Capability capability, const std::string &value) override;
    // Not marked override: release 6 lacks the method.
    std::string parameter(Capability capability) const;
    const AmplitudeProcessor *componentProcessor(Component component) const override;
    const Seiscomp::DoubleArray *processedData(Component component) const override;

protected:
    CodaAmplitude(const std::string &type, int componentCount);

    // The host's own processing never runs: it ends at a gap, and never ends on a short record.
    bool computeAmplitude(const Seiscomp::DoubleArray &, size_t, size_t, size_t, size_t, double,
                          AmplitudeIndex *, AmplitudeValue *, double *, double *) override {
        return false;
    }

private:
    // Seconds from the trigger.
    using Window = std::pair<double, double>;
    enum class Data { MayCome, OwnEnded, AllEnded };

    bool setUpHost(const Seiscomp::Processing::Settings &settings, const std::string &key);
    Fields describeRecord() const;
    Fields describeAttempt(Data data) const;
    void measure(Data data, const std::optional<Window> &chosen);
    void keepTraces(const Value &traces);
    void publish(const Value &reply);
    void fail(const Value &reply);
    void show(const Window &signal);
    Window signalWindow() const { return {_config.signalBegin, _config.signalEnd}; }
    Window windowOf(const Value &span) const;

    const int _componentCount;
    Fields _context;
    std::string _method;
    Value _plan, _published;
    Window _shown;
    std::optional<Window> _setByHandles;
    double _nextAttempt{0};
    std::array<Value, 3> _inventories;
    std::array<Recording, 3> _recordings;
    std::array<Seiscomp::DoubleArray, 3> _filtered;
};

} // namespace codakc
