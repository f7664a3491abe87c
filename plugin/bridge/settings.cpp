#include "settings.h"

#include <seiscomp/client/application.h>
#include <seiscomp/config/config.h>
#include <seiscomp/datamodel/config_package.h>
#include <seiscomp/datamodel/utils.h>
#include <seiscomp/system/environment.h>

#include <dlfcn.h>
#include <filesystem>
#include <mutex>

namespace codakc {
namespace {

using Seiscomp::Config::Config;

bool startsWith(const std::string &text, const std::string &prefix) {
    return text.compare(0, prefix.size(), prefix) == 0;
}

bool isWanted(const std::string &key) {
    return startsWith(key, "amplitudes.") || startsWith(key, "magnitudes.") ||
           startsWith(key, "codakc.");
}

std::string withPathExpanded(const std::string &text) {
    bool symbolic = startsWith(text, "@") || startsWith(text, "~");
    return symbolic ? Seiscomp::Environment::Instance()->absolutePath(text) : text;
}

Fields readAll(const Config &config) {
    Fields entries;
    for (const std::string &key : config.names()) {
        std::string joined;
        for (const std::string &item : config.getStrings(key)) {
            joined += (joined.empty() ? "" : ",") + item;
        }
        entries[key] = withPathExpanded(joined);
    }
    return entries;
}

// setup() runs for every amplitude, and listing a configuration is too slow for that.
const Fields &entriesOf(const Config *config) {
    static std::mutex mutex;
    static std::map<const Config *, Fields> known;

    std::lock_guard<std::mutex> lock(mutex);
    auto [entry, isNew] = known.try_emplace(config);
    if (isNew && config) {
        entry->second = readAll(*config);
    }
    return entry->second;
}

Fields below(const Fields &entries, const std::string &prefix) {
    Fields found;
    for (auto entry = entries.lower_bound(prefix);
         entry != entries.end() && startsWith(entry->first, prefix); ++entry) {
        found[entry->first.substr(prefix.size())] = entry->second;
    }
    return found;
}

void copyWanted(const Fields &entries, const std::string &scope, Fields &into) {
    for (const std::string group : {"amplitudes.", "magnitudes.", "codakc."}) {
        for (const auto &[key, value] : below(entries, scope + group)) {
            into[group + key] = value;
        }
    }
}

// An alias of scmag is a link to it, whatever its name.
bool runsInScmag() {
    std::error_code unavailable;
    return std::filesystem::read_symlink("/proc/self/exe", unavailable).filename() == "scmag";
}

const Config *scmagFiles() {
    static const Config *config = [] {
        auto *read = new Config;
        Seiscomp::Environment::Instance()->initConfig(read, "scmag");
        return read;
    }();
    return config;
}

Seiscomp::DataModel::ParameterSet *boundParameters(const std::string &network,
                                                   const std::string &station) {
    using namespace Seiscomp::DataModel;
    const ConfigModule *module = SCCoreApp ? SCCoreApp->configModule() : nullptr;
    const ConfigStation *bound =
        module ? module->configStation(ConfigStationIndex(network, station)) : nullptr;
    const Setup *setup = bound ? findSetup(bound, SCCoreApp->name()) : nullptr;
    return setup ? ParameterSet::Find(setup->parameterSetID()) : nullptr;
}

} // namespace

bool isInteractive() {
    static const bool hasQt = dlsym(RTLD_DEFAULT, "qVersion") != nullptr;
    return hasQt;
}

std::string sensorCode(const Seiscomp::Processing::Settings &settings) {
    return settings.networkCode + "." + settings.stationCode + "." + settings.locationCode + "." +
           settings.channelCode;
}

Fields moduleSettings(const Config *config) {
    Fields found;
    copyWanted(entriesOf(config), "", found);
    return found;
}

Fields stationSettings(const Seiscomp::Processing::Settings &settings) {
    Fields found;
    if (settings.keyParameters) {
        for (const auto &[key, text] : *settings.keyParameters) {
            if (isWanted(key)) {
                found[key] = withPathExpanded(text);
            }
        }
    }
    const std::string &network = settings.networkCode;
    for (const auto &scope :
         {std::string("global"), network, network + "." + settings.stationCode}) {
        copyWanted(entriesOf(settings.localConfiguration),
                   "module." + settings.module + "." + scope + ".", found);
    }
    return found;
}

Fields stationSettings(const std::string &network, const std::string &station,
                       const Config *config) {
    Seiscomp::Util::KeyValues keys;
    keys.init(boundParameters(network, station));
    const std::string module = SCCoreApp ? SCCoreApp->configModuleName() : "trunk", none;
    return stationSettings(
        Seiscomp::Processing::Settings(module, network, station, none, none, config, &keys));
}

const Config *currentConfiguration() {
    return SCCoreApp ? &SCCoreApp->configuration() : scmagFiles();
}

Fields summarySettings(const Config *config) {
    static const bool isScmag = runsInScmag();
    return below(entriesOf(isScmag ? config : scmagFiles()), "summaryMagnitude.");
}

} // namespace codakc
