// The embedded CPython.
#pragma once

#include "value.h"

namespace codakc {

// Passes a request to codakc.host.adapter.serve. The first call starts the interpreter, as if it
// were `executable`. Throws std::runtime_error with a one-line cause.
Value callPython(const std::string &executable, const Fields &request);

} // namespace codakc
