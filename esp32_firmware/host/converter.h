/* A simulated MAX6675, MAX31855 or MAX31856, as its SPI pins show it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t mode;
    uint32_t hz;
    bool drives_sdi;
} Bus;

typedef struct {
    uint8_t bits;       /* of a frame: 16 for a MAX6675, 32 for the others, 0 for an empty socket */
    bool has_registers; /* a MAX31856 */
    uint8_t type;       /* of the thermocouple that is wired to it, by the chip's code */
    uint8_t settings[10]; /* its registers up to the cold junction's offset */
    uint32_t input;       /* the frame that a conversion would give now */
    uint32_t output;      /* the frame of the last conversion that finished */
    uint64_t started_us;
    uint32_t aborted_conversions;
} Converter;

/* Put a MAX31856's registers as they are when it gets power. */
void converter_power_on(Converter *chip);
/* Select the chip, and replace these bytes by its answer to them. */
void converter_exchange(Converter *chip, uint64_t now_us, Bus bus, uint8_t *bytes, size_t length);
