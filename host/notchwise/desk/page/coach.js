// One sentence on what to do now. A driver's own duties come before the unit's cue.

import { metres, seconds } from "./dom.js";

const NOTICE_S = 3;
const BRAKE_S = 0.7;
const SPEEDING_KMH = 2;
const DRAWING_UP_M = 80;

export function coaching(line, state) {
  if (state.over) return ["", "The run is over. Press Restart to drive again."];
  if (!state.clock_s) return ["", "The clock starts when you do."];
  if (state.paused) return ["", "Paused. Move the handle or press P to go on."];
  const [tone, words] = standing(line, state) ?? braking(line, state) ?? cue(line, state);
  return [tone, state.showing ? `The ${line.driver} driver has the handle. ${words}` : words];
}

function standing(line, state) {
  if (state.kmh > 0) return null;
  const { target } = state;
  if (state.held_s > 0) return ["", `Wait at ${line.stops[state.at_stop].name}: ${seconds(state.held_s)}.`];
  if (state.doors) return ["caution", "The doors are open, so there is no power. Shut them to go on."];
  if (state.red_for_s !== null) return ["brake", `Wait at the red light: ${seconds(state.red_for_s)}.`];
  if (state.at_stop === null && target.left_m < DRAWING_UP_M) {
    return ["caution", `Draw up to ${nameOf(line, state)}, ${metres(Math.max(target.left_m, 0))} ahead.`];
  }
  return null;
}

function braking(line, state) {
  const { target } = state;
  const speedMS = state.kmh / 3.6;
  const ahead = `${nameOf(line, state)} in ${metres(target.left_m)}`;
  if (state.kmh === 0) return null;
  if (target.left_m < 0) return ["brake", `Stop: you are at ${nameOf(line, state)}.`];
  if (target.spare_m < BRAKE_S * speedMS) return ["brake", `Brake for ${ahead}.`];
  if (state.kmh > state.limit_kmh + SPEEDING_KMH) return ["brake", `Slow down to ${Math.round(state.limit_kmh)} km/h.`];
  if (target.spare_m < NOTICE_S * speedMS) {
    return ["caution", state.notch < 0 ? `Braking for ${ahead}.` : `Get ready to brake for ${ahead}.`];
  }
  return null;
}

function nameOf(line, { target, next_stop }) {
  return { stop: line.stops[next_stop].name, light: "the red light", limit: `${Math.round(target.kmh)} km/h` }[target.kind];
}

function cue(line, { board, kmh }) {
  if (!line.advice) return ["", kmh ? "No advice on this run: keep to the timetable as you think best." : "You may go."];
  if (board.status !== "ok") return ["caution", `The unit gives no advice: ${board.status}.`];
  if (board.warning) return ["brake", "The unit warns that you are too fast."];
  if (board.regenerate) return ["coast", "Brake gently, so that the motors return energy."];
  const notch = line.handle.at(-1).endsWith("%") ? "Power" : `Power in notch ${board.cue_notch}`;
  const power = board.cue_percent ? `Power at ${board.cue_percent} %` : notch;
  return {
    power: ["power", `${power} up to ${board.cue_kmh} km/h, then ${board.then === "hold" ? "hold that speed" : "coast"}.`],
    hold: ["power", `Hold ${board.cue_kmh} km/h.`],
    coast: ["coast", "Coast: no power and no brake."],
    wait: ["", "Wait for the cue to leave."],
    none: ["", "The unit has no cue just now."],
  }[board.cue];
}
