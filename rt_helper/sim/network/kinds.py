"""Kinds of oven, from dimensions and materials. They are plausible, not measured."""

from collections.abc import Callable
from dataclasses import replace

from rt_helper.sim.network.parts import Dice, schedule, wall
from rt_helper.sim.network.spec import Link, Load, NetworkSpec, Probe


def mini_oven(dice: Dice) -> NetworkSpec:
    """Bare rods in a sheet-steel box, still air, and a bead that sees the rods glow."""
    glow_m2, view = dice.about(0.04), dice.between(0.005, 0.05)
    return NetworkSpec(
        watts=dice.about(1500, 1.15),
        masses_j_per_k=(
            ("element", dice.between(100, 380)),
            ("air", 30),
            ("liner", dice.about(650)),
            ("rack", dice.about(180)),
            ("shell", dice.about(1300)),
        ),
        links=(
            Link("element", "air", convection=dice.about(0.22)),
            Link("element", "liner", glow_m2=0.7 * glow_m2),
            Link("element", "rack", glow_m2=0.25 * glow_m2),
            Link("element", "skin", glow_m2=0.03 * glow_m2),
            Link("air", "liner", convection=dice.about(1.3)),
            Link("air", "rack", convection=0.4),
            Link("air", "skin", convection=0.12),
            Link("liner", "rack", glow_m2=0.05),
            Link("liner", "skin", glow_m2=0.02),
            Link("liner", "shell", dice.about(2.0), glow_m2=dice.about(0.04)),
            Link("shell", "room", convection=0.9, glow_m2=0.4),
            Link("air", "room", dice.about(0.7, 1.6)),
            Link("air", "room", 0.7, needs="fan"),
            Link("air", "room", convection=dice.about(2.0), needs="door"),
            Link("liner", "room", glow_m2=0.04, needs="door"),
        ),
        probe=Probe(dice.between(5, 22), 60, (("element", view), ("liner", 1.0 - view))),
        window_s=dice.choice(0.0, 2.0, 5.0),
        noise_celsius=dice.between(0.1, 0.35),
        hum_celsius=dice.choice(0.0, 0.0, 0.5),
        load=Load(90, 10),
        empty_load=Load(5, 2, size=0.1),
        tune_celsius=180,
        typical_celsius=150,
        max_celsius=290,
        job=((0, 25), (50, 30), (270, 140), (370, 170), (520, 215), (540, 215)),
    )


def fan_oven(dice: Dice) -> NetworkSpec:
    """An insulated curing oven. Its fan makes the air answer fast, and the load late."""
    layers, layer_links = wall(1.0, dice.about(0.04), 0.05, 8e4, 0.003)
    layers["face"] += dice.about(3000)  # the steel liner
    inside = {"element": dice.between(200, 700), "air": 90, "rack": dice.about(900)}
    return NetworkSpec(
        watts=dice.between(900, 2000),
        masses_j_per_k=(*inside.items(), *layers.items()),
        links=(
            *layer_links,
            Link("element", "air", dice.about(4.0)),
            Link("element", "face", glow_m2=0.03),
            Link("air", "face", dice.about(20.0)),
            Link("air", "rack", 6.0),
            Link("air", "skin", dice.about(4.0)),
            Link("face", "skin", glow_m2=0.1),
            Link("air", "room", dice.about(1.2, 1.6)),
            Link("air", "room", 1.2, needs="fan"),
            Link("air", "room", dice.about(25.0), needs="door"),
        ),
        probe=Probe(dice.between(8, 45), 80, (("face", 1.0),)),
        delay_s=dice.between(0.5, 6),
        stirring_w=10,
        window_s=dice.choice(0.0, 0.0, 5.0),
        noise_celsius=dice.between(0.08, 0.3),
        load=Load(dice.between(1500, 5000), dice.between(200, 900)),
        empty_load=Load(20, 5, size=0.05),
        tune_celsius=120,
        typical_celsius=110,
        max_celsius=220,
        job=schedule((120, 90, 45), (60, 130, 30), (20, 100, 0)),
    )


