#include "realtime.h"

#include "board.h"
#include "clock.h"

#define LONGEST_SLEEP_US 5000
/* The contactor switches no current: the gate waits for it to close, and it waits for the triac. */
#define CONTACTOR_CLOSES_US 100000
#define SWITCH_RELEASES_US 30000

void realtime_configure(Realtime *realtime, const Configure *settings) {
    realtime->settings = *settings;
    realtime->leased = false;
    /* A lock on the bench's synthetic signal must never time the real gate. */
    realtime->mains = (Mains){0};
    bench_start(&realtime->bench, settings->bench_hz, board_now_us());
    realtime_on_alarm(realtime);
}

static bool run_gate(Realtime *realtime, uint32_t now_us, uint32_t *wake_us) {
    const Configure *settings = &realtime->settings;
    bool windowed = settings->mode == MODE_WINDOW;
    if (!realtime->settled || !(windowed || realtime->detector.fits)) {
        realtime->triac = (Triac){0};
        realtime->window = (Window){0};
        realtime->applied_power = 0;
        return false;
    }
    realtime->applied_power = realtime->demand.power;
    if (windowed) {
        return window_run(&realtime->window, settings, realtime->demand.power, now_us, wake_us);
    }
    return triac_run(&realtime->triac, &realtime->mains, realtime->detector.offset_us,
                     settings, realtime->demand, now_us, wake_us);
}

void realtime_on_alarm(Realtime *realtime) {
    uint32_t now_us = board_now_us();
    uint32_t wake_us = now_us + LONGEST_SLEEP_US;
    bool on_bench = realtime->settings.bench_hz > 0;
    mains_check(&realtime->mains, now_us);
    if (mains_locked(&realtime->mains)) {
        detector_judge(&realtime->detector, &realtime->mains, &realtime->settings);
    } else {
        realtime->detector = (Detector){0};
    }

    realtime->leased = realtime->leased && !clock_reached(now_us, realtime->lease_ends_us);
    bool live = realtime->leased && !realtime->cut_off;
    if (live) {
        wake_us = clock_earlier(wake_us, realtime->lease_ends_us);
        realtime->settled = realtime->settled || clock_reached(now_us, realtime->settles_us);
    } else {
        realtime->settled = false;
        realtime->settles_us = now_us + LONGEST_SLEEP_US + CONTACTOR_CLOSES_US;
    }

    bool gate = run_gate(realtime, now_us, &wake_us);
    if (gate) {
        realtime->conducts_until_us = now_us + SWITCH_RELEASES_US;
    }
    realtime->conducting =
        gate || (realtime->conducting && !clock_reached(now_us, realtime->conducts_until_us));
    realtime->contactor = (live && !on_bench) || (realtime->contactor && realtime->conducting);

    board_set_pins((Pins){
        .gate = gate && !on_bench,
        .contactor = realtime->contactor,
        .bench_gate = gate && on_bench,
        .bench_detector = !on_bench || bench_run(&realtime->bench, now_us, &wake_us),
    });
    board_set_alarm(wake_us);
}

void realtime_on_detector(Realtime *realtime, uint32_t now_us, bool high) {
    mains_on_change(&realtime->mains, now_us, high != realtime->settings.detector_active_low);
}
