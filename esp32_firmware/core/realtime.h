/* Everything that runs in interrupts, and the only code that moves a pin.
 *
 * The lease is checked here, so it runs out even if the task hangs. Every call needs the board's
 * lock, or an interrupt that the others cannot enter.
 */
#pragma once

#include "bench.h"
#include "detector.h"
#include "triac.h"
#include "window.h"

typedef struct {
    Configure settings;
    Mains mains;
    Detector detector;
    Triac triac;
    Window window;
    Bench bench;

    bool leased;
    uint32_t lease_ends_us;
    bool cut_off; /* the probes have given reason to open the contactor */
    Demand demand;

    bool contactor;
    bool settled;    /* the contactor has had time to close */
    bool conducting; /* the switch may not have turned off yet */
    uint32_t settles_us, conducts_until_us;
    uint16_t applied_power;
} Realtime;

/* Take new settings. This ends the lease, and forgets the mains. */
void realtime_configure(Realtime *realtime, const Configure *settings);
/* Set the pins and the next alarm. Also to be called after a change of lease or demand. */
void realtime_on_alarm(Realtime *realtime);
void realtime_on_detector(Realtime *realtime, uint32_t now_us, bool high);
