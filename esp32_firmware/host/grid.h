/* Simulated mains, its zero-cross detector, and a triac with a resistive load. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define GRID_MAX_CHANGES 64

/* All doubles, so that the control channel can set any of them by name. */
typedef struct {
    double hz, drift_hz_per_s;
    double live;         /* 0: the mains is off */
    double detector;     /* 0: it gives no pulses */
    double downstream;   /* 1: it sees the mains only through the contactor */
    double inverted;     /* 1: it is low near the zero */
    double once;         /* 1: it marks one crossing in two */
    double lead_us;      /* its pulse starts this long before the zero... */
    double width_us;     /* ...and lasts this long */
    double skew_us;      /* one polarity comes this much early, the other late */
    double jitter_us;    /* at most this, either way */
    double bounces;      /* false edges on each flank */
    double echo_us;      /* a second, short pulse this long after the first starts */
    double stray_hz;     /* spikes at random times */
    double drop_every, drop_count; /* of every so many pulses, so many are missing */
    double volts, watts; /* the supply's RMS, and the load's rating at that */
    double gate_volts;   /* across the triac, before its driver passes enough gate current */
    double latch_amps;   /* with less than this when the gate ends, the triac turns off again */
} GridSettings;

typedef struct {
    GridSettings settings;
    uint64_t crossings, pulses;
    double zero_us, next_zero_us;

    double changes_us[GRID_MAX_CHANGES]; /* the detector's coming changes, in order */
    int change_count;
    bool pulse_planned, in_pulse;
    double stray_us;

    bool gate, contactor, conducting, latched;
    double rose_us, counted_us;
    double energy_us;   /* as time at full power */
    double polarity_us; /* the same, but with every other half-cycle negative */
} Grid;

/* Uniform in 0..1, and the same in every run with the same seed. */
double grid_random(void);
void grid_seed(uint64_t seed);

void grid_start(Grid *grid);
uint64_t grid_next_event_us(const Grid *grid);
/* Run to this time, no later than the next event. Returns whether the detector's line moved. */
bool grid_advance(Grid *grid, uint64_t now_us);
bool grid_detector_high(const Grid *grid);
void grid_set_switches(Grid *grid, bool gate, bool contactor);
