// The handle, the doors, the unit's buttons and the controls of the run, by keyboard, mouse and touch.

import { $, clamp, element, setText } from "./dom.js";
import { wakeSound } from "./unit.js";

const BUTTON_KEYS = { 1: "back", 2: "next", 3: "enter" };

let order;
let line;
let state;

const neutral = () => line.handle.indexOf("");
const toneOf = (index) => (index > neutral() ? "power" : index < neutral() ? "brake" : "coast");
const move = (by) => order({ do: "handle", by });
const moveTo = (to) => order({ do: "handle", to });
const start = (changes) => order({ do: "start", ...line.course, advice: line.advice, ...changes });

function press(name, down) {
  const button = document.querySelector(`[data-button="${name}"]`);
  if (button.classList.contains("down") === down) return;
  button.classList.toggle("down", down);
  order({ do: "button", name, down });
}

function showHow() {
  const on = !state.showing;
  if (!line.advice || state.over) start({ advice: true });
  order({ do: "show", on });
}

function onKey(event) {
  const inControl = event.target.matches("select, input, button, a");
  const isControlsOwn = inControl && (event.key === " " || event.target.matches("select"));
  if (!state || isControlsOwn || event.ctrlKey || event.metaKey || event.altKey) return;
  if (document.querySelector("dialog[open]")) return;
  const up = () => (event.shiftKey ? moveTo(line.handle.length - 1) : move(1));
  const down = () => (event.shiftKey ? moveTo(0) : move(-1));
  const once = (action) => () => event.repeat || action();
  const action = {
    arrowup: up,
    w: up,
    arrowdown: down,
    s: down,
    " ": () => moveTo(neutral()),
    d: once(() => order({ do: "doors" })),
    p: once(() => order({ do: "pause", on: !state.paused })),
  }[event.key.toLowerCase()];
  if (action) action();
  else if (event.key in BUTTON_KEYS) press(BUTTON_KEYS[event.key], true);
  else return;
  event.preventDefault();
}

function connectHandle() {
  let held = null;
  const follow = ({ clientY }) => {
    const { bottom, height } = $("handle").getBoundingClientRect();
    const index = clamp(Math.floor(((bottom - clientY) / height) * line.handle.length), 0, line.handle.length - 1);
    if (index !== held) moveTo((held = index));
  };
  $("handle").onpointerdown = (event) => {
    $("handle").setPointerCapture(event.pointerId);
    follow(event);
  };
  $("handle").onpointermove = (event) => held === null || follow(event);
  $("handle").onlostpointercapture = () => (held = null);
  $("more").onclick = () => move(1);
  $("less").onclick = () => move(-1);
  $("coast").onclick = () => moveTo(neutral());
  $("doors").onclick = () => order({ do: "doors" });
}

function connectButtons() {
  for (const button of document.querySelectorAll("[data-button]")) {
    const name = button.dataset.button;
    button.onpointerdown = (event) => {
      button.setPointerCapture(event.pointerId);
      press(name, true);
    };
    button.onlostpointercapture = () => press(name, false);
    // A click without a pointer comes from the keyboard or a screen reader.
    button.onclick = (event) => event.detail || [true, false].forEach((down) => press(name, down));
  }
  addEventListener("keyup", ({ key }) => key in BUTTON_KEYS && press(BUTTON_KEYS[key], false));
  addEventListener("blur", () => Object.values(BUTTON_KEYS).forEach((name) => press(name, false)));
}

function connectRun() {
  $("leg").onchange = () => start({ leg: Number($("leg").value) });
  $("advice").onchange = () => start({ advice: $("advice").checked });
  $("traffic").onchange = () => start({ traffic: $("traffic").checked });
  $("pace").onchange = () => order({ do: "pace", times: Number($("pace").value) });
  $("pause").onclick = $("begin").onclick = () => order({ do: "pause", on: !state.paused });
  $("show").onclick = $("watch").onclick = showHow;
  $("restart").onclick = $("again").onclick = () => start({});
  $("other-way").onclick = () => start({ advice: !line.advice });
  $("new-street").onclick = () => start({ seed: line.course.seed + 1 });
  $("close-result").onclick = () => $("result").close();
  document.onvisibilitychange = () => document.hidden && order({ do: "pause", on: true });
}

export function connectControls(sendOrder) {
  order = sendOrder;
  connectHandle();
  connectButtons();
  connectRun();
  addEventListener("keydown", onKey);
  for (const type of ["keydown", "pointerup"]) addEventListener(type, wakeSound);
  // A control that kept the focus after a click would take the driver's keys.
  // A label hands the focus to its box only after the click, and a key may come before a timer does.
  addEventListener("click", (event) => {
    if (!event.detail || event.target.closest("select")) return;
    leaveControl();
    setTimeout(leaveControl);
  });
  for (const select of document.querySelectorAll("select")) select.addEventListener("change", leaveControl);
}

function leaveControl() {
  if (!document.querySelector("dialog[open]")) document.activeElement.blur();
}

export function setUpControls(newLine) {
  line = newLine;
  const legs = ["Whole line", ...line.legs.map((name, index) => `${index + 1}: ${name}`)];
  $("leg").replaceChildren(...legs.map((name, value) => new Option(name, value)));
  $("leg").value = line.course.leg;
  $("advice").checked = line.advice;
  $("traffic").checked = line.course.traffic;
  $("welcome-advice").hidden = !line.advice;
  // A handle with many steps has room for only some of their names.
  const every = Math.ceil(line.handle.length / 22);
  const named = (label, index) => ((index - neutral()) % every ? "" : label);
  $("notches").replaceChildren(...line.handle.map((label, index) => element("div", named(label, index), toneOf(index))));
  $("handle").setAttribute("aria-valuemax", line.handle.length - 1);
}

export function showControls(newState) {
  state = newState;
  const { handle, board } = state;
  const steps = line.handle.length - 1 - neutral();
  const cuedSteps = board.cue_percent ? Math.round((board.cue_percent / 100) * steps) : board.cue_notch;
  const isCued = line.advice && board.cue === "power" && (board.cue_percent || !line.handle.at(-1).endsWith("%"));
  [...$("notches").children].forEach((notch, index) => {
    notch.classList.toggle("used", (index - neutral()) * (handle - index) >= 0 && index !== neutral());
    notch.classList.toggle("cued", Boolean(isCued) && index === neutral() + cuedSteps);
  });
  const words = { power: "Power", coast: "Coast", brake: "Brake" }[toneOf(handle)] + ` ${line.handle[handle]}`;
  setText("grip", words);
  $("grip").className = toneOf(handle);
  $("grip").style.bottom = `${((handle + 0.5) / line.handle.length) * 100}%`;
  $("handle").setAttribute("aria-valuenow", handle);
  $("handle").setAttribute("aria-valuetext", words);
  $("doors").setAttribute("aria-pressed", state.doors);
  $("doors").disabled = state.kmh > 0;
  setText("doors-word", state.doors ? "Doors open" : "Doors shut");
  setText("pause", state.paused ? (state.clock_s ? "Resume" : "Start") : "Pause");
  $("pause").disabled = state.over;
  $("show").setAttribute("aria-pressed", state.showing);
  if (document.activeElement !== $("pace")) $("pace").value = state.times;
  $("welcome").hidden = state.clock_s > 0;
}
