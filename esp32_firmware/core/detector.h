/* Where the true zero lies, by the rule of rt_helper/detector.py. Runs in interrupts. */
#pragma once

#include "mains.h"
#include "messages.h"

/* All zeros is the state of rest. */
typedef struct {
    bool fits;         /* the pulse and the settings leave no doubt about the zero */
    int32_t offset_us; /* from the detector's edge to the zero, if it fits */
} Detector;

/* Needs a mains lock. */
void detector_judge(Detector *detector, const Mains *mains, const Configure *settings);
