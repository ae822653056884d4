/* A simulated board: board.h in simulated time, with the firmware's core running on it.
 *
 * What the pins do is printed on standard output, one event a line.
 */
#pragma once

#include "board.h"
#include "converter.h"
#include "grid.h"
#include "helper.h"

/* Doubles, like the grid's. Those marked * take effect at the next boot. */
typedef struct {
    double latency_us;  /* an alarm comes up to this late */
    double clock_us;    /* * the timer's first value */
    double sockets;     /* * how many chip selects the firmware has */
    double jumpers;     /* 1: the bench's two jumpers are fitted */
    double hung;        /* 1: the task does not run, and the watchdog counts */
    double trace;       /* 0: gate pulses are not printed */
    double speed;       /* on a pty, the most simulated seconds per second */
} BoardSettings;

typedef struct {
    BoardSettings settings;
    Grid grid;
    Converter converters[MAX_PROBES];
    Helper helper;
    void (*transmit)(const uint8_t *bytes, size_t length);

    uint64_t now_us, boots_us, alarm_us, poll_us, fed_us;
    uint32_t clock_offset_us;
    bool running;
    ResetCause reset_cause;
    Bus bus;
    Pins pins;
} World;

extern World world;

void world_start(void (*transmit)(const uint8_t *bytes, size_t length));
void world_run_until(uint64_t end_us);
void world_receive(const uint8_t *bytes, size_t length);
/* Let go of the pins, and boot a little later. */
void world_reset(ResetCause cause);
