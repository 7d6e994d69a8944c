from setuptools import Extension, setup

setup(packages=["xcsp_solver"], ext_modules=[Extension("xcsp_solver.native", ["xcsp_solver/native.cpp"])])
