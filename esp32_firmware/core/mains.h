/* Follows the mains from a zero-cross detector. Runs in interrupts.
 *
 * It searches for a run of evenly spaced pulses, then tracks them with a phase-locked loop. The
 * loop numbers every crossing, seen or not, so a detector that marks one crossing in two and one
 * that misses a pulse need nothing special.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MAINS_WIDTHS 8

typedef struct {
    bool active; /* the detector's level after its last change */
    uint32_t changed_us;

    uint32_t run_start_us, run_end_us, run_gap_us;
    uint8_t run_gaps;

    bool tracking;
    bool once_per_cycle;
    uint8_t confirmations;
    uint8_t noise;
    uint32_t anchor_us; /* the filtered time of the newest edge that was seen */
    uint32_t anchor_index;
    int32_t half_cycle_q8; /* in 1/256 µs */

    bool in_pulse;
    uint32_t width_us; /* of this pulse, so far */
    uint16_t widths_us[MAINS_WIDTHS];
    uint8_t oldest_width;
    uint16_t pulse_us; /* the usual width */

    uint16_t changes, strays;
} Mains;

void mains_on_change(Mains *mains, uint32_t now_us, bool active);
/* Drop the lock if the edges have stopped. Call every few milliseconds. */
void mains_check(Mains *mains, uint32_t now_us);
bool mains_locked(const Mains *mains);
/* When the detector's edge is due for this crossing, which must be near `anchor_index`. */
uint32_t mains_edge_us(const Mains *mains, uint32_t index);
uint16_t mains_centihz(const Mains *mains);
