#define SEISCOMP_COMPONENT codakc

#include "kernel.h"
#include "interpreter.h"

#include <seiscomp/logging/log.h>

#include <chrono>
#include <mutex>
#include <set>

namespace codakc {
namespace {

constexpr double ProtocolVersion = 2;

// One cause, met at every station, is one line. Forgetting hourly bounds the memory and reminds.
bool isNews(const std::string &message) {
    using Clock = std::chrono::steady_clock;
    static std::mutex mutex;
    static std::set<std::string> said;
    static Clock::time_point since = Clock::now();

    std::lock_guard<std::mutex> lock(mutex);
    if (Clock::now() - since > std::chrono::hours(1) || said.size() > 1000) {
        said.clear();
        since = Clock::now();
    }
    return said.insert(message).second;
}

void log(const std::string &level, const std::string &message) {
    if (level == "info") {
        SEISCOMP_INFO("codakc: %s", message.c_str());
    } else if (level == "warning" && isNews(message)) {
        SEISCOMP_WARNING("codakc: %s", message.c_str());
    } else if (level == "error" && isNews(message)) {
        SEISCOMP_ERROR("codakc: %s", message.c_str());
    }
}

} // namespace

Value askKernel(const char *operation, Fields request) {
    Value reply;
    try {
        const Value module = request["module"];
        const std::string &python = module["codakc.python"].text();
        request["operation"] = std::string(operation);
        request["protocol"] = ProtocolVersion;
        reply = callPython(python.empty() ? CODAKC_PYTHON : python, request);
    } catch (const std::exception &error) {
        reply = Fields{{"status", std::string("error")},
                       {"level", std::string("error")},
                       {"message", std::string(error.what())}};
    }
    log(reply["level"].text(), reply["message"].text());
    return reply;
}

} // namespace codakc