def _brick_box(dice: Dice, m2: float, watts: float, probe_lag_s: float) -> NetworkSpec:
    """Firebrick and coiled wire, used for damp pottery."""
    layers, layer_links = wall(m2, dice.choice(0.064, 0.076), 0.14, 5.5e5, 0.0005)
    layers["face"] *= dice.between(1.5, 4.0)  # the grooves, and the lid and floor
    inside = {"element": watts * dice.between(0.15, 0.5), "air": 60 * m2}
    wire_m2, view = watts / dice.about(22e3), dice.between(0.01, 0.06)
    views = (("element", view), ("face", 0.6 - view), ("skin", 0.4))
    return NetworkSpec(
        watts=watts,
        masses_j_per_k=(*inside.items(), *layers.items()),
        links=(
            *layer_links,
            Link("element", "air", convection=1.5 * wire_m2),
            Link("element", "face", 8.0 * wire_m2, glow_m2=0.35 * wire_m2),
            Link("element", "skin", glow_m2=0.12 * wire_m2),
            Link("air", "face", convection=1.5 * m2),
            Link("air", "skin", convection=1.2 * m2),
            Link("face", "skin", glow_m2=0.3 * m2),
            Link("air", "room", dice.about(0.15 * m2, 2.0)),
            Link("air", "room", 0.15 * m2, needs="fan"),
            Link("air", "room", convection=1.5 * m2, needs="door"),
            Link("face", "room", glow_m2=0.08 * m2, needs="door"),
        ),
        probe=Probe(probe_lag_s, 25, views, bead_lag_s=dice.between(1, 8)),
        chip="max31855",
        noise_celsius=dice.between(0.1, 0.5),
        hum_celsius=dice.choice(0.0, 0.0, -1.0, 1.0),
        load=Load(m2 * dice.between(8e3, 2e4), 400, water_kg=0.3 * m2),
        empty_load=Load(m2 * 6e3, 200, size=0.7),  # the shelves
        tune_celsius=250,
        typical_celsius=540,
        max_celsius=1290,
        job=schedule((80, 110, 30), (200, 600, 0), (150, 1080, 0), (50, 1186, 10), (100, 950, 0)),
    )


def brick_kiln(dice: Dice) -> NetworkSpec:
    """A slow probe, and a relay or an SSR. It is tuned far below the heat of a firing."""
    m2 = dice.between(0.9, 2.2)
    window_s, min_pulse_s = dice.choice((2.0, 0.25), (5.0, 0.25), (20.0, 2.0))
    return replace(
        _brick_box(dice, m2, m2 * dice.about(5200, 1.08), dice.between(80, 400)),
        window_s=window_s,
        min_pulse_s=min_pulse_s,
        failed_read_chance=dice.choice(0.0005, 0.01),
    )


def knife_oven(dice: Dice) -> NetworkSpec:
    """A small brick box with a fierce element. It is tuned to harden, and also used to temper."""
    m2 = dice.between(0.22, 0.4)
    return replace(
        _brick_box(dice, m2, m2 * dice.about(8500, 1.15), dice.between(20, 90)),
        window_s=dice.choice(1.0, 2.0, 5.0),
        load=Load(250, 10, size=0.15),
        empty_load=Load(30, 5, size=0.03),
        tune_celsius=800,
        typical_celsius=200,
        max_celsius=1150,
        job=schedule((300, 100, 0), (900, 800, 10), (400, 1050, 20)),
    )


# What still carries the element's heat when the water has gone.
_DRY_POT = (
    Link("element", "air", 0.5),
    Link("element", "pot", glow_m2=0.02),
    Link("air", "pot", 2.0),
    Link("air", "skin", 1.0),
)


def kettle(dice: Dice) -> NetworkSpec:
    """Water with an immersed element and a thermowell. It is tuned without its grain."""
    litres = dice.between(10, 25)
    return NetworkSpec(
        watts=dice.about(2400),
        masses_j_per_k=(("element", dice.between(200, 1200)), ("air", 100), ("pot", 1500)),
        links=(
            *_DRY_POT,
            Link("element", "air", convection=dice.about(25.0), needs="water"),
            Link("air", "pot", 150.0, needs="water"),
            Link("air", "skin", 400.0, needs="water"),
            Link("pot", "room", convection=dice.about(0.8), glow_m2=0.1),
        ),
        probe=Probe(dice.between(6, 40), 800),
        delay_s=dice.between(3, 30),
        water_kg=litres,
        evaporation_w=dice.between(100, 600),
        window_s=dice.choice(0.0, 2.0, 5.0),
        noise_celsius=dice.between(0.05, 0.2),
        load=Load(litres * 2000, 90),
        empty_load=Load(50, 5, size=0.01),
        tune_celsius=70,
        typical_celsius=66,
        max_celsius=108,
        job=schedule((40, 52, 15), (40, 66, 45), (30, 76, 10)),
    )


def brew_pot(dice: Dice) -> NetworkSpec:
    """A pot that is asked for 100 °C, and boils for an hour at whatever its altitude allows."""
    return NetworkSpec(
        watts=dice.about(3000, 1.15),
        masses_j_per_k=(("element", dice.about(500)), ("air", 100), ("pot", 1500)),
        links=(
            *_DRY_POT,
            Link("element", "air", dice.about(80.0), needs="water"),
            Link("air", "pot", 150.0, needs="water"),
            Link("air", "skin", 100.0, needs="water"),
            Link("pot", "room", dice.about(6.0)),
        ),
        probe=Probe(dice.between(5, 20), 800),
        delay_s=dice.between(2, 12),
        water_kg=dice.about(25.0, 1.15),
        evaporation_w=dice.between(50, 200),
        boiling_celsius=dice.choice(100.0, 98.0, 95.0),
        window_s=dice.choice(0.0, 2.0, 5.0),
        noise_celsius=dice.between(0.05, 0.2),
        load=Load(2000, 30),
        empty_load=Load(50, 5, size=0.01),
        tune_celsius=70,
        typical_celsius=75,
        max_celsius=110,
        job=schedule((55, 100, 60)),
    )


