#include "mains.h"

#include "clock.h"

#define SHORTEST_HALF_US 7692 /* 65 Hz */
#define LONGEST_HALF_US 11111 /* 45 Hz */
/* A pulse starts only after this much rest. That hides the bounce on both of its flanks. */
#define REST_US 600
/* An even number, because a detector's two polarities give pulses of different widths. */
#define SEARCH_GAPS 8
#define SEARCH_TOLERANCE_US 1000
/* A width is known only when the next pulse starts. */
#define CONFIRMATIONS (MAINS_WIDTHS + 1)
#define BOUNCE_US 100
#define CAPTURE_US 400
#define MAX_MISSED_EDGES 3
#define MAX_NOISE 8
#define PHASE_DIVISOR 4
#define PERIOD_DIVISOR 32

static bool within(int32_t value, int32_t bound) { return value >= -bound && value <= bound; }

static bool plausible(int32_t half_cycle_q8) {
    return half_cycle_q8 >= SHORTEST_HALF_US * 256 && half_cycle_q8 <= LONGEST_HALF_US * 256;
}

static void lose(Mains *mains) {
    mains->tracking = false;
    mains->run_gaps = 0;
}

static void start_tracking(Mains *mains, uint32_t now_us) {
    int32_t gap_q8 = clock_since(now_us, mains->run_start_us) * (256 / SEARCH_GAPS);
    mains->once_per_cycle = !plausible(gap_q8);
    mains->half_cycle_q8 = mains->once_per_cycle ? gap_q8 / 2 : gap_q8;
    mains->tracking = plausible(mains->half_cycle_q8);
    mains->anchor_us = now_us;
    mains->confirmations = mains->noise = mains->run_gaps = 0;
}

static void search(Mains *mains, uint32_t now_us) {
    uint32_t gap_us = now_us - mains->run_end_us;
    if (gap_us < SHORTEST_HALF_US - SEARCH_TOLERANCE_US) {
        mains->strays++;
        return;
    }
    if (gap_us > 2 * LONGEST_HALF_US + SEARCH_TOLERANCE_US) {
        mains->run_gaps = 0;
    } else if (mains->run_gaps > 0 &&
               within((int32_t)(gap_us - mains->run_gap_us), SEARCH_TOLERANCE_US)) {
        mains->run_gaps++;
    } else {
        mains->run_start_us = mains->run_end_us;
        mains->run_gap_us = gap_us;
        mains->run_gaps = 1;
    }
    mains->run_end_us = now_us;
    if (mains->run_gaps == SEARCH_GAPS) {
        start_tracking(mains, now_us);
    }
}

/* Returns whether the edge was a crossing. */
static bool track(Mains *mains, uint32_t now_us) {
    int32_t half_us = mains->half_cycle_q8 / 256;
    int32_t crossings = (clock_since(now_us, mains->anchor_us) + half_us / 2) / half_us;
    uint32_t due_us = mains_edge_us(mains, mains->anchor_index + (uint32_t)crossings);
    int32_t error_us = clock_since(now_us, due_us);
    if (crossings < 1 || !within(error_us, CAPTURE_US)) {
        mains->strays++;
        /* Enough noise would hit the capture window by chance, and pass for mains. */
        if (++mains->noise > MAX_NOISE) {
            lose(mains);
        }
        return false;
    }
    mains->anchor_us = due_us + (uint32_t)(error_us / PHASE_DIVISOR);
    mains->anchor_index += (uint32_t)crossings;
    mains->half_cycle_q8 += error_us * (256 / PERIOD_DIVISOR) / crossings;
    if (mains->noise > 0) {
        mains->noise--;
    }
    if (mains->confirmations < CONFIRMATIONS) {
        mains->confirmations++;
    }
    if (!plausible(mains->half_cycle_q8)) {
        lose(mains);
    }
    return true;
}

/* The mean of the middle half: the two polarities count alike, and a stray not at all. */
static void measure_pulse(Mains *mains) {
    mains->widths_us[mains->oldest_width] =
        mains->width_us < UINT16_MAX ? (uint16_t)mains->width_us : UINT16_MAX;
    mains->oldest_width = (uint8_t)((mains->oldest_width + 1) % MAINS_WIDTHS);
    uint16_t sorted_us[MAINS_WIDTHS];
    for (int i = 0; i < MAINS_WIDTHS; i++) {
        int at = i;
        for (; at > 0 && sorted_us[at - 1] > mains->widths_us[i]; at--) {
            sorted_us[at] = sorted_us[at - 1];
        }
        sorted_us[at] = mains->widths_us[i];
    }
    uint32_t sum_us = 0;
    for (int i = MAINS_WIDTHS / 4; i < 3 * MAINS_WIDTHS / 4; i++) {
        sum_us += sorted_us[i];
    }
    mains->pulse_us = (uint16_t)(sum_us / (MAINS_WIDTHS / 2));
}

void mains_on_change(Mains *mains, uint32_t now_us, bool active) {
    /* A gap that is only a bounce counts as part of the pulse. A later echo adds only itself. */
    if (mains->active || now_us - mains->changed_us < BOUNCE_US) {
        mains->width_us += now_us - mains->changed_us;
    }
    /* The new level is no guide: a bouncing line may be back at rest by the time it is read. */
    if (!mains->active && now_us - mains->changed_us >= REST_US) {
        mains_check(mains, now_us);
        if (mains->in_pulse && mains->tracking) {
            measure_pulse(mains);
        }
        mains->width_us = 0;
        mains->in_pulse = false;
        if (mains->tracking) {
            mains->in_pulse = track(mains, now_us);
        } else {
            search(mains, now_us);
        }
    }
    mains->active = active;
    mains->changed_us = now_us;
    mains->changes++;
}

void mains_check(Mains *mains, uint32_t now_us) {
    uint32_t patience = (MAX_MISSED_EDGES + 1) * (mains->once_per_cycle ? 2 : 1);
    if (mains->tracking &&
        clock_since(now_us, mains_edge_us(mains, mains->anchor_index + patience)) > CAPTURE_US) {
        lose(mains);
    }
}

bool mains_locked(const Mains *mains) {
    return mains->tracking && mains->confirmations == CONFIRMATIONS;
}

uint32_t mains_edge_us(const Mains *mains, uint32_t index) {
    int32_t crossings = (int32_t)(index - mains->anchor_index);
    return mains->anchor_us + (uint32_t)((crossings * mains->half_cycle_q8 + 128) / 256);
}

uint16_t mains_centihz(const Mains *mains) {
    if (!mains_locked(mains)) {
        return 0;
    }
    uint32_t half_cycle_q4 = (uint32_t)mains->half_cycle_q8 / 16;
    return (uint16_t)((100u * 500000u * 16u + half_cycle_q4 / 2) / half_cycle_q4);
}
