# `make demo` and `make test` are all the set-up. With a sourced ROS they use it; otherwise they
# install rclpy and Fast DDS from the PyPI wheels.
PYTHON ?= python3
ROS_EXTRA = $(if $(ROS_DISTRO),,ros,)
VENV_FLAGS = $(if $(ROS_DISTRO),--system-site-packages)
READY = .venv/ready-$(or $(ROS_DISTRO),wheels)
PYTHON310 ?= $(shell for p in python3.10 "$$(pyenv prefix 3.10 2>/dev/null)/bin/python3.10"; do \
	"$$p" -c '' 2>/dev/null && echo "$$p" && break; done)

# Node tests mostly wait, so one test more runs at a time than there are cores.
JOBS ?= $(shell echo $$(($$(nproc) < 6 ? $$(nproc) + 1 : 6)))
PYTEST = -m pytest -p xdist.plugin -n $(JOBS) --maxschedchunk 1

export OPENBLAS_NUM_THREADS = 1
export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
export PYTEST_DISABLE_PLUGIN_AUTOLOAD = 1
# The wheels set this in a Python that may have called us; it would stop ours from finding ROS.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
# Containers often set this. Each node that a test starts would then compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick lint test-oldest test-humble-executor bench

demo: $(READY)
	.venv/bin/hybrid-gd run tour --view

test: lint
	.venv/bin/python $(PYTEST) $(ARGS)

test-quick: $(READY)
	.venv/bin/python $(PYTEST) -m "not slow" $(ARGS)

# Some node tests again, on the only executor that Humble has.
test-humble-executor: $(READY)
	HYBRID_GD_EXECUTOR=single_threaded .venv/bin/python $(PYTEST) test/ros/nodes \
		-k "run_equals_simulate or team_of_30 or last_word_is_zero or team_gathers" $(ARGS)

lint: $(READY)
	.venv/bin/python -m ruff check .
	.venv/bin/python -m ruff format --check .
	.venv/bin/python -m mypy
	.venv/bin/lint-imports --no-cache

# The Jazzy wheels, with the Python, numpy and scipy of Humble's system. Its pip is the old one
# that installs in another way, so the command is started from there too.
# test/conftest.py chooses the tests that it repeats.
test-oldest:
	@if [ -z "$(PYTHON310)" ] || [ -n "$(ROS_DISTRO)" ]; then \
		echo "SKIPPED: test-oldest needs python3.10, and a shell with no ROS sourced"; \
	else \
		$(MAKE) .venv-oldest/ready && .venv-oldest/bin/hybrid-gd check formation && \
		.venv-oldest/bin/python $(PYTEST) -m versions $(ARGS); \
	fi

bench: .venv/ready-bench
	.venv/bin/python -m benchmarks $(ARGS)

.venv/ready-bench: $(READY)
	.venv/bin/python -m pip install --quiet --editable ".[bench]"
	touch $@

$(READY): setup.py
	$(PYTHON) -m venv --clear $(VENV_FLAGS) .venv
	.venv/bin/python -m pip install --quiet --editable ".[$(ROS_EXTRA)tools,physics,test,lint]"
	touch $@

.venv-oldest/ready: setup.py
	"$(PYTHON310)" -m venv --clear .venv-oldest
	.venv-oldest/bin/python -m pip install --quiet --no-compile \
		--editable ".[ros-jazzy,tools,physics,test]" "numpy==1.21.*" "scipy==1.8.*"
	touch $@
