#include "grid.h"

#include <math.h>
#include <string.h>

#define PI 3.14159265358979323846
#define BOUNCE_US 8.0
#define ECHO_WIDTH_US 10.0
#define PLAN_AHEAD_US 3000.0

static uint64_t random_state = 1;

void grid_seed(uint64_t seed) { random_state = seed; }

double grid_random(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (double)(random_state >> 11) / 9007199254740992.0;
}

void grid_start(Grid *grid) {
    *grid = (Grid){
        .settings = {.hz = 50, .live = 1, .detector = 1, .lead_us = 230, .width_us = 460,
                     .volts = 230, .watts = 1500, .gate_volts = 25, .latch_amps = 0.08},
        .next_zero_us = 10000,
        .stray_us = INFINITY,
    };
}

static void add_change(Grid *grid, double when_us) {
    int at = grid->change_count++;
    for (; at > 0 && grid->changes_us[at - 1] > when_us; at--) {
        grid->changes_us[at] = grid->changes_us[at - 1];
    }
    grid->changes_us[at] = when_us;
}

static void add_flank(Grid *grid, double when_us) {
    for (int i = 0; i <= 2 * (int)fmin(grid->settings.bounces, 6); i++) {
        add_change(grid, when_us + i * BOUNCE_US);
    }
}

static void plan_pulse(Grid *grid) {
    const GridSettings *settings = &grid->settings;
    bool odd = grid->crossings % 2;
    if (!settings->live || !settings->detector || (settings->downstream && !grid->contactor) ||
        (settings->once && odd)) {
        return;
    }
    grid->pulses++;
    if (settings->drop_every &&
        fmod((double)grid->pulses, settings->drop_every) < settings->drop_count) {
        return;
    }
    double start_us = grid->next_zero_us - settings->lead_us +
                      (odd ? settings->skew_us : -settings->skew_us) +
                      (2 * grid_random() - 1) * settings->jitter_us;
    add_flank(grid, start_us);
    add_flank(grid, start_us + settings->width_us);
    if (settings->echo_us) {
        add_change(grid, start_us + settings->echo_us);
        add_change(grid, start_us + settings->echo_us + ECHO_WIDTH_US);
    }
}

/* The integral of 2 sin² from the zero, in time at full power. */
static double energy_until_us(const Grid *grid, double time_us) {
    double half_us = grid->next_zero_us - grid->zero_us;
    double share = (time_us - grid->zero_us) / half_us;
    return half_us * (share - sin(2 * PI * share) / (2 * PI));
}

/* How long after a zero the mains reaches this voltage, and how long before the next it leaves. */
static double time_to_reach_us(const Grid *grid, double volts) {
    double share = volts / (sqrt(2) * grid->settings.volts);
    return share < 1 ? (grid->next_zero_us - grid->zero_us) * asin(share) / PI : INFINITY;
}

static void conduct_until(Grid *grid, double time_us) {
    if (grid->gate && grid->contactor && !grid->conducting) {
        double wait_us = time_to_reach_us(grid, grid->settings.gate_volts);
        double triggers_us = fmax(grid->counted_us, grid->zero_us + wait_us);
        if (triggers_us < fmin(time_us, grid->next_zero_us - wait_us)) {
            grid->conducting = true;
            grid->counted_us = triggers_us;
        }
    }
    if (grid->conducting && grid->contactor && grid->settings.live) {
        double energy_us = energy_until_us(grid, time_us) - energy_until_us(grid, grid->counted_us);
        grid->energy_us += energy_us;
        grid->polarity_us += grid->crossings % 2 ? -energy_us : energy_us;
    }
    grid->counted_us = time_us;
}

static void cross_zero(Grid *grid) {
    GridSettings *settings = &grid->settings;
    conduct_until(grid, grid->next_zero_us);
    grid->conducting = grid->latched = false;
    grid->crossings++;
    settings->hz += settings->drift_hz_per_s * 0.5 / settings->hz;
    grid->zero_us = grid->next_zero_us;
    grid->next_zero_us += 500000 / settings->hz;
    grid->pulse_planned = false;
}

static double plan_ahead_us(const Grid *grid) {
    return fmax(PLAN_AHEAD_US, grid->settings.lead_us + 500);
}

uint64_t grid_next_event_us(const Grid *grid) {
    double next_us = grid->next_zero_us - (grid->pulse_planned ? 0 : plan_ahead_us(grid));
    if (grid->change_count > 0) {
        next_us = fmin(next_us, grid->changes_us[0]);
    }
    return (uint64_t)ceil(fmin(next_us, grid->stray_us));
}

bool grid_advance(Grid *grid, uint64_t now_us) {
    double time_us = (double)now_us;
    if (time_us >= grid->next_zero_us) {
        cross_zero(grid);
    }
    conduct_until(grid, time_us);
    if (!grid->pulse_planned && time_us >= grid->next_zero_us - plan_ahead_us(grid)) {
        grid->pulse_planned = true;
        plan_pulse(grid);
    }
    /* A spike is over before the interrupt can read the line. */
    bool moved = time_us >= grid->stray_us;
    if (moved || isinf(grid->stray_us)) {
        double rate = grid->settings.stray_hz;
        grid->stray_us = rate ? time_us + 1 - 1e6 * log(1 - grid_random()) / rate : INFINITY;
    }
    while (grid->change_count > 0 && time_us >= grid->changes_us[0]) {
        grid->change_count--;
        memmove(grid->changes_us, grid->changes_us + 1,
                sizeof(double) * (size_t)grid->change_count);
        grid->in_pulse = !grid->in_pulse;
        moved = true;
    }
    return moved;
}

bool grid_detector_high(const Grid *grid) {
    return grid->in_pulse != (grid->settings.inverted != 0);
}

void grid_set_switches(Grid *grid, bool gate, bool contactor) {
    const GridSettings *settings = &grid->settings;
    if (grid->gate && !gate && !grid->latched) {
        double ohms = settings->volts * settings->volts / settings->watts;
        double wait_us = time_to_reach_us(grid, settings->latch_amps * ohms);
        grid->latched = grid->conducting = grid->conducting &&
                                           grid->counted_us >= grid->zero_us + wait_us &&
                                           grid->rose_us <= grid->next_zero_us - wait_us;
    }
    if (gate && !grid->gate) {
        grid->rose_us = grid->counted_us;
    }
    grid->gate = gate;
    grid->contactor = contactor;
    grid->conducting = grid->conducting && contactor;
}
