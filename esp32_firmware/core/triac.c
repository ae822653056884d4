#include "triac.h"

#include "clock.h"

/* A margin for a zero that comes late. Costs under 0.04 % of power. */
#define EARLIEST_US 300
/* Near the zero there is too little voltage to trigger a triac, and too little current to latch it.
 * By this time 230 V mains has reached 120 V. */
#define EARLY_PULSE_ENDS_US 1200
/* A gate that is still high at the next zero turns that whole half-cycle on. */
#define LATEST_RISE_BEFORE_ZERO_US 1000
#define LATEST_FALL_BEFORE_ZERO_US 500

static uint32_t zero_us(const Mains *mains, int32_t offset_us, uint32_t index) {
    return mains_edge_us(mains, index) + (uint32_t)offset_us;
}

/* Decided once a cycle, so that both polarities conduct alike and the load draws no DC. */
static bool burst_fires(Triac *triac, uint16_t power) {
    if (triac->index % 2 == 0) {
        triac->owed += power;
        triac->cycle_on = triac->owed >= FULL_POWER;
        if (triac->cycle_on) {
            triac->owed -= FULL_POWER;
        }
    }
    return triac->cycle_on;
}

static void plan(Triac *triac, const Mains *mains, int32_t offset_us, const Configure *settings,
                 Demand demand) {
    uint32_t start_us = zero_us(mains, offset_us, triac->index);
    uint32_t length_us = zero_us(mains, offset_us, triac->index + 1) - start_us;
    uint32_t delay_us = 0;
    if (settings->mode == MODE_BURST) {
        triac->planned = burst_fires(triac, demand.power);
    } else {
        delay_us = (length_us * demand.delay_q16 + 0x8000) >> 16;
        triac->planned = demand.power > 0 && delay_us <= length_us - LATEST_RISE_BEFORE_ZERO_US;
    }
    triac->rise_us = start_us + (delay_us < EARLIEST_US ? EARLIEST_US : delay_us);
    triac->latched_us = start_us + EARLY_PULSE_ENDS_US;
    triac->deadline_us = start_us + length_us - LATEST_FALL_BEFORE_ZERO_US;
    triac->index++;
}

bool triac_run(Triac *triac, const Mains *mains, int32_t offset_us, const Configure *settings,
               Demand demand, uint32_t now_us, uint32_t *wake_us) {
    if (!triac->started) {
        triac->started = true;
        triac->index = mains->anchor_index;
        while (clock_reached(now_us, zero_us(mains, offset_us, triac->index))) {
            triac->index++;
        }
    }
    if (triac->high && clock_reached(now_us, triac->fall_us)) {
        triac->high = false;
    }
    if (clock_reached(now_us, zero_us(mains, offset_us, triac->index) + EARLIEST_US)) {
        plan(triac, mains, offset_us, settings, demand);
    }
    if (triac->planned && clock_reached(now_us, triac->rise_us)) {
        triac->planned = false;
        /* An interrupt that comes late shortens the pulse, or drops it. */
        triac->high = !clock_reached(now_us, triac->deadline_us);
        uint32_t fall_us = clock_later(now_us + settings->gate_pulse_us, triac->latched_us);
        triac->fall_us = clock_earlier(fall_us, triac->deadline_us);
    }
    uint32_t next_us = triac->high      ? triac->fall_us
                       : triac->planned ? triac->rise_us
                                        : zero_us(mains, offset_us, triac->index) + EARLIEST_US;
    *wake_us = clock_earlier(*wake_us, next_us);
    return triac->high;
}
