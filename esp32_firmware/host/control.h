/* The control channel: lines on standard input that change the simulated world.
 *
 *   set NAME VALUE         any field of GridSettings or BoardSettings
 *   seed N
 *   chip INDEX BITS FRAME  what a converter now measures
 *   max31856 INDEX TYPE FRAME   the same, for that chip with a thermocouple of this type
 *   brown_out INDEX        a MAX31856 forgets its settings
 *   register INDEX AT BYTE a MAX31856 takes a stray write
 *   reset CAUSE
 *   plug, unplug
 *   inject HEX             bytes for the daemon, as if from the board
 *   receive HEX            bytes for the board, as if from the daemon
 *   run MICROSECONDS
 *   state                  answers: state TIME ENERGY POLARITY ABORTED_CONVERSIONS REGISTER_0
 *   tick                   the oven has dealt with one `tick` line
 */
#pragma once

typedef struct {
    const char *port; /* NULL without a pty */
    int ticks_owed;
} Control;

/* Exits on a line that it does not understand. */
void control_obey(Control *control, const char *line);
