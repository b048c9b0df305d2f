# Every target sets up what it needs. A sourced ROS is used as it is; without one, or when DISTRO
# names another, ROS comes as wheels into a virtual environment.
PYTHON ?= python3
DISTRO ?= $(or $(ROS_DISTRO),jazzy)
ARGS ?=
# The DDS tests mostly wait, so more of them run side by side than there are cores.
JOBS ?= 5

# One environment's ROS must not leak into another's Python.
ISOLATED = env -u PYTHONPATH -u LD_LIBRARY_PATH -u AMENT_PREFIX_PATH -u CMAKE_PREFIX_PATH \
	-u _ROS_WHEELS_BOOTSTRAP_COMPLETE

ifeq ($(DISTRO),$(ROS_DISTRO))
VENV = .venv-sourced-$(DISTRO)
VENV_FLAGS = --system-site-packages
# Compiled ROS packages need the numpy that they were built with.
PINS = "numpy==$$($(PYTHON) -c 'import numpy; print(numpy.__version__)')"
# The node loads its interfaces itself, but other programs in the tests must find them.
IN = env LD_LIBRARY_PATH="$(CURDIR)/$(VENV)/lib:$(LD_LIBRARY_PATH)"
else
VENV = .venv-$(DISTRO)
ROS_EXTRA = $(DISTRO),
IN = $(ISOLATED)
ifeq ($(filter jazzy kilted,$(DISTRO)),)
$(error there are no ROS wheels for DISTRO=$(DISTRO): use jazzy or kilted, or source that ROS)
endif
endif
BIN = $(IN) $(VENV)/bin

.PHONY: demo run test lint docs test-versions test-install bench soak clean

demo: $(VENV)/ready
	@$(BIN)/rot_convert demo

run: $(VENV)/ready
	@exec $(BIN)/rot_convert_node $(ARGS)

# A sourced ROS brings pytest plugins that we do not use, and that a newer pytest refuses.
test: $(VENV)/ready
	ROT_CONVERT_REQUIRE_ROS=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $(BIN)/python -m pytest \
		-p xdist.plugin --numprocesses $(JOBS) --dist worksteal $(ARGS)

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/tools
	$(BIN)/sphinx-build --fail-on-warning --quiet --fresh-env docs build/docs

# The maths without ROS, on Humble's Python and numpy and on the newest.
test-versions:
	$(ISOLATED) bash test/versions.sh

# The wheel, the sdist and a git URL, each in a new environment outside the checkout.
test-install:
	$(ISOLATED) PYTHON=$(PYTHON) bash test/install.sh

bench: $(VENV)/tools
	-@$(BIN)/python -m pip install --quiet numpy-quaternion pin $(PINS)
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/bags.py
	$(BIN)/python benchmarks/node_cost.py

soak: $(VENV)/tools
	$(BIN)/python benchmarks/soak.py $(ARGS)

clean:
	rm -rf .venv-* build dist *.egg-info

$(VENV)/ready: setup.py
	@echo "Setting up $(VENV); this happens once."
	@$(IN) $(PYTHON) -m venv $(VENV_FLAGS) $(VENV) \
		|| { echo "On Debian or Ubuntu: sudo apt install python3-venv"; exit 1; }
	@# Ubuntu 22.04's own pip would put the executables where colcon does, and not in bin.
	@$(BIN)/python -m pip install --quiet 'pip>=23.1'
	@$(BIN)/python -m pip install --quiet --editable ".[$(ROS_EXTRA)bags,plot,test]" $(PINS)
	@test -x $(VENV)/bin/rot_convert
	@touch $(VENV)/COLCON_IGNORE $@

$(VENV)/tools: $(VENV)/ready Makefile
	@$(BIN)/python -m pip install --quiet ruff mypy pytransform3d psutil types-PyYAML \
		sphinx myst-parser $(PINS)
	@touch $@
