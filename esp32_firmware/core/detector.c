#include "detector.h"

#define MOST_DISAGREEMENT_US 300
#define LEEWAY_US 50
#define HYSTERESIS_US 60

static int32_t size_of(int32_t value) { return value < 0 ? -value : value; }

static int32_t clamp(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}

void detector_judge(Detector *detector, const Mains *mains, const Configure *settings) {
    int32_t half_us = mains->half_cycle_q8 / 256;
    int32_t half_cycles = (mains->pulse_us + half_us / 2) / half_us;
    int32_t measured_us = (mains->pulse_us - half_cycles * half_us) / 2;
    int32_t written_us = settings->detector_offset_us;
    int32_t margin_us = detector->fits ? HYSTERESIS_US : 0;
    if (settings->detector_timing == TIMING_FIXED) {
        *detector = (Detector){true, written_us};
    } else if (settings->detector_timing == TIMING_MEASURED) {
        bool inverted = half_cycles > mains->once_per_cycle;
        bool narrow = size_of(measured_us) <= half_us / 6 + margin_us;
        *detector = (Detector){narrow && !inverted, measured_us};
    } else {
        detector->fits = size_of(written_us - measured_us) <= MOST_DISAGREEMENT_US + margin_us;
        detector->offset_us = clamp(written_us, measured_us - LEEWAY_US, measured_us + LEEWAY_US);
    }
}
