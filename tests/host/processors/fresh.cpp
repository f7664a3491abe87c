// Loads the plugin into SeisComP's libraries and converts a class as scolv does: on a processor
// that has never been set up. Usage: fresh PARAMETERS CLASS...
#include <seiscomp/config/config.h>
#include <seiscomp/datamodel/eventparameters_package.h>
#include <seiscomp/io/archive/xmlarchive.h>
#include <seiscomp/processing/magnitudeprocessor.h>
#include <seiscomp/system/environment.h>
#include <seiscomp/system/pluginregistry.h>

#include <iostream>

using namespace Seiscomp;

std::string standing(const DataModel::Origin &origin) {
    std::string types;
    for (size_t index = 0; index < origin.magnitudeCount(); ++index) {
        try {
            origin.magnitude(index)->evaluationStatus();
        } catch (const Core::ValueException &) {
            types += origin.magnitude(index)->type() + " ";
        }
    }
    return types;
}

int main(int count, char **arguments) {
    System::PluginRegistry::Instance()->addPluginName("codakc");
    System::PluginRegistry::Instance()->loadPlugins();
    Config::Config configuration;
    Environment::Instance()->initConfig(&configuration, "scolv");
    DataModel::EventParametersPtr parameters;
    IO::XMLArchive archive;
    archive.open(arguments[1]);
    archive >> parameters;

    for (int index = 2; index < count; ++index) {
        double kc = std::stod(arguments[index]), estimate = 0, error = 0;
        DataModel::Magnitude::Find("origin/netMag/Kc")->setMagnitude(kc);
        Processing::MagnitudeProcessorPtr fresh =
            Processing::MagnitudeProcessorFactory::Create("Kc");
        std::cout << fresh->typeMw() << ",";
        bool converted = fresh->estimateMw(&configuration, kc, estimate, error) ==
                         Processing::MagnitudeProcessor::OK;
        std::cout << (converted ? std::to_string(estimate) : "") << ","
                  << standing(*parameters->origin(0)) << "\n";
    }
}
