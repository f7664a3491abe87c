// Loads the plugin into SeisComP's libraries and makes the calls that scolv makes.
// Usage: review INVENTORY PARAMETERS RECORDS STATION < steps
// Steps: "recalculate", "range BEGIN END" in seconds from the pick, "method NAME", "snr LEAST".
#include <seiscomp/client/inventory.h>
#include <seiscomp/config/config.h>
#include <seiscomp/datamodel/eventparameters_package.h>
#include <seiscomp/io/archive/xmlarchive.h>
#include <seiscomp/io/recordinput.h>
#include <seiscomp/processing/amplitudeprocessor.h>
#include <seiscomp/system/pluginregistry.h>

#include <iostream>

using namespace Seiscomp;
using Processing::AmplitudeProcessor;

// The bridge takes a program that has Qt for an interactive one.
extern "C" const char *qVersion() {
    return "";
}

const DataModel::Pick *pickAt(const DataModel::EventParameters &parameters,
                              const std::string &station) {
    for (size_t index = 0; index < parameters.pickCount(); ++index) {
        const DataModel::Pick *pick = parameters.pick(index);
        if (pick->waveformID().stationCode() == station && pick->phaseHint().code() == "P") {
            return pick;
        }
    }
    throw std::runtime_error("no P pick at " + station);
}

void report(AmplitudeProcessor &processor, OPT(double) begin, OPT(double) end) {
    std::string measured = ",nan,nan,nan";
    processor.setPublishFunction([&](auto, const AmplitudeProcessor::Result &result) {
        DataModel::Amplitude stored("stored");
        processor.finalizeAmplitude(&stored);
        measured = stored.unit() + "," + Core::toString(result.amplitude.value * 1e9) + "," +
                   result.time.reference.iso() + "," + Core::toString(result.time.end);
    });
    processor.reprocess(begin, end);
    const DoubleArray *shown = processor.processedData(AmplitudeProcessor::VerticalComponent);
    std::cout << processor.status().toString() << "," << processor.statusValue() << ","
              << (shown ? shown->size() : 0) << "," << measured << "\n";
}

int main(int, char **arguments) {
    System::PluginRegistry::Instance()->addPluginName("codakc");
    System::PluginRegistry::Instance()->loadPlugins();
    Client::Inventory::Instance()->load(arguments[1]);
    DataModel::EventParametersPtr parameters;
    IO::XMLArchive archive;
    archive.open(arguments[2]);
    archive >> parameters;

    const DataModel::Pick *pick = pickAt(*parameters, arguments[4]);
    const DataModel::WaveformStreamID &stream = pick->waveformID();
    Processing::AmplitudeProcessorPtr processor =
        Processing::AmplitudeProcessorFactory::Create("Ac100");
    processor->setTrigger(pick->time().value());
    processor->streamConfig(AmplitudeProcessor::VerticalComponent)
        .init(stream.networkCode(), stream.stationCode(), stream.locationCode(), "HHZ",
              pick->time().value());
    Config::Config configuration;
    processor->setup(Processing::Settings("trunk", stream.networkCode(), stream.stationCode(),
                                          stream.locationCode(), "HH", &configuration, nullptr));
    processor->setEnvironment(parameters->origin(0),
                              Client::Inventory::Instance()->getSensorLocation(pick), pick);
    processor->computeTimeWindow();

    IO::RecordStreamPtr source = IO::RecordStream::Open(arguments[3]);
    source->addStream(stream.networkCode(), stream.stationCode(), stream.locationCode(), "HHZ");
    for (RecordPtr record : IO::RecordInput(source.get())) {
        processor->feed(record.get());
    }

    std::string step, method;
    double first, second;
    while (std::cin >> step) {
        if (step == "range" && std::cin >> first >> second) {
            report(*processor, first, second);
        } else if (step == "method" && std::cin >> method) {
            processor->setParameter(AmplitudeProcessor::MeasureType, method);
        } else if (step == "snr" && std::cin >> first) {
            processor->setMinSNR(first);
        } else {
            report(*processor, Core::None, Core::None);
        }
    }
}
