"""Every number that the guard decides by. A name ends in its unit, and a comment gives its reason.

A `_SHARE` is a share of what its comment names. `_LAGS` are multiples of the time that power takes
to show at the probe. The "rise" is the reading less the room's temperature.
"""

# Limits
FAILED_IN_A_ROW_READS = 6  # the last two come with the heat off, so it is not interference
RECENT_READS = 120  # 30 s
FLAKY_READS = 8  # of the recent ones: a sound probe fails about one in a hundred
UNRELIABLE_READS = 40  # of the recent ones: twice what a glowing kiln's interference costs
RECOVERED_READS = 4  # good ones in a row, before a probe counts as working
VOTING_READS = 5  # most of them must agree, so that a spike or two decide nothing
JUMP_CELSIUS = 9.0  # between two reads, more than noise and a bare bead's speed together
JUMP_SHARE_PER_S = 0.05  # of the reading, on top: a hot probe moves faster
REVERSED_CELSIUS = -35.0  # colder than any workshop
RISING_S = 15.0  # a stuck switch raises most ovens in this, so RESET waits for it
REST_S = 900.0  # a shorter break does not restart a time limit

# What counts as a change
MOVED_CELSIUS = 1.0  # four steps of the converter
NOISES = 4.0  # standard deviations of the probe's noise, added to that
SHORT_CELSIUS = 2.0  # this far under its target, an oven is not holding it
BEHIND_CELSIUS = 0.3  # this far under it on average, a law is not making up for the loss
IDLE_POWER = 0.05  # too little to raise any oven briskly
BRISK_POWER = 0.5  # enough that the loss hardly matters to the climb
WARMEST_ROOM_CELSIUS = 30.0  # an idle reading under this is taken for the room's
COLD_CELSIUS = 5.0  # a rise so small that no door or load can matter
LEAST_RISE_CELSIUS = 15.0  # shares of a smaller rise would be mostly the error in the room's
WARM_RISE_CELSIUS = 30.0  # under this, a door can bring the air down to the room's
BOILING_CELSIUS = (85.0, 104.0)  # water at 4,000 m, up to brine on a probe that reads high

# The heat account
RESPONSE_SPAN_CELSIUS = 150.0  # over this, radiation changes the lags noticeably
HOT_LAG_S = 30.0  # a model's lags can all but vanish as it glows, and a real oven's do not
MAINS_SHARE = 0.25  # of the loss: what mains 11 % low costs
LEAST_TOLERANCE_POWER = 0.01  # for draughts, in an oven that loses next to nothing
HEAVIEST_LOADS = 3.0  # a load may take this many times the heat that raises the oven itself
LEARN_LAGS = 2.0  # the memory of the loss, and of how well the model holds
RELUCTANT_S = 1200.0  # the memory of a loss that grows at a steady reading, as a slip would look
OTHER_HEAT_S = 3600.0  # the memory of a loss that shrinks at a stroke, as a fire would look
WALL_SOAK_CELSIUS_S = 5e6  # over the rise: the memory of a loss that cannot be measured again
PROVEN_S = 900.0  # the memory of a loss that has stood, and may come back at once
SETTLING_LAGS = {True: 3.0, False: 6.0}  # after a climb, by whether the model is fitted
LEAST_LOSS_POWER = 0.02  # so that any oven in doubt counts as cool in the end

# Missing heat
ALERT_SHARE = 0.01  # of the rise, on top of a move: less is lost in ripple
AIRING_SHARE_PER_LAG = 0.5  # of the rise: an open door cools more slowly, a slipped probe faster
AIRING_SHARE_PER_S = 0.0125  # likewise, and at most
FALL_SHARE = 0.08  # of the rise, lost by the reading itself, and ...
DOUBT_SHARE = 0.17  # ... of the rise, missing: under the quarter that must never be forgiven
CLEARED_SHARE = 0.5  # of the share that the fall lost: a slipped probe's would stay the same
MOST_CLEARED_SHARE = 0.27  # of the rise: what a load on low mains leaves missing after a door
MOST_LOSS_GAIN = {False: 2.5, True: 8.0}  # over the model's low guess, by whether a fan runs
UPSET_SHARE = 0.12  # of the rise: so much more missing is another door or load
RECOVERY_SHARE = 0.04  # of the rise: less is no progress towards the end of a doubt
DEEP_SHARE = 0.6  # of the rise: with less missing, a heavy load may be the reason, so ...
SHALLOW_PATIENCE = 4.0  # ... the wait is this many times as long
SUDDEN_LAGS = 3.0  # a step has passed through any probe by then
LATCH_SHARE = 0.3  # of the rise, lost at once and for good: no change of the loss does that
OUT_SHARE = 0.87  # of the rise: a door can start such a fall, but cannot finish it
ANSWER_SHARE = 0.5  # of the expected climb: a probe that shows this much is not lying outside
HEADROOM_SHARE = 0.75  # of the way to max_temp: the rest is for the model's error

