// Connects to notchwise drive, and hands each message to the parts of the page.

import { coaching } from "./coach.js";
import { connectControls, setUpControls, showControls } from "./controls.js";
import { $, metres, seconds, setText } from "./dom.js";
import { setUpPanel, showPanel } from "./engineer.js";
import { setUpInstruments, showInstruments } from "./instruments.js";
import { showResult } from "./result.js";
import { drawStreet } from "./street.js";
import { showUnit, silence } from "./unit.js";

const BOARDS = {
  virtual: "a virtual board",
  emulator: "an emulated RP2040",
  "in-process": "this computer's Python",
};
const ENDINGS = {
  busy: ["One tab drives at a time", ""],
  lost: ["The board was lost", " Check its cable, and start notchwise drive again."],
  stopped: ["The drive has ended", " You can close this page."],
};

let socket;
let line;
let state;
let orders = 0;
let stateAtMs = 0;

function order(what) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ ...what, number: ++orders }));
}

function connect(query = "") {
  let ending = { why: "stopped", text: "notchwise drive no longer answers." };
  socket = new WebSocket(`ws://${location.host}/socket${query}`);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.type === "line") setUp(message);
    if (message.type === "state" && line) show(message);
    if (message.type === "result") showResult(line, message);
    if (message.type === "end") ending = message;
  };
  socket.onclose = () => end(ending);
}

function setUp(message) {
  line = message;
  state = null;
  setText("title", `${line.vehicle} on ${line.route}`);
  setText("source", `The advice comes from the real firmware, on ${BOARDS[line.port] ?? `the board at ${line.port}`}.`);
  $("result").close();
  setUpControls(line);
  setUpInstruments(line);
  setUpPanel(line, order);
}

function show(message) {
  state = message;
  stateAtMs = performance.now();
  const [tone, words] = coaching(line, state);
  $("coach").className = tone;
  setText("coach", words);
  showTrip();
  showUnit(state);
  showInstruments(line, state);
  showControls(state);
  showPanel(state);
  document.body.dataset.obeyed = state.obeyed;
}

function showTrip() {
  const stop = line.stops[state.next_stop];
  const late = state.due_in_s < 0;
  setText("stop-caption", state.over ? "Last stop" : `Next stop, in ${metres(Math.max(stop.at_m - state.at_m, 0))}`);
  setText("next-stop", stop.name);
  setText("due-caption", late ? "Overdue by" : "Due in");
  setText("due", state.over ? "–" : seconds(Math.abs(state.due_in_s)));
  $("due").classList.toggle("late", late);
  setText("energy", `${state.kwh.toFixed(2)} kWh`);
}

// States come 20 times a second, so the street moves on by itself in between.
function animate() {
  if (state) {
    const sinceS = state.paused ? 0 : Math.min(performance.now() - stateAtMs, 50) / 1000;
    drawStreet(line, state, state.at_m + (state.kmh / 3.6) * sinceS * state.times);
  }
  requestAnimationFrame(animate);
}

function end({ why, text }) {
  const [title, remedy] = ENDINGS[why];
  silence();
  if (state) state.paused = true;
  setText("ended-title", title);
  setText("ended-text", text + remedy);
  $("take-over").hidden = why !== "busy";
  $("result").close();
  $("ended").showModal();
}

$("take-over").onclick = () => {
  $("ended").close();
  connect("?take-over");
};
$("ended").oncancel = (event) => event.preventDefault();
connectControls(order);
connect();
animate();
