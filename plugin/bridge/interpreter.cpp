#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "interpreter.h"

#include <cstdlib>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace codakc {
namespace {

using Object = std::unique_ptr<PyObject, void (*)(PyObject *)>;

class InterpreterLock {
public:
    InterpreterLock() : _state(PyGILState_Ensure()) {}
    InterpreterLock(const InterpreterLock &) = delete;
    ~InterpreterLock() { PyGILState_Release(_state); }

private:
    PyGILState_STATE _state;
};

// Not PyErr_Print: on SystemExit it would end the host.
[[noreturn]] void throwPythonError() {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    Object text(error ? PyObject_Repr(error) : nullptr, Py_DecRef);
    const char *utf8 = text ? PyUnicode_AsUTF8(text.get()) : nullptr;
    std::string cause = utf8 ? utf8 : "unknown Python error";
    Py_XDECREF(type);
    Py_XDECREF(error);
    Py_XDECREF(traceback);
    PyErr_Clear();
    throw std::runtime_error(cause);
}

Object own(PyObject *created) {
    if (!created) {
        throwPythonError();
    }
    return Object(created, Py_DecRef);
}

Object toPython(const Value &value);

Object toPython(const std::string &text) {
    return own(PyUnicode_DecodeUTF8(text.data(), text.size(), "replace"));
}

Object toPython(const Samples &samples) {
    auto *bytes = reinterpret_cast<const char *>(samples.data());
    return own(PyBytes_FromStringAndSize(bytes, samples.size() * sizeof(double)));
}

Object toPython(const Fields &fields) {
    Object dict = own(PyDict_New());
    for (const auto &[name, value] : fields) {
        if (PyDict_SetItem(dict.get(), toPython(name).get(), toPython(value).get()) != 0) {
            throwPythonError();
        }
    }
    return dict;
}

Object toPython(const Value &value) {
    if (auto *flag = std::get_if<bool>(&value)) {
        return own(PyBool_FromLong(*flag));
    }
    if (auto *number = std::get_if<double>(&value)) {
        return own(PyFloat_FromDouble(*number));
    }
    if (auto *text = std::get_if<std::string>(&value)) {
        return toPython(*text);
    }
    if (auto *samples = std::get_if<Samples>(&value)) {
        return toPython(*samples);
    }
    if (auto *borrowed = std::get_if<BorrowedSamples>(&value)) {
        return toPython(**borrowed);
    }
    if (auto *elements = std::get_if<List>(&value)) {
        Object list = own(PyList_New(0));
        for (const Value &element : *elements) {
            if (PyList_Append(list.get(), toPython(element).get()) != 0) {
                throwPythonError();
            }
        }
        return list;
    }
    if (auto *fields = std::get_if<Fields>(&value)) {
        return toPython(*fields);
    }
    return own(Py_BuildValue(""));
}

Value fromPython(PyObject *object) {
    if (object == Py_None) {
        return {};
    }
    if (PyBool_Check(object)) {
        return object == Py_True;
    }
    if (PyUnicode_Check(object)) {
        Object utf8 = own(PyUnicode_AsEncodedString(object, "utf-8", "replace"));
        return std::string(PyBytes_AsString(utf8.get()));
    }
    if (PyBytes_Check(object)) {
        Samples samples(PyBytes_Size(object) / sizeof(double));
        std::memcpy(samples.data(), PyBytes_AsString(object), samples.size() * sizeof(double));
        return samples;
    }
    if (PyDict_Check(object)) {
        Fields fields;
        PyObject *name, *value;
        for (Py_ssize_t position = 0; PyDict_Next(object, &position, &name, &value);) {
            fields[fromPython(name).text()] = fromPython(value);
        }
        return fields;
    }
    return PyFloat_AsDouble(own(PyNumber_Float(object)).get());
}

// The interpreter is never finalised: NumPy cannot be loaded twice, and the host's threads may
// outlive us.
void startInterpreter(const std::string &executable) {
    if (access(executable.c_str(), X_OK) != 0) {
        throw std::runtime_error("there is no such program");
    }
    // The kernel's arrays are too small to gain from a pool of threads.
    setenv("OPENBLAS_NUM_THREADS", "1", 0);

#ifdef __GLIBC__
    // By default each record's arrays go back to the system, and are faulted in again for the next.
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif

    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&early);

    // The isolated configuration leaves the host's signals, locale and streams alone.
    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.isolated = 0;
    config.user_site_directory = 1;
    if (!PyStatus_Exception(status)) {
        status = PyConfig_SetBytesString(&config, &config.program_name, executable.c_str());
    }
    if (!PyStatus_Exception(status)) {
        status = Py_InitializeFromConfig(&config);
    }
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) {
        throw std::runtime_error(status.err_msg ? status.err_msg : "Python did not start");
    }
    PyEval_SaveThread();
}

struct Adapter {
    PyObject *serve{nullptr};
    std::string failure;

    explicit Adapter(const std::string &executable) {
        try {
            if (!Py_IsInitialized()) {
                startInterpreter(executable);
            }
            InterpreterLock lock;
            Object module = own(PyImport_ImportModule("codakc.host.adapter"));
            serve = own(PyObject_GetAttrString(module.get(), "serve")).release();
        } catch (const std::runtime_error &error) {
            failure = "cannot load the kernel with " + executable + ": " + error.what() +
                      "; run codakc check";
        }
    }
};

} // namespace

Value callPython(const std::string &executable, const Fields &request) {
    static const Adapter adapter(executable);
    if (!adapter.serve) {
        throw std::runtime_error(adapter.failure);
    }
    InterpreterLock lock;
    Object argument = toPython(request);
    Object reply = own(PyObject_CallFunctionObjArgs(adapter.serve, argument.get(), nullptr));
    if (!PyDict_Check(reply.get())) {
        throw std::runtime_error("unexpected reply from the kernel; run codakc install");
    }
    return fromPython(reply.get());
}

} // namespace codakc