# No answer
ASK_CELSIUS = 5.0  # heat for this much has moved a reading, even with the heaviest load
COLD_OWED_CELSIUS = 12.0  # likewise, with the margin to latch on
GUESSED_PATIENCE = 3.0  # times that heat, for a model that was not fitted, or is being replaced
LEVELLING_SHARE = 0.25  # of that: a step that took so much heat was made at the holding power
BACKSTOP_SHARE = 0.6  # of safety.first_response, in seconds of full power
GENTLE_POWER = 0.2  # a fall that takes more than this, and all the holding power, is a door's
UNREACHABLE_S = 900.0  # flat out with no gain: longer than a damp load's plateau

# The power test. Its shares are of the zigzag that the model expects
TEST_MOVES = 3.0  # the heat that it gives, in the least change that is not noise
IGNORED_SHARE = 0.1  # the heaviest load leaves more than twice this
DRIFT_CELSIUS = 0.05  # RMS: the zigzag that a cold junction's drift can make
BELIEVED_SHARE = 0.9  # of what shows: a fitted model can be a tenth too sluggish
FORGIVEN_SHARE = 0.22  # of that, hidden: under the quarter that must never be forgiven
SLIP_GAIN = 1.2  # times the sudden fall: a law hides some of a slip while it shows
MOST_UNCLEAR_TESTS = 3  # in a row: a door spoils one, and a relay the wrong way round spoils all

# A frozen reading
FROZEN_CELSIUS = 3.0  # twelve steps of the converter, so a model four times too keen is no matter
LIVELY_CELSIUS = 0.065  # more noise than the converter's steps make by themselves
USUAL_NOISE_S = 600.0  # it must have had that for long: a door's sharp bends look like noise
BRISK_CELSIUS_PER_S = 0.35  # no oven stops dead from this
LIVELY_STILL_S = 15.0  # a lively probe repeats itself this long once in ten million tries
LIVELY_ANSWER_S = 10.0  # an oven quick enough to pass for lively shows a cut in this
QUIET_STILL_S = 900.0  # with no power, any warm oven cools by a step of the converter in this

# Extra heat
EXTRA_SHARE = 0.004  # of the rise: a hot oven's ripple is larger
EXTRA_CELSIUS = {True: 0.5, False: 8.0}  # on top of a move, by whether the model is fitted
OWED_FALL_MOVES = 20.0  # a model's loss may be tenfold out, and hot walls slow the fall
RETRY_FALL_MOVES = 2.0  # likewise, once opening the contactor has seemed to start a fall
LIGHTEST_OVEN_GAIN = 2.0  # an oven tuned full may be run empty
COASTING_LAGS = {True: 0.5, False: 3.0}  # how long heat may outlast the model's, likewise
ROOM_DRIFT_CELSIUS_PER_S = 0.002  # a room warms more slowly than this
TRIALS = 3  # openings that end the rise: a fire can fake two, by flaring up and by going out
MOST_PATIENCE = 4.0  # times the usual tolerance, for a switch that has lately proved sound
TRIAL_LAGS = 1.5  # heat shows, or stops showing, within this
COASTING_PATIENCE = 3.0  # times that: a rise that ends later was not ended by the contactor
TRIAL_MEMORY_LAGS = 10.0  # after so long with no extra heat, the count starts again
STUCK_POWER = 0.7  # what a stuck switch seems to give, on low mains and with some load
CREEP_SHARE = (
    0.15  # of the heater's own pace: a slower rise cannot be seen to stop, unless it turns
)
STEADY_SHARE = 0.75  # of its steepest: likewise
FASTEST_GAIN = 1.2  # times the heater's rate with no losses: faster is something else
QUICK_LAGS = 0.2  # the memory of that slope
EARLY_WAY_SHARE = 0.22  # of the way to max_temp, where heat at the heater's pace latches
LATE_WAY_SHARE = 0.75  # and where any other does
PEAK_MEMORY_S = 1800.0  # hot walls can lift the air back to where it was this long ago
