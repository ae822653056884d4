#include "world.h"

#include <inttypes.h>
#include <stdio.h>

#include "clock.h"

#define NEVER UINT64_MAX
#define BOOT_US 300000
#define POLL_US 2000
#define WATCHDOG_US 2000000

static const char ROM_TEXT[] = "ets Jul 29 2019 12:21:46\r\n\r\n"
                               "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n"
                               "mode:DIO, clock div:2\r\nentry 0x400805e4\r\n";

World world;

uint32_t board_now_us(void) { return (uint32_t)world.now_us + world.clock_offset_us; }

void board_set_alarm(uint32_t when_us) {
    int32_t wait_us = clock_since(when_us, board_now_us());
    uint64_t late_us = (uint64_t)(grid_random() * world.settings.latency_us);
    world.alarm_us = world.now_us + (uint64_t)(wait_us > 1 ? wait_us : 1) + late_us;
}

void board_set_pins(Pins pins) {
    Grid *grid = &world.grid;
    if (pins.gate != world.pins.gate && world.settings.trace) {
        printf("gate %" PRIu64 " %d %.1f %.1f\n", world.now_us, pins.gate, grid->zero_us,
               grid->next_zero_us);
    }
    if (pins.contactor != world.pins.contactor) {
        printf("contactor %" PRIu64 " %d %d\n", world.now_us, pins.contactor,
               grid->conducting || (grid->gate && grid->contactor));
    }
    grid_set_switches(grid, pins.gate, pins.contactor);
    world.pins = pins;
}

/* Nothing can interrupt the task here. */
void board_lock(void) {}
void board_unlock(void) {}

void board_open_probes(uint8_t spi_mode, uint32_t spi_hz, bool drives_sdi) {
    world.bus = (Bus){spi_mode, spi_hz, drives_sdi};
}

bool board_exchange(uint8_t index, uint8_t *bytes, size_t length) {
    converter_exchange(&world.converters[index], world.now_us, world.bus, bytes, length);
    return length <= LONGEST_EXCHANGE;
}

void board_send(const uint8_t *bytes, size_t length) { world.transmit(bytes, length); }

void board_stall(void) { world.settings.hung = 1; }

void world_reset(ResetCause cause) {
    board_set_pins((Pins){.bench_detector = true});
    world.running = false;
    world.settings.hung = 0;
    world.reset_cause = cause;
    world.alarm_us = world.poll_us = NEVER;
    world.boots_us = world.now_us + BOOT_US;
    world.transmit((const uint8_t *)ROM_TEXT, sizeof ROM_TEXT - 1);
}

static void boot(void) {
    world.running = true;
    world.boots_us = NEVER;
    world.poll_us = world.fed_us = world.now_us;
    world.clock_offset_us = (uint32_t)world.settings.clock_us - (uint32_t)world.now_us;
    helper_start(&world.helper, (BoardFacts){
                                    .boot_id = (uint32_t)(grid_random() * UINT32_MAX),
                                    .target = TARGET_HOST,
                                    .reset_cause = world.reset_cause,
                                    .probe_count = (uint8_t)world.settings.sockets,
                                    .has_bench = true,
                                    .has_contactor = true,
                                });
}

void world_start(void (*transmit)(const uint8_t *bytes, size_t length)) {
    world.settings = (BoardSettings){.sockets = MAX_PROBES, .trace = 1, .speed = 1};
    world.transmit = transmit;
    world.converters[0] = (Converter){.bits = 16, .input = 21 * 4 << 3};
    grid_start(&world.grid);
    world_reset(CAUSE_POWER_ON);
}

void world_receive(const uint8_t *bytes, size_t length) {
    if (world.running && !world.settings.hung) {
        world.fed_us = world.now_us;
        helper_poll(&world.helper, bytes, length);
    }
}

/* Raise the pin interrupts that the bench's outputs cause through their jumpers. */
static void follow_jumpers(void) {
    static Pins seen;
    Realtime *realtime = &world.helper.realtime;
    if (world.running && world.settings.jumpers) {
        if (seen.bench_detector != world.pins.bench_detector) {
            realtime_on_detector(realtime, board_now_us(), world.pins.bench_detector);
        }
        if (seen.bench_gate != world.pins.bench_gate) {
            bench_on_sense(&realtime->bench, board_now_us(), world.pins.bench_gate);
        }
    }
    seen = world.pins;
}

static uint64_t earlier(uint64_t a_us, uint64_t b_us) { return a_us < b_us ? a_us : b_us; }

void world_run_until(uint64_t end_us) {
    while (world.now_us < end_us) {
        follow_jumpers();
        uint64_t next_us = earlier(earlier(end_us, grid_next_event_us(&world.grid)),
                                   earlier(world.boots_us, earlier(world.alarm_us, world.poll_us)));
        world.now_us = next_us > world.now_us ? next_us : world.now_us;
        if (grid_advance(&world.grid, world.now_us) && world.running) {
            realtime_on_detector(&world.helper.realtime, board_now_us(),
                                 grid_detector_high(&world.grid));
        }
        if (world.now_us >= world.boots_us) {
            boot();
        }
        if (world.now_us >= world.alarm_us) {
            world.alarm_us = NEVER;
            realtime_on_alarm(&world.helper.realtime);
        }
        if (world.now_us >= world.poll_us) {
            world.poll_us += POLL_US;
            world_receive(NULL, 0);
            if (world.now_us - world.fed_us >= WATCHDOG_US) {
                world_reset(CAUSE_WATCHDOG);
            }
        }
    }
}
