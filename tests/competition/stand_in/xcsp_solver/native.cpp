// Like the solver, it calls what recent versions of glibc and libstdc++ have given new symbols.
#include <Python.h>

#include <cmath>
#include <stdexcept>
#include <vector>

static PyObject *caught(PyObject *, PyObject *number) {
    try {
        std::vector<double> items(std::exp(PyFloat_AsDouble(number)));
        if (items.size() > 1) throw std::runtime_error("thrown in C++");
    } catch (const std::exception &error) {
        return PyUnicode_FromString(error.what());
    }
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {{"caught", caught, METH_O, nullptr}, {}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "native", nullptr, 0, methods};

PyMODINIT_FUNC PyInit_native() { return PyModule_Create(&definition); }
