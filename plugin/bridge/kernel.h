// Requests to the Python kernel. codakc/host/adapter.py is the other side.
#pragma once

#include "value.h"

namespace codakc {

// Logs the reply's message, if it has one. Never throws: a failure is a reply with a "status".
Value askKernel(const char *operation, Fields request);

} // namespace codakc
