// The line ahead, seen from the side. Near things are drawn large and far ones small, as a driver sees them.

import { $, clamp, colour, surface } from "./dom.js";

const FRONT = 0.17; // Where the vehicle's front is, as a share of the width.
const STEEPER = 2.2; // Gradients are drawn this many times as steep as they are.
const STEP_PX = 4;
const TEXT = "600 13px system-ui, sans-serif";
const [POWER, BRAKE, AMBER, DIM] = ["power", "brake", "amber", "dim"].map(colour);

const valueAt = (steps, atM) => (steps.findLast(([fromM]) => fromM <= atM) ?? steps[0])[1];

// Places on the line, as points of the picture.
class View {
  constructor(line, atM, { pen, width, height }) {
    Object.assign(this, { line, atM, pen, width, height, frontPx: FRONT * width });
    this.halfM = Math.max(170, (line.top_kmh / 3.6) ** 2 * 0.65); // This far ahead is half way to the horizon.
    this.horizonPx = (width - this.frontPx) * 1.3;
    this.perM = this.horizonPx / this.halfM;
    this.farM = this.placeAt(width);
    this.nearM = this.placeAt(0);
    const rises = [0];
    for (let x = 0; x <= width; x += STEP_PX) {
      rises.push(rises.at(-1) + (valueAt(line.gradients, this.placeAt(x)) / 1000) * STEEPER * STEP_PX);
    }
    const mostPx = 0.2 * height;
    const here = rises[Math.round(this.frontPx / STEP_PX)];
    this.rails = rises.map((rise) => height * 0.7 - mostPx * Math.tanh((rise - here) / mostPx));
  }

  x(placeM) {
    const aheadM = placeM - this.atM;
    return this.frontPx + (aheadM < 0 ? aheadM * this.perM : (this.horizonPx * aheadM) / (aheadM + this.halfM));
  }

  placeAt(x) {
    const px = x - this.frontPx;
    return this.atM + (px < 0 ? px / this.perM : (this.halfM * px) / (this.horizonPx - px));
  }

  y(x) {
    const step = clamp(x / STEP_PX, 0, this.rails.length - 1.001);
    const [low, high] = this.rails.slice(Math.floor(step));
    return low + (high - low) * (step % 1);
  }

  sees(placeM) {
    return placeM > this.nearM - 40 && placeM < this.farM + 200;
  }

  // Draws something that stands on the line, around its foot, and smaller if it is far.
  stand(placeM, draw) {
    if (!this.sees(placeM)) return;
    const x = this.x(placeM);
    const scale = clamp(this.height / 290, 0.9, 1.3) * (1 - (0.3 * Math.max(x - this.frontPx, 0)) / this.width);
    this.pen.save();
    this.pen.translate(x, this.y(x));
    this.pen.scale(scale, scale);
    draw(this.pen);
    this.pen.restore();
  }

  // A line along the rails, some pixels below them.
  stripe(fromM, toM, belowPx, style, widthPx) {
    const { pen } = this;
    const [from, to] = [fromM, toM].map((placeM) => clamp(this.x(placeM), 0, this.width));
    pen.beginPath();
    for (let x = from; x < to; x += STEP_PX) pen.lineTo(x, this.y(x) + belowPx);
    pen.lineTo(to, this.y(to) + belowPx);
    Object.assign(pen, { strokeStyle: style, lineWidth: widthPx }).stroke();
  }
}

function box(pen, style, ...rectangle) {
  pen.fillStyle = style;
  pen.beginPath();
  pen.roundRect(...rectangle);
  pen.fill();
}

function disc(pen, style, x, y, radius) {
  box(pen, style, x - radius, y - radius, 2 * radius, 2 * radius, radius);
}

function write(pen, style, text, x, y, align = "center") {
  Object.assign(pen, { fillStyle: style, font: TEXT, textAlign: align, textBaseline: "middle" }).fillText(text, x, y);
}

function drawScenery(view) {
  const { pen, width, height } = view;
  const sky = pen.createLinearGradient(0, 0, 0, height);
  sky.addColorStop(0, "#14243b");
  sky.addColorStop(0.75, "#34557a");
  box(pen, sky, 0, 0, width, height);
  const passedPx = view.atM * view.perM * 0.12;
  for (let house = Math.floor(passedPx / 46); house * 46 < passedPx + width; house++) {
    const tall = 0.42 + 0.2 * Math.abs(Math.sin(house * house * 0.7));
    box(pen, "#1f3653", house * 46 - passedPx, height * (1 - tall), 43, height);
  }
  view.stripe(view.nearM, view.farM, 0, "transparent", 1);
  pen.lineTo(width, height);
  pen.lineTo(0, height);
  pen.fillStyle = "#111923";
  pen.fill();
  const apartM = 10 * Math.round(view.halfM / 170);
  for (let atM = Math.floor(view.nearM / apartM) * apartM; atM < view.farM; atM += apartM) {
    view.stand(atM, () => box(pen, "#3b4a5e", -1, 0, 2, 8));
  }
  view.stripe(view.nearM, view.farM, 0, "#8fa3ba", 3);
}

function drawGradients(view) {
  const { gradients } = view.line;
  gradients.forEach(([fromM, perMille], index) => {
    const ends = [fromM, gradients[index + 1]?.[0] ?? view.farM];
    const [from, to] = ends.map((placeM) => clamp(view.x(placeM), view.frontPx, view.width));
    if (Math.abs(perMille) < 1 || to - from < 60) return;
    const words = `${perMille > 0 ? "↗" : "↘"} ${Math.abs(perMille).toFixed(0)} ‰`;
    write(view.pen, DIM, words, (from + to) / 2, Math.min(view.y((from + to) / 2) + 36, view.height - 34));
  });
}

