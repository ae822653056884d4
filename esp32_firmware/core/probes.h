/* Reads the thermocouple converters, and judges whether their frames allow heat. */
#pragma once

#include "converters.h"

/* Kept for each probe, or the odd failures of several would add up to a dead one. */
typedef struct {
    int32_t last_quarters; /* of the last good frame */
    uint8_t bad_in_a_row, hot_in_a_row;
} ProbeHistory;

typedef struct {
    ConverterSetup setup;
    uint8_t count;
    uint32_t frames[MAX_PROBES];
    int16_t limits[MAX_PROBES];
    ProbeHistory histories[MAX_PROBES];
    bool over_limit; /* stays set until the daemon disarms */
} Probes;

void probes_start(Probes *probes, const Configure *settings);
void probes_read(Probes *probes);
/* Take in the frames that were just read. Call it once for each read that is to be believed. */
void probes_judge(Probes *probes);
/* The main probe, and every other one that has a limit, reads within its limit, or was well under
 * it at most three failed reads ago. */
bool probes_allow_heat(const Probes *probes);
/* One has been bad or hot for so long that it is no glitch, and the contactor should open. */
bool probes_cut_off(const Probes *probes);
