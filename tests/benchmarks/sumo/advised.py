"""The skilled driver, following the firmware. The unit learns of the street only by its wheel and its current."""

from random import Random

from notchwise.common import cues
from notchwise.model.driver import SKILLED
from notchwise.model.units import KMH
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.prompts import PromptCounter
from notchwise.tick import TICK_S, Outputs


class Advised:
    def __init__(self, rig, seed):
        self.rig = rig
        self.hands = CueDriver(SKILLED, Random(f"driver {seed}"))
        self.prompts = PromptCounter()
        self.unadvised_s = 0.0

    def step(self, plant, view, doors_open):
        motion = plant.motion
        said = self.rig.step(motion.position_m, plant.power_w / motion.vehicle.line_voltage_v)
        shown = Outputs(
            cue=cues.NAMES.index(said.cue),
            cue_notch=said.cue_notch,
            cue_kmh=said.cue_kmh,
            then=cues.NAMES.index(said.then),
            late_s=said.late_s,
            speed_m_s=said.speed_kmh * KMH,
        )
        self.prompts.see(shown, view.clock_s)
        if said.status != "ok":
            self.unadvised_s += TICK_S
        return self.hands.step(shown, motion, view)
