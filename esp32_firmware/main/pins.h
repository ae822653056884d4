/* The pins from menuconfig, where -1 is none. An unsafe choice does not build. */
#pragma once

#include "sdkconfig.h"

#define GATE_PIN CONFIG_OVEND_GATE_PIN
#define CONTACTOR_PIN CONFIG_OVEND_CONTACTOR_PIN
#define DETECTOR_PIN CONFIG_OVEND_DETECTOR_PIN
#define SCK_PIN CONFIG_OVEND_SCK_PIN
#define MISO_PIN CONFIG_OVEND_MISO_PIN
#define MOSI_PIN CONFIG_OVEND_MOSI_PIN
#define CS0_PIN CONFIG_OVEND_CS0_PIN
#define CS1_PIN CONFIG_OVEND_CS1_PIN
#define CS2_PIN CONFIG_OVEND_CS2_PIN
#define CS3_PIN CONFIG_OVEND_CS3_PIN

#ifdef CONFIG_OVEND_BENCH
#define BENCH_DETECTOR_PIN CONFIG_OVEND_BENCH_DETECTOR_PIN
#define BENCH_GATE_PIN CONFIG_OVEND_BENCH_GATE_PIN
#define BENCH_SENSE_PIN CONFIG_OVEND_BENCH_SENSE_PIN
#else
#define BENCH_DETECTOR_PIN (-1)
#define BENCH_GATE_PIN (-1)
#define BENCH_SENSE_PIN (-1)
#endif

#define PROBE_COUNT (1 + (CS1_PIN >= 0) + (CS2_PIN >= 0) + (CS3_PIN >= 0))

/* The pin's bit in a mask, and no bit for -1. */
#define PIN_BIT(pin) ((1ULL << ((pin) + 1)) >> 1)
#define PIN_RANGE(first, last) (PIN_BIT((last) + 1) - PIN_BIT(first))

/* Quiet pins have no pull-up at or after reset, and no high glitch, in Espressif's IO MUX tables.
 * The level on a boot pin at reset decides whether the firmware starts at all.
 */
#if defined(CONFIG_IDF_TARGET_ESP32)
#define QUIET_PINS                                                                                 \
    (PIN_BIT(4) | PIN_RANGE(18, 19) | PIN_RANGE(21, 23) | PIN_RANGE(25, 27) | PIN_RANGE(32, 33))
#define TAKEN_PINS (PIN_BIT(1) | PIN_BIT(3) | PIN_RANGE(6, 11) | PIN_BIT(24) | PIN_RANGE(28, 31))
#define BOOT_PINS (PIN_BIT(0) | PIN_BIT(12))
#elif defined(CONFIG_IDF_TARGET_ESP32C3)
#define QUIET_PINS (PIN_RANGE(0, 1) | PIN_RANGE(3, 5) | PIN_BIT(10))
#define TAKEN_PINS PIN_RANGE(11, 33)
#define BOOT_PINS PIN_BIT(9)
#else
#error "The firmware is for the esp32 and the esp32c3"
#endif

#define EVERY_PIN(op)                                                                              \
    (PIN_BIT(GATE_PIN) op PIN_BIT(CONTACTOR_PIN) op PIN_BIT(DETECTOR_PIN) op PIN_BIT(SCK_PIN)      \
         op PIN_BIT(MISO_PIN) op PIN_BIT(CS0_PIN) op PIN_BIT(CS1_PIN) op PIN_BIT(CS2_PIN)          \
             op PIN_BIT(CS3_PIN) op PIN_BIT(BENCH_DETECTOR_PIN) op PIN_BIT(BENCH_GATE_PIN)         \
                 op PIN_BIT(BENCH_SENSE_PIN) op PIN_BIT(MOSI_PIN))

_Static_assert(EVERY_PIN(+) == EVERY_PIN(|), "Two signals share a pin: see idf.py menuconfig");
_Static_assert((EVERY_PIN(|) & TAKEN_PINS) == 0, "A pin is the flash's or the link's, or absent");
_Static_assert(((PIN_BIT(GATE_PIN) | PIN_BIT(CONTACTOR_PIN)) & ~QUIET_PINS) == 0,
               "The gate or the contactor is on a pin that may be high during boot");
_Static_assert(((PIN_BIT(DETECTOR_PIN) | PIN_BIT(MISO_PIN)) & BOOT_PINS) == 0,
               "The detector or SO is on a pin where it could stop the board from booting");
_Static_assert((CS2_PIN < 0 || CS1_PIN >= 0) && (CS3_PIN < 0 || CS2_PIN >= 0),
               "Give the extra probes their chip selects in order");
