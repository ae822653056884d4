/* `phase` and `burst` firing: at most one gate pulse in each half-cycle. Runs in interrupts. */
#pragma once

#include "mains.h"
#include "messages.h"

typedef struct {
    uint16_t power;
    uint16_t delay_q16; /* phase_delay_q16(power) */
} Demand;

/* All zeros is the state of rest. */
typedef struct {
    bool started;
    uint32_t index; /* of the next half-cycle to plan */
    bool planned, high;
    uint32_t rise_us, fall_us, latched_us, deadline_us;
    bool cycle_on;
    uint16_t owed;
} Triac;

/* Return the gate's level, and bring `wake_us` forward to its next change. Needs a mains lock.
 * `offset_us` is from the detector's edge to the zero. */
bool triac_run(Triac *triac, const Mains *mains, int32_t offset_us, const Configure *settings,
               Demand demand, uint32_t now_us, uint32_t *wake_us);
