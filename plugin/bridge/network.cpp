#include "network.h"
#include "metadata.h"

#include <algorithm>

namespace codakc {
namespace {

using namespace Seiscomp::DataModel;

std::vector<Magnitude *> magnitudesOf(const Origin &origin) {
    std::vector<Magnitude *> all;
    for (size_t index = 0; index < origin.magnitudeCount(); ++index) {
        all.push_back(origin.magnitude(index));
    }
    return all;
}

bool isRejected(const Magnitude &magnitude) {
    return ifSet([&] { return magnitude.evaluationStatus() == REJECTED; }).as<bool>();
}

// What an analyst rejects still has its stations, and stays rejected.
void reviveIfEmpty(Origin &origin, const std::string &type) {
    for (Magnitude *each : magnitudesOf(origin)) {
        bool hasStations = ifSet([&] { return each->stationCount() > 0; }).as<bool>();
        if (each->type() == type && isRejected(*each) && !hasStations) {
            each->setEvaluationStatus(Seiscomp::Core::None);
            each->update();
        }
    }
}

void rejectAsEmpty(Magnitude &magnitude) {
    magnitude.setEvaluationStatus(EvaluationStatus(REJECTED));
    magnitude.setStationCount(0);
    magnitude.update();
}

} // namespace

Origins originsWith(const std::string &type, std::optional<double> value) {
    Origins found;
    PublicObject::Lock();
    for (auto entry = PublicObject::Begin(); entry != PublicObject::End(); ++entry) {
        const Magnitude *each = Magnitude::ConstCast(entry->second);
        if (each && each->origin() && each->type() == type &&
            (!value || each->magnitude().value() == *value)) {
            found.push_back(each->origin());
        }
    }
    PublicObject::Unlock();
    return found;
}

std::vector<const StationMagnitude *> countingStations(const Origin &origin,
                                                       const std::string &type) {
    std::vector<const StationMagnitude *> counting;
    for (size_t index = 0; index < origin.stationMagnitudeCount(); ++index) {
        const StationMagnitude *each = origin.stationMagnitude(index);
        if (each->type() == type && !ifSet([&] { return !each->passedQC(); }).as<bool>()) {
            counting.push_back(each);
        }
    }
    return counting;
}

StationMagnitude *stationMagnitudeAt(const Origin &origin, const std::string &type,
                                     const WaveformStreamID &stream) {
    for (size_t index = 0; index < origin.stationMagnitudeCount(); ++index) {
        StationMagnitude *each = origin.stationMagnitude(index);
        auto isHere = [&] {
            return each->waveformID().networkCode() == stream.networkCode() &&
                   each->waveformID().stationCode() == stream.stationCode();
        };
        if (each->type() == type && ifSet(isHere).as<bool>()) {
            return each;
        }
    }
    return nullptr;
}

void unlockClass(Origin &origin, const std::string &type) {
    reviveIfEmpty(origin, type);
}

void withdrawEstimate(Origin &origin, const std::string &type, const std::string &summaryType) {
    std::vector<Magnitude *> standing = magnitudesOf(origin);
    auto drop = [&](auto unwanted) {
        auto end = std::stable_partition(standing.begin(), standing.end(),
                                         [&](Magnitude *each) { return !unwanted(*each); });
        std::vector<Magnitude *> dropped(end, standing.end());
        standing.erase(end, standing.end());
        return dropped;
    };
    drop([&](const Magnitude &each) { return isRejected(each) || each.type() == type; });
    std::vector<Magnitude *> estimates = drop([&](const Magnitude &each) {
        return each.type().find("(" + type + ")") != std::string::npos;
    });
    for (Magnitude *each : estimates) {
        rejectAsEmpty(*each);
    }
    if (!estimates.empty() && standing.size() == 1 && standing[0]->type() == summaryType) {
        rejectAsEmpty(*standing[0]);
    }
}

void restoreEstimate(Origin &origin, const std::string &estimateType,
                     const std::string &summaryType) {
    reviveIfEmpty(origin, estimateType);
    reviveIfEmpty(origin, summaryType);
}

} // namespace codakc