function drawStops(view) {
  for (const { name, at_m, passed } of view.line.stops) {
    if (!view.sees(at_m)) continue;
    view.stripe(at_m - Math.max(view.line.length_m, 20), at_m, -5, passed ? "#55657a" : "#dfe7f0", 7);
    view.stand(at_m, (pen) => {
      const short = name.length > 28 ? `${name.slice(0, 27)}…` : name;
      const words = passed ? `${short}: nobody waits` : short;
      pen.font = TEXT;
      const wide = pen.measureText(words).width + 18;
      box(pen, "#c5d1de", -1.5, -88, 3, 88);
      box(pen, passed ? "#55657a" : "#1668c9", -wide / 2, -110, wide, 24, 5);
      write(pen, "#fff", words, 0, -97);
      if (passed) return;
      for (const x of [-13, -24, -38]) {
        disc(pen, "#f0d9b5", x, -29, 3);
        box(pen, "#d98f5c", x - 3, -25, 6, 17, 2);
      }
    });
  }
}

function drawSigns(view, state) {
  const { limits, slow_places, lights } = view.line;
  const sign = (pen, rim, kmh, top) => {
    box(pen, "#8fa3ba", -1, top, 2, -top);
    disc(pen, rim, 0, top, 16);
    disc(pen, "#fff", 0, top, 12);
    write(pen, "#111", Math.round(kmh), 0, top + 1);
  };
  for (const [atM, kmh] of limits.slice(1).reverse()) view.stand(atM, (pen) => sign(pen, "#e23b30", kmh, -54));
  for (const [fromM, toM, kmh] of slow_places) {
    if (toM < view.nearM || fromM > view.farM) continue;
    view.stripe(fromM, toM, 0, AMBER, 5);
    view.stand(fromM, (pen) => {
      sign(pen, AMBER, kmh, -38);
      write(pen, AMBER, "slow traffic", 0, 22);
    });
  }
  [...lights].sort((a, b) => b - a).forEach((atM, fromEnd) => {
    const isRed = fromEnd < state.red_lights;
    view.stand(atM, (pen) => {
      box(pen, "#8fa3ba", -1.5, -44, 3, 44);
      box(pen, "#05080c", -11, -82, 22, 42, 7);
      disc(pen, isRed ? "#ff4136" : "#3a2222", 0, -71, 7);
      disc(pen, isRed ? "#1d3328" : POWER, 0, -52, 7);
    });
  });
}

// The bar under the rails ends where firm braking would bring the vehicle to rest.
function drawStoppingBar(view, state) {
  if (state.kmh < 1) return;
  const endM = view.atM + state.stopping_m;
  const style = state.target.spare_m < 0 ? BRAKE : "#c5d1de";
  view.stripe(view.atM, endM, 12, style, 3);
  const x = view.x(endM);
  box(view.pen, style, x - 1.5, view.y(x) + 3, 3, 14);
  if (x - view.frontPx > 125) write(view.pen, style, "braking distance", x - 6, view.y(x) + 24, "right");
}

function drawVehicle(view, state) {
  const { pen, frontPx } = view;
  const size = clamp(view.height / 290, 0.9, 1.3);
  const long = clamp(view.line.length_m * view.perM, 120, frontPx + 30) / size;
  pen.save();
  pen.translate(frontPx, view.y(frontPx));
  pen.rotate(Math.atan2(view.y(frontPx) - view.y(frontPx - 110), 110));
  pen.scale(size, size);
  for (const x of [20, 34, long - 34, long - 20]) disc(pen, "#05080c", -x, -6, 5.5);
  box(pen, "#f2f5f8", -long, -42, long, 35, [7, 15, 4, 3]);
  box(pen, "#f5a623", -long, -17, long, 10, [0, 0, 4, 3]);
  box(pen, "#16283f", -17, -37, 14, 16, [2, 11, 1, 1]);
  for (let x = 22, bay = 0; x < long - 17; x += 17, bay++) {
    const isDoor = bay % 3 === 0;
    box(pen, isDoor && state.doors ? "#ffe9a8" : "#16283f", -x - 13, -37, 13, isDoor ? 28 : 15, 2);
  }
  if (!view.line.hybrid) {
    Object.assign(pen, { strokeStyle: state.notch > 0 ? POWER : "#c5d1de", lineWidth: 2 });
    pen.stroke(new Path2D("M-44-42l-12-8 14-9m-7 0h14"));
  }
  pen.restore();
}

function drawOverview({ pen, line, atM, width, height }) {
  const [firstM, lastM] = [line.stops[0].at_m, line.stops.at(-1).at_m];
  const x = (placeM) => 22 + (width - 44) * clamp((placeM - firstM) / (lastM - firstM), 0, 1);
  const y = height - 14;
  box(pen, "#3b4a5e", x(firstM), y - 1.5, x(lastM) - x(firstM), 3);
  box(pen, POWER, x(firstM), y - 1.5, x(atM) - x(firstM), 3);
  for (const stop of line.stops) disc(pen, stop.at_m <= atM + 15 ? POWER : DIM, x(stop.at_m), y, 3.5);
  disc(pen, "#fff", x(atM), y, 5.5);
}

let drawn;

export function drawStreet(line, state, atM) {
  const now = [state, atM, $("line").clientWidth, $("line").clientHeight];
  if (drawn?.every((each, index) => each === now[index])) return;
  drawn = now;
  const view = new View(line, atM, surface($("line")));
  drawScenery(view);
  drawGradients(view);
  drawStops(view);
  drawSigns(view, state);
  drawStoppingBar(view, state);
  drawVehicle(view, state);
  drawOverview(view);
}
