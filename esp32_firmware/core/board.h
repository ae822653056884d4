/* What the core needs of a board. main/ provides it on an ESP32, and host/ in simulation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LONGEST_EXCHANGE 20

typedef struct {
    bool gate;
    bool contactor;
    bool bench_gate;
    bool bench_detector; /* open drain: true lets go of the line */
} Pins;

/* These are called from interrupts as well as from the task. */
uint32_t board_now_us(void);
void board_set_pins(Pins pins);
/* Call realtime_on_alarm at this time, or at once if it has passed. Replaces the last request. */
void board_set_alarm(uint32_t when_us);

/* These are called from the task alone. The lock keeps the interrupts out. */
void board_lock(void);
void board_unlock(void);
/* May be called again. The converters' data input is left floating unless it is to be driven. */
void board_open_probes(uint8_t spi_mode, uint32_t spi_hz, bool drives_sdi);
/* Select a converter, and replace these bytes by its answer to them. Returns whether it could. */
bool board_exchange(uint8_t index, uint8_t *bytes, size_t length);
/* Never waits: what does not fit is lost. */
void board_send(const uint8_t *bytes, size_t length);
/* Hang the task, so that the bench can see the watchdog reset the board. */
void board_stall(void);
