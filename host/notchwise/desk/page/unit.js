// The unit as the board has made it: its pixels, its lamps and its buzzer.

import { $ } from "./dom.js";

const WIDTH = 128;
const HEIGHT = 64;
const LIT = [205, 240, 255, 255];
const BEEP_S = 0.1;
const TONE_HZ = 2300;
const LOUDNESS = 0.04;

let drawn;
let sound;
let beepUntilMs = 0;

// A picture is eight pages of eight rows, with a byte for each column and the lowest bit on top.
function draw(picture) {
  const pages = atob(picture);
  const pixels = new ImageData(WIDTH, HEIGHT);
  for (let y = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++) {
      if ((pages.charCodeAt((y >> 3) * WIDTH + x) >> (y & 7)) & 1) pixels.data.set(LIT, 4 * (y * WIDTH + x));
    }
  }
  $("display").getContext("2d").putImageData(pixels, 0, 0);
}

// A browser allows sound only after a key or a touch.
export function wakeSound() {
  if (sound) return;
  const context = new AudioContext();
  const tone = new OscillatorNode(context, { frequency: TONE_HZ });
  sound = new GainNode(context, { gain: 0 });
  tone.connect(sound).connect(context.destination);
  tone.start();
}

export function silence() {
  sound?.gain.cancelScheduledValues(0).setValueAtTime(0, 0);
}

function beep() {
  const nowS = sound.context.currentTime;
  sound.gain.cancelScheduledValues(0).setTargetAtTime(LOUDNESS, nowS, 0.003).setTargetAtTime(0, nowS + BEEP_S, 0.003);
}

export function showUnit({ picture, lamps }) {
  $("no-display").hidden = picture !== null;
  if (picture && picture !== drawn) draw((drawn = picture));
  for (const name of ["traction", "coast", "brake"]) $(`lamp-${name}`).classList.toggle("lit", lamps[name]);
  if (lamps.beeped) beepUntilMs = performance.now() + 2000 * BEEP_S;
  if (lamps.beeped && sound && $("sound").checked) beep();
  $("lamp-buzzer").classList.toggle("lit", lamps.buzzer || performance.now() < beepUntilMs);
}
