/* The thermocouple converters: how each is read, and what its frame says. */
#pragma once

#include "messages.h"

typedef struct {
    Chip chip;
    Thermocouple thermocouple;
    bool rejects_50_hz;
} ConverterSetup;

typedef enum { FRAME_GOOD, FRAME_FAILED, FRAME_OFF_SCALE } Verdict;

/* Set the bus up for this kind of chip. */
void converters_open(ConverterSetup setup);
/* Return the frame, or 0 if there is none to believe. */
uint32_t converters_read(ConverterSetup setup, uint8_t index);
/* `quarters` is the chip's own figure, which the daemon corrects, in quarters of a degree. */
Verdict converters_decode(ConverterSetup setup, uint32_t frame, int32_t *quarters);
