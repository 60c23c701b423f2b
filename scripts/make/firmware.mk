# The checks on microcontrollers. A file adds to `test-firmware` by naming a prerequisite of it.

.PHONY: test-firmware test-firmware-sealed test-firmware-boards
test-firmware: test-firmware-sealed test-firmware-boards

test-firmware-sealed: $(ALL_CHIPS:%=check-sealed/%)
check-sealed/%: build/%/libbdq.a FORCE
	scripts/check-sealed $< $(TOOLS.$*) $(LD_FLAGS.$*)

test-firmware-boards: $(foreach name,board blocking,$(CHIPS:%=run/%/ffi/tests/firmware/$(name)))
$(CHIPS:%=build/%/ffi/tests/firmware/blocking.elf): ffi/tests/firmware/measure.h

# What each function costs. The programs print instructions and stack, and costs.py adds flash.
COSTS := ffi/tests/firmware
COST_PROGRAMS := $(foreach chip,$(CHIPS),$(addprefix build/$(chip)/$(COSTS)/,queues queues_f32 models models_f32 gate race)) \
	build/$(M4F)/$(COSTS)/spread build/$(M4F)/$(COSTS)/questions
COSTS_PY = python3 scripts/firmware/costs.py $1 $(foreach chip,$(CHIPS),'$(chip) $(TOOLS.$(chip)) $(CPU.$(chip))')

$(COST_PROGRAMS:=.elf): $(wildcard $(COSTS)/*.h)
$(CHIPS:%=build/%/$(COSTS)/race.elf): benches/race/plain.c $(COSTS)/plain_rk4.c
build/$(M4F)/$(COSTS)/questions.elf: $(filter-out %/host.c,$(wildcard benches/race/*))
# The rivals get the fused multiply-add that -std=c99 would deny them.
$(CHIPS:%=build/%/$(COSTS)/race.elf) build/$(M4F)/$(COSTS)/questions.elf: FIRMWARE_FLAGS := -O3 -ffp-contract=fast -DSINGLE
build/$(M0)/$(COSTS)/queues% build/$(M0)/$(COSTS)/models%: FIRMWARE_FLAGS := --specs=nano.specs

$(COST_PROGRAMS:=.txt): %.txt: %.elf
	scripts/cross $(word 2,$(subst /, ,$@)) run $< >$@ || { cat $@; false; }

.PHONY: test-firmware-budgets firmware-table
test-firmware: test-firmware-budgets
test-firmware-budgets: $(COST_PROGRAMS:=.txt)
	$(call COSTS_PY,check)

firmware-table: $(COST_PROGRAMS:=.txt)
	$(call COSTS_PY,write)
