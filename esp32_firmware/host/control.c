#include "control.h"

#include <inttypes.h>
#include <string.h>

#include "cable.h"
#include "hex.h"
#include "world.h"

#define GRID(name) {#name, &world.grid.settings.name}
#define BOARD(name) {#name, &world.settings.name}

static const struct {
    const char *name;
    double *value;
} SETTINGS[] = {
    GRID(hz),       GRID(drift_hz_per_s), GRID(live),        GRID(detector),  GRID(downstream),
    GRID(inverted), GRID(once),           GRID(lead_us),     GRID(width_us),  GRID(skew_us),
    GRID(bounces),  GRID(jitter_us),      GRID(echo_us),     GRID(stray_hz),  GRID(drop_every),
    BOARD(trace),   GRID(drop_count),     BOARD(latency_us), BOARD(clock_us), BOARD(sockets),
    BOARD(jumpers), BOARD(hung),          BOARD(speed),      GRID(volts),     GRID(watts),
    GRID(gate_volts), GRID(latch_amps),
};

static bool set(const char *line) {
    char name[32];
    double value;
    if (sscanf(line, "set %31s %lf", name, &value) != 2) {
        return false;
    }
    for (size_t i = 0; i < sizeof SETTINGS / sizeof SETTINGS[0]; i++) {
        if (strcmp(name, SETTINGS[i].name) == 0) {
            *SETTINGS[i].value = value;
            return true;
        }
    }
    return false;
}

static bool pass_bytes(const char *line, const char *verb, void (*to)(const uint8_t *, size_t)) {
    uint8_t bytes[4096];
    if (strncmp(line, verb, strlen(verb)) != 0) {
        return false;
    }
    to(bytes, hex_parse(line + strlen(verb), bytes, sizeof bytes));
    return true;
}

void control_obey(Control *control, const char *line) {
    unsigned index, bits, type, frame, address, byte;
    uint64_t number;
    if (strcmp(line, "tick") == 0) {
        control->ticks_owed--;
    } else if (sscanf(line, "chip %u %u %u", &index, &bits, &frame) == 3 && index < MAX_PROBES) {
        world.converters[index].bits = (uint8_t)bits;
        world.converters[index].input = frame;
    } else if (sscanf(line, "max31856 %u %u %u", &index, &type, &frame) == 3 &&
               index < MAX_PROBES) {
        Converter *chip = &world.converters[index];
        if (!chip->has_registers) {
            *chip = (Converter){.bits = 32, .has_registers = true};
            converter_power_on(chip);
        }
        chip->type = (uint8_t)type;
        chip->input = frame;
    } else if (sscanf(line, "brown_out %u", &index) == 1 && index < MAX_PROBES) {
        converter_power_on(&world.converters[index]);
    } else if (sscanf(line, "register %u %u %u", &index, &address, &byte) == 3 &&
               index < MAX_PROBES && address < sizeof world.converters[0].settings) {
        world.converters[index].settings[address] = (uint8_t)byte;
    } else if (strcmp(line, "state") == 0) {
        printf("state %" PRIu64 " %.1f %.1f %" PRIu32 " %u\n", world.now_us, world.grid.energy_us,
               world.grid.polarity_us, world.converters[0].aborted_conversions,
               world.converters[0].settings[0]);
    } else if (sscanf(line, "run %" SCNu64, &number) == 1) {
        world_run_until(world.now_us + number);
    } else if (sscanf(line, "seed %" SCNu64, &number) == 1) {
        grid_seed(number);
    } else if (sscanf(line, "reset %u", &index) == 1) {
        world_reset((ResetCause)index);
    } else if (strcmp(line, "plug") == 0 && control->port) {
        cable_plug(control->port);
    } else if (strcmp(line, "unplug") == 0) {
        cable_unplug();
    } else if (!set(line) && !pass_bytes(line, "inject ", world.transmit) &&
               !pass_bytes(line, "receive ", world_receive)) {
        fprintf(stderr, "not understood: %s\n", line);
        exit(2);
    }
}
