#include "probes.h"

/* The rule of rt_helper/carry_over.py. */
#define MOST_CARRIED_READS 3
#define NEAR_LIMIT_QUARTERS (10 * 4)

#define BAD_FRAMES_TO_CUT_OFF 8
#define HOT_FRAMES_TO_CUT_OFF 4
#define MAYBE_HOT INT32_MAX /* above every limit */

static bool watched(const Probes *probes, uint8_t index) {
    return index == 0 || probes->limits[index] != NO_LIMIT;
}

static uint8_t one_more(uint8_t count) { return count < UINT8_MAX ? count + 1 : count; }

void probes_start(Probes *probes, const Configure *settings) {
    ConverterSetup setup = {(Chip)settings->chip, (Thermocouple)settings->thermocouple,
                            settings->mains_filter_hz == 50};
    *probes = (Probes){.setup = setup, .count = settings->probe_count};
    converters_open(setup);
    for (int i = 0; i < MAX_PROBES; i++) {
        probes->limits[i] = NO_LIMIT;
        probes->histories[i].last_quarters = MAYBE_HOT;
    }
}

void probes_read(Probes *probes) {
    for (uint8_t i = 0; i < probes->count; i++) {
        probes->frames[i] = converters_read(probes->setup, i);
    }
}

void probes_judge(Probes *probes) {
    for (uint8_t i = 0; i < probes->count; i++) {
        ProbeHistory *history = &probes->histories[i];
        int32_t quarters = 0;
        Verdict verdict = converters_decode(probes->setup, probes->frames[i], &quarters);
        if (verdict == FRAME_GOOD) {
            history->last_quarters = quarters;
            history->bad_in_a_row = 0;
            history->hot_in_a_row =
                quarters > probes->limits[i] ? one_more(history->hot_in_a_row) : 0;
        } else { /* no sign that the oven has cooled, so the hot frames still count */
            history->bad_in_a_row = one_more(history->bad_in_a_row);
        }
        if (verdict == FRAME_OFF_SCALE) {
            history->last_quarters = MAYBE_HOT;
        }
        if (watched(probes, i) && history->hot_in_a_row >= HOT_FRAMES_TO_CUT_OFF) {
            probes->over_limit = true;
        }
    }
}

bool probes_allow_heat(const Probes *probes) {
    for (uint8_t i = 0; i < probes->count; i++) {
        const ProbeHistory *history = &probes->histories[i];
        int32_t margin_quarters = history->bad_in_a_row > 0 ? NEAR_LIMIT_QUARTERS : 0;
        if (watched(probes, i) && (history->bad_in_a_row > MOST_CARRIED_READS ||
                                   history->last_quarters > probes->limits[i] - margin_quarters)) {
            return false;
        }
    }
    return true;
}

bool probes_cut_off(const Probes *probes) {
    for (uint8_t i = 0; i < probes->count; i++) {
        const ProbeHistory *history = &probes->histories[i];
        if (watched(probes, i) && (history->hot_in_a_row >= HOT_FRAMES_TO_CUT_OFF ||
                                   history->bad_in_a_row >= BAD_FRAMES_TO_CUT_OFF)) {
            return true;
        }
    }
    return probes->over_limit;
}
