// The engineer's panel: what the board sees against the truth, and switches for the sensor faults.

import { $, colour, element, setText, surface } from "./dom.js";

const SPAN_S = 60;
const [TRUTH, SEEN, DIM] = ["coast", "amber", "dim"].map(colour);
// Each plot has a name, the least range of its axis, its decimals, and the true and the board's value of a state.
const PLOTS = [
  ["Speed, km/h", 10, 1, (state) => [state.kmh, state.board.kmh]],
  ["Error of the position, m", 4, 1, (state) => [0, state.board.at_m - state.at_m]],
  ["Handle, notch", 2, 0, (state) => [state.notch, state.board.notch]],
  ["Net energy, kWh", 0.1, 3, (state) => [state.kwh, state.board.kwh]],
];

let samples = [];

function plot(number) {
  const [name, leastRange, decimals] = PLOTS[number];
  const { pen, width, height } = surface($("plots").children[number]);
  const values = samples.flatMap((sample) => sample.values[number]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const range = Math.max(high - low, leastRange);
  const x = (clockS) => 8 + (width - 16) * (1 - (samples.at(-1).clockS - clockS) / SPAN_S);
  const y = (value) => 28 + (height - 38) * (0.5 - (value - (low + high) / 2) / range);
  Object.assign(pen, { font: "13px system-ui, sans-serif", fillStyle: DIM, textAlign: "left", lineJoin: "round" });
  pen.fillText(name, 8, 17);
  [TRUTH, SEEN].forEach((style, side) => {
    pen.beginPath();
    for (const sample of samples) pen.lineTo(x(sample.clockS), y(sample.values[number][side]));
    Object.assign(pen, { strokeStyle: style, fillStyle: style, lineWidth: side ? 1.5 : 4, textAlign: "right" }).stroke();
    pen.fillText(samples.at(-1).values[number][side].toFixed(decimals), width - (side ? 8 : 66), 17);
  });
}

export function setUpPanel(line, order) {
  samples = [];
  $("plots").replaceChildren(...PLOTS.map(([name]) => Object.assign(element("canvas"), { ariaLabel: name })));
  $("faults").replaceChildren(
    ...Object.entries(line.faults).map(([name, words]) => {
      const label = element("label", words);
      const box = Object.assign(element("input"), { type: "checkbox", name });
      box.onchange = () => order({ do: "fault", name, on: box.checked });
      label.prepend(box);
      return label;
    }),
  );
}

export function showPanel(state) {
  if (!samples.length) for (const box of $("faults").querySelectorAll("input")) box.checked = state.faults.includes(box.name);
  if (samples.at(-1)?.clockS !== state.clock_s) {
    samples.push({ clockS: state.clock_s, values: PLOTS.map((each) => each[3](state)) });
  }
  while (samples[0].clockS < state.clock_s - SPAN_S) samples.shift();
  const { status, pulses, current } = state.board;
  setText("readings", `Status: ${status}\nRaw: ${pulses} pulses, current ${Math.round(100 * current)} %`);
  if (!$("panel").hidden) PLOTS.forEach((_, number) => plot(number));
}

$("engineer").onclick = () => {
  $("panel").hidden = !$("panel").hidden;
  $("engineer").setAttribute("aria-pressed", !$("panel").hidden);
  if ($("panel").hidden || !samples.length) return;
  PLOTS.forEach((_, number) => plot(number));
  $("panel").scrollIntoView({ block: "nearest" });
};
