// The vehicle's own instruments: the speedometer, and a hybrid's sources and charge.

import { $, clamp, setText } from "./dom.js";

const SWEEP_DEG = 250;
const RADIUS = 90;

let endKmh;

const angle = (kmh) => (clamp(kmh / endKmh, 0, 1) - 0.5) * SWEEP_DEG;

function point(kmh, radius) {
  const radians = (angle(kmh) * Math.PI) / 180;
  return [radius * Math.sin(radians), -radius * Math.cos(radians)];
}

function drawArc(id, fromKmh, toKmh) {
  const isLong = Number(angle(toKmh) - angle(fromKmh) > 180);
  $(id).setAttribute("d", `M${point(fromKmh, RADIUS)}A${RADIUS} ${RADIUS} 0 ${isLong} 1 ${point(toKmh, RADIUS)}`);
}

export function setUpInstruments(line) {
  const stepKmh = line.top_kmh > 160 ? 40 : line.top_kmh > 80 ? 20 : 10;
  endKmh = (Math.floor(line.top_kmh / stepKmh + 0.01) + 1) * stepKmh;
  drawArc("scale", 0, endKmh);
  $("ticks").replaceChildren();
  for (let kmh = 0; kmh <= endKmh; kmh += stepKmh) {
    const label = $("ticks").appendChild(document.createElementNS($("ticks").namespaceURI, "text"));
    const [x, y] = point(kmh, RADIUS - 19);
    label.textContent = kmh;
    label.setAttribute("x", x);
    label.setAttribute("y", y + 4);
  }
  $("sources").hidden = !line.hybrid;
}

export function showInstruments(line, { kmh, limit_kmh, board, sources }) {
  setText("kmh", String(Math.round(kmh)));
  setText("limit", String(Math.round(limit_kmh)));
  drawArc("sweep", 0, kmh);
  drawArc("too-fast", limit_kmh, endKmh);
  $("sweep").classList.toggle("over", kmh > limit_kmh + 1);
  $("aim").style.display = line.advice && board.cue_kmh ? "" : "none";
  $("aim").setAttribute("transform", `rotate(${angle(board.cue_kmh)})`);
  if (!sources) return;
  for (const name of ["diesel", "storage", "charge"]) $(name).style.width = `${clamp(Math.abs(sources[name]), 0, 1) * 100}%`;
  $("storage").classList.toggle("charging", sources.storage < 0);
  setText("diesel-kw", `${Math.round(sources.diesel_kw)} kW`);
  setText("storage-kw", `${Math.round(sources.storage_kw)} kW`);
  setText("charge-percent", `${Math.round(sources.charge * 100)} %`);
}