def ptc_plate(dice: Dice) -> NetworkSpec:
    """An aluminium plate on a PTC heater, whose power falls away as it warms."""
    return NetworkSpec(
        watts=dice.about(400, 1.2),
        masses_j_per_k=(("element", dice.about(35)), ("air", dice.about(130)), ("base", 150)),
        links=(
            Link("element", "air", dice.about(9.0)),
            Link("air", "skin", 1.5),
            Link("air", "base", 0.08),
            Link("air", "room", convection=0.05, glow_m2=0.004),
            Link("base", "room", 0.4),
            Link("skin", "room", convection=0.015, glow_m2=0.005),
            Link("air", "room", 0.25, needs="fan"),
            Link("air", "room", 1.2, needs="door"),
        ),
        probe=Probe(dice.between(2, 8), 500),
        ptc_knee_celsius=dice.about(245, 1.04),
        window_s=dice.choice(0.0, 1.0, 2.0),
        noise_celsius=dice.between(0.1, 0.3),
        load=Load(30, 6),
        empty_load=Load(1, 1, size=0.02),
        tune_celsius=180,
        typical_celsius=150,
        max_celsius=270,
        job=((0, 25), (15, 28), (135, 140), (225, 170), (325, 215), (345, 215)),
    )


def vented_dryer(dice: Dice) -> NetworkSpec:
    """Air blown straight off a wire heater, over a damp load."""
    return NetworkSpec(
        watts=dice.about(420, 1.15),
        masses_j_per_k=(("element", dice.between(15, 60)), ("air", 40), ("box", dice.about(1800))),
        links=(
            Link("element", "air", dice.about(2.5)),
            Link("air", "box", dice.about(7.0)),
            Link("air", "skin", dice.about(3.0)),
            Link("box", "room", dice.about(2.0)),
            Link("air", "room", dice.about(1.8)),
            Link("air", "room", 0.8, needs="fan"),
            Link("air", "room", 15.0, needs="door"),
        ),
        probe=Probe(dice.between(5, 20), 90, (("box", 1.0),)),
        delay_s=dice.between(0.25, 3),
        stirring_w=4,
        window_s=dice.choice(0.0, 2.0, 5.0),
        noise_celsius=dice.between(0.08, 0.25),
        load=Load(dice.between(1500, 3500), 600, water_kg=dice.choice(0.4, 0.02)),
        empty_load=Load(10, 5, size=0.02),
        tune_celsius=65,
        typical_celsius=55,
        max_celsius=100,
        job=schedule((120, 60, 120)),
    )


def smoker(dice: Dice) -> NetworkSpec:
    """A steel cabinet of wet meat. Its air is light, so wood that catches shows at once."""
    return NetworkSpec(
        watts=dice.about(750, 1.1),
        masses_j_per_k=(("element", dice.about(350)), ("air", 150), ("liner", dice.about(3500))),
        links=(
            Link("element", "air", dice.about(2.0)),
            Link("air", "liner", dice.about(14.0)),
            Link("air", "skin", dice.about(1.5)),
            Link("liner", "room", dice.about(2.5, 1.15)),
            Link("air", "room", dice.about(1.2, 1.15)),
            Link("air", "room", 0.5, needs="fan"),
            Link("air", "room", 15.0, needs="door"),
        ),
        probe=Probe(dice.between(6, 25), 60),
        window_s=dice.choice(0.0, 5.0, 10.0),
        noise_celsius=dice.between(0.1, 0.25),
        load=Load(dice.between(2000, 6000), 900, water_kg=dice.between(0.3, 1.0)),
        empty_load=Load(20, 5, size=0.02),
        tune_celsius=110,
        typical_celsius=110,
        max_celsius=170,
        job=schedule((120, 80, 45), (60, 110, 180)),
    )


KINDS: dict[str, Callable[[Dice], NetworkSpec]] = {
    kind.__name__: kind
    for kind in (
        mini_oven,
        fan_oven,
        brick_kiln,
        knife_oven,
        kettle,
        brew_pot,
        ptc_plate,
        vented_dryer,
        smoker,
    )
}


def draw(kind: str, seed: int | None = None) -> NetworkSpec:
    """Return another oven of this kind for each seed, or the middling one for none."""
    return KINDS[kind](Dice(None if seed is None else f"{kind} {seed}"))
