// The end of a run: energy and lateness beside those of the other drivers on the same course.

import { $, element, setText } from "./dom.js";

const MOST_OWN_ROWS = 5;

function row({ who, note, energy_kwh, mean_lateness_s }, mostKwh, className) {
  const bar = element("div", "", "bar");
  bar.appendChild(element("i")).style.width = `${(100 * Math.max(energy_kwh, 0)) / mostKwh}%`;
  const cells = [who, `${energy_kwh.toFixed(2)} kWh`, "", `${mean_lateness_s.toFixed(0)} s`].map((text) => element("td", text));
  cells[0].append(element("small", note));
  cells[2].append(bar);
  const tableRow = element("tr", "", className);
  tableRow.append(...cells);
  return tableRow;
}

function noteOn(line, others) {
  if (others === null) return "The other drivers are on their way…";
  const notes = ["Running late saves energy, so compare runs that are about as late."];
  if (line.course.traffic) notes.push("Everybody met the same lights and passengers.");
  if (line.course.traffic && !line.has_street) notes.push("This route's timetable and advice allow for no traffic.");
  return notes.join(" ");
}

export function showResult(line, { unfinished, own, others, logs }) {
  const rows = own.slice(-MOST_OWN_ROWS);
  const mostKwh = Math.max(0.001, ...[...rows, ...(others ?? [])].map((score) => score.energy_kwh));
  setText("result-title", unfinished ? `The run is unfinished: ${unfinished}` : `You have reached ${line.stops.at(-1).name}`);
  $("scores").replaceChildren(
    ...rows.map((score) => row(score, mostKwh, "own")),
    ...(others ?? []).map((score) => row(score, mostKwh, "")),
  );
  setText("result-note", noteOn(line, others));
  setText("other-way", line.advice ? "Drive the same without advice" : "Drive the same with advice");
  $("new-street").hidden = !line.course.traffic;
  $("logs").hidden = !logs.board;
  $("own-log").hidden = !logs.own;
  if ($("result").open) return;
  $("result").showModal();
  document.activeElement.blur(); // The driver's Space must not press a button.
}
