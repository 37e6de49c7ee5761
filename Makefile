# A short way to CMake. scripts/install-packages installs what it needs.
#
#   make           build/certinav
#   make all       also the tests, the examples and the experiments' programs
#   make install   the command, the library and its CMake package, under PREFIX
#   make clean

PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=

# Choices for a new build folder. One that is there already keeps its own.
FIRST_FLAGS = -DCMAKE_UNITY_BUILD=ON \
	$(if $(shell command -v ninja),-G Ninja) \
	$(if $(shell command -v ccache),-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)

.PHONY: command all configure install clean
.NOTPARALLEL:

command: configure
	cmake --build build --parallel $(JOBS) --target certinav_command

all: configure
	cmake --build build --parallel $(JOBS)

configure:
	$(if $(shell command -v cmake),,$(error cmake is missing; run scripts/install-packages))
	cmake -S . -B build $(if $(wildcard build/CMakeCache.txt),,$(FIRST_FLAGS)) $(CMAKE_FLAGS)

install: command
	cmake --install build --prefix "$(PREFIX)"

clean:
	rm -rf build
