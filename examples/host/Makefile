# Builds a script in each language with SQLite as its host. It needs Debian's libsqlite3-dev.
#
#     make check QUARTET=../../target/release/quartet
#
# QUARTET is a command, or a path that is absolute or starts from this folder or from where make was run.
QUARTET ?= quartet
QUARTET_FLAGS ?=
BUILD ?= build
CFLAGS ?= -O2 -std=c99 -Wall -Wextra -Wpedantic

COMPILER := $(firstword $(if $(findstring /,$(QUARTET)),$(wildcard $(QUARTET) $(PWD)/$(QUARTET))) $(QUARTET))
EXTENSIONS := noug nut jsr dauw
PROGRAMS := $(EXTENSIONS:%=$(BUILD)/planets-%)

.PHONY: all check clean $(EXTENSIONS:%=check-%)
.DELETE_ON_ERROR:

all: $(PROGRAMS)

check: $(EXTENSIONS:%=check-%)

$(EXTENSIONS:%=check-%): check-%: $(BUILD)/planets-%
	$< > $<.out
	diff -u planets.$*.out $<.out

$(BUILD)/planets-%: planets.% $(BUILD)/sqlite.o
	$(COMPILER) build $(QUARTET_FLAGS) $< --link $(BUILD)/sqlite.o -l sqlite3 -o $@

$(BUILD)/sqlite.o: sqlite.c $(BUILD)/quartet.h
	$(CC) $(CFLAGS) -I $(BUILD) -c $< -o $@

$(BUILD)/quartet.h: $(shell command -v $(COMPILER))
	mkdir -p $(BUILD)
	$(COMPILER) header > $@

clean:
	rm -rf $(BUILD)
