// Draws the report from the JSON that mod.rs embeds in the page. Text from the recording, such as a robot's id, is
// only ever inserted as a text node, so that it cannot become markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const SVG = "http://www.w3.org/2000/svg";
// The width of the drawings, in pixels. On a narrow screen they are laid out narrower instead of being scaled down, so
// that their text stays legible.
const WIDTH = Math.min(600, Math.max(280, document.querySelector("main").clientWidth));
const FLIGHT = { width: WIDTH, height: 0.8 * WIDTH, border: 24 };
const CHART = { width: WIDTH, height: 140, left: 58, right: 10, top: 8, bottom: 22 };
// The longest time that playing the flight takes, in seconds. A longer flight is sped up to fit.
const LONGEST_PLAY = 40;
// The times of the animation's pictures are rounded to milliseconds. Comparisons with those times allow this much
// error, in seconds.
const ROUNDING = 0.001;
// A picture of the flight writes the ids next to the robots that lie in too few footprints, but only if there are at
// most this many such robots. The robot that the reader has chosen in the table of lost cover is labelled anyway.
const MOST_LABELS = 8;
// The status codes that timeline.rs gives a robot in a picture of the flight. SHORT means that the robot lies in fewer
// than κ footprints, and OUTSIDE that it lies outside the arena.
const [SHORT, OUTSIDE] = [1, 2];
const BOX_OPACITY = { table: 0.12, standing: 0.7, hanging: 0.3 };
// The charts of the page. `value` gives the y value for one span of the flight's time. The y axis always reaches the
// values in `includes`. If `limit` is set, the chart also draws the separation ℓ as a dashed line.
const CHARTS = [
  { title: "Coverage, %", value: (span) => (span.judged ? (100 * span.covered) / span.judged : null), includes: [99, 100] },
  { title: "Total footprint area, m²", value: (span) => span.area, includes: [0] },
  { title: "Least distance between drones, m (dashed: the separation ℓ)", value: (span) => span.distance, includes: [0], limit: true },
];
const state = { run: data.runs[0], time: 0, playedAt: null, marked: null };

const byId = (id) => document.getElementById(id);
const rgb = (colour) => `rgb(${colour.join(",")})`;
const colourOf = (run) => rgb(data.colours.series[data.runs.indexOf(run) % data.colours.series.length]);
const brief = (value) => String(Number(value.toPrecision(4)));

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);
const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));

function link(text, action) {
  const button = html("button", {}, text);
  button.addEventListener("click", action);
  return button;
}

// The largest round step that is at most `most`. A round step is 1, 2 or 5 times a power of ten.
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * (1 + 1e-9));
}

function extent(values) {
  return values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [Infinity, -Infinity]);
}

// Maps ground coordinates in metres to pixels, with the y axis pointing up. All flights on the page share this mapping,
// so that they can be compared.
const view = (() => {
  const pictures = data.runs.flatMap((run) => run.timeline.pictures);
  const dots = pictures.flatMap((picture) => picture.assets.map(([, x, y]) => [x, y, 0]));
  const disks = dots.concat(pictures.flatMap((picture) => picture.drones.filter(Boolean)));
  // Fitting a wide arena into the picture would shrink the flight. So the picture is widened to the arena's corners
  // only if a flight ignored some robot positions, which may have lain outside the arena.
  const corners = data.runs.flatMap((run) => (run.ignored > 0 ? run.arena : [])).filter((corner) => !corner.includes(null));
  disks.push(...corners.map(([x, y]) => [x, y, 0]));
  if (disks.length === 0) disks.push([0, 0, 1]);
  const [[west, east], [south, north]] = [0, 1].map((axis) =>
    extent(disks.flatMap((disk) => [disk[axis] - disk[2], disk[axis] + disk[2]])),
  );
  const fit = (pixels, metres) => (pixels - 2 * FLIGHT.border) / Math.max(metres, 0.01);
  const scale = Math.min(fit(FLIGHT.width, east - west), fit(FLIGHT.height, north - south));
  const x = (metres) => FLIGHT.width / 2 + (metres - (west + east) / 2) * scale;
  const y = (metres) => FLIGHT.height / 2 - (metres - (south + north) / 2) * scale;
  return { scale, x, y };
})();

function droneShapes(disk, name) {
  const [x, y] = [view.x(disk[0]), view.y(disk[1])];
  const [stroke, fill] = [rgb(data.colours.drone), rgb(data.colours.footprint)];
  return [
    svg("circle", { cx: x, cy: y, r: disk[2] * view.scale, fill, "fill-opacity": 0.2, stroke }),
    svg("path", { d: `M${x} ${y}m-6 0h12m-6-6v12`, stroke, "stroke-width": 2 }),
    svg("text", { class: "drone", x: x + 7, y: y - 6, fill: stroke }, name),
  ];
}

function assetShapes([number, east, north, kappa, status], radius, labelsShort) {
  const [cx, cy, id] = [view.x(east), view.y(north), state.run.timeline.ids[number]];
  const isShort = status === SHORT;
  const paint = status === OUTSIDE ? { fill: "white", stroke: rgb(data.colours.ignored) } : { fill: rgb(data.colours.kappa[Math.min(kappa, 3)]) };
  const alarm = rgb(data.colours.alarm);
  const shapes = [svg("circle", { class: "asset", cx, cy, r: radius, ...paint }, svg("title", {}, id))];
  if (isShort) shapes.push(svg("circle", { class: "short", cx, cy, r: radius + 3, fill: "none", stroke: alarm, "stroke-width": 2 }));
  if (number === state.marked || (isShort && labelsShort)) {
    shapes.push(svg("text", { x: cx + radius + 5, y: cy + 14, fill: isShort ? alarm : "black" }, id));
  }
  return shapes;
}

// Draws the arena's outline. A side on which the arena is unbounded (null) is drawn just beyond the picture's edge,
// where it cannot be seen.
function fence() {
  const [[west, south], [east, north]] = state.run.arena;
  const [left, right] = [west === null ? -2 : view.x(west), east === null ? FLIGHT.width + 2 : view.x(east)];
  const [top, bottom] = [north === null ? -2 : view.y(north), south === null ? FLIGHT.height + 2 : view.y(south)];
  return svg("path", { class: "fence", d: `M${left} ${top}H${right}V${bottom}H${left}Z`, fill: "none", stroke: "#555", "stroke-dasharray": 6 });
}

// Draws one of the room's boxes. A table is pale, and a box that hangs above the robots has a dashed edge.
function boxShapes({ label, kind, corners: [[west, south], [east, north]] }) {
  const [left, right, top, bottom] = [view.x(west), view.x(east), view.y(north), view.y(south)];
  const colour = rgb(data.colours.obstacle);
  const style = { "fill-opacity": BOX_OPACITY[kind], "stroke-dasharray": kind === "hanging" ? "5 3" : "none" };
  const isInView = right > 0 && left < FLIGHT.width && bottom > 0 && top < FLIGHT.height;
  if (!isInView) return [];
  return [
    svg("path", { class: "box", d: `M${left} ${top}H${right}V${bottom}H${left}Z`, fill: colour, stroke: colour, ...style }),
    svg("text", { x: Math.max(left, 0) + 4, y: Math.max(top, 0) + 13, fill: "#555" }, label),
  ];
}

function scaleBar() {
  const metres = roundStep(120 / view.scale);
  const y = FLIGHT.height - 10;
  return [
    svg("path", { d: `M10 ${y}h${metres * view.scale}`, stroke: "black", "stroke-width": 2 }),
    svg("text", { x: 16 + metres * view.scale, y: y + 4 }, `${brief(metres)} m`),
  ];
}

function drawFlight() {
  const pictures = state.run.timeline.pictures;
  const picture = pictures.findLast((it) => it.time <= state.time + ROUNDING) ?? pictures[0] ?? { drones: [], assets: [] };
  const radius = Math.min(4.5, Math.max(1, 50 / Math.sqrt(picture.assets.length)));
  const labelsShort = picture.assets.filter((asset) => asset[4] === SHORT).length <= MOST_LABELS;
  const drones = picture.drones.map((disk, index) => (disk ? droneShapes(disk, state.run.drones[index]) : []));
  byId("flight").replaceChildren(
    ...state.run.boxes.flatMap(boxShapes),
    fence(),
    ...drones.flatMap((shapes) => shapes.slice(0, 1)),
    ...picture.assets.flatMap((asset) => assetShapes(asset, radius, labelsShort)),
    ...drones.flatMap((shapes) => shapes.slice(1)),
    ...scaleBar(),
  );
}

const chartWidth = CHART.width - CHART.left - CHART.right;
const chartX = (time) => CHART.left + (chartWidth * time) / Math.max(data.duration, 1);

function axes(y, least, most) {
  const shapes = [];
  const step = roundStep((most - least) / 2.5);
  for (let tick = Math.ceil(least / step); tick * step <= most + step * 1e-6; tick++) {
    const at = y(tick * step);
    shapes.push(svg("path", { d: `M${CHART.left} ${at}h${chartWidth}`, stroke: "#e4e4e4" }));
    shapes.push(svg("text", { x: CHART.left - 6, y: at + 4, "text-anchor": "end", fill: "#555" }, brief(tick * step)));
  }
  const seconds = roundStep(Math.max(data.duration, 1) / (WIDTH / 150));
  for (let time = 0; time <= data.duration; time += seconds) {
    const anchor = chartX(time) > CHART.width - 30 ? "end" : "middle";
    shapes.push(svg("text", { x: chartX(time), y: CHART.height - 4, "text-anchor": anchor, fill: "#555" }, `${brief(time)} s`));
  }
  return shapes;
}

function chart({ title, value, includes, limit }) {
  const points = (run) => {
    const all = run.timeline.spans.map((span, index) => [(index + 0.5) * run.timeline.span_length, value(span)]);
    return all.filter(([, it]) => it !== null);
  };
  const values = data.runs.flatMap((run) => points(run).map(([, it]) => it));
  const [least, top] = extent([...values, ...includes, ...(limit ? [state.run.separation] : [])]);
  const most = top > least ? top : least + 1;
  const y = (it) => CHART.top + ((CHART.height - CHART.top - CHART.bottom) * (most - it)) / (most - least);
  const line = (run) =>
    svg("polyline", {
      points: points(run).map(([time, it]) => `${chartX(time).toFixed(1)},${y(it).toFixed(1)}`).join(" "),
      fill: "none",
      stroke: colourOf(run),
      "stroke-width": run === state.run ? 1.8 : 1,
      opacity: run === state.run ? 1 : 0.5,
    });
  const lines = [...data.runs.filter((run) => run !== state.run), state.run].map(line);
  if (limit) lines.push(svg("path", { d: `M${CHART.left} ${y(state.run.separation)}h${chartWidth}`, stroke: "black", "stroke-dasharray": 4 }));
  const cursor = svg("path", { class: "cursor", stroke: "#555" });
  const frame = { viewBox: `0 0 ${CHART.width} ${CHART.height}`, role: "img", "aria-label": title };
  const picture = svg("svg", frame, ...axes(y, least, most), ...lines, cursor);
  picture.addEventListener("click", (event) => {
    const box = picture.getBoundingClientRect();
    const x = ((event.clientX - box.left) * CHART.width) / box.width;
    seek(((x - CHART.left) / chartWidth) * Math.max(data.duration, 1));
  });
  return [html("h2", {}, title), picture];
}

function seek(time) {
  state.time = Math.min(Math.max(time, 0), end());
  byId("slider").value = state.time;
  byId("clock").textContent = `${Math.min(state.time, data.duration).toFixed(1)} of ${data.duration.toFixed(1)} s`;
  for (const cursor of document.querySelectorAll(".cursor")) {
    cursor.setAttribute("d", `M${chartX(state.time)} ${CHART.top}V${CHART.height - CHART.bottom}`);
  }
  drawFlight();
}

function end() {
  return Math.max(data.duration, state.run.timeline.pictures.at(-1)?.time ?? 0);
}

function setPlaying(plays) {
  if (plays && state.time >= end()) seek(0);
  state.playedAt = plays ? performance.now() : null;
  byId("play").textContent = plays ? "Pause" : "Play";
  if (plays) requestAnimationFrame(play);
}

function play() {
  if (state.playedAt === null) return;
  const seconds = (performance.now() - state.playedAt) / 1000;
  seek(state.time + seconds * Math.max(1, data.duration / LONGEST_PLAY));
  setPlaying(state.time < end());
}

function showLoss(loss) {
  setPlaying(false);
  state.marked = loss.asset;
  seek(state.run.timeline.pictures.find((picture) => picture.time >= loss.from - ROUNDING)?.time ?? loss.from);
  byId("flight").scrollIntoView({ block: "nearest" });
}

function drawLosses() {
  const { losses, loss_count: count, ids, spans } = state.run.timeline;
  const listed = losses.length < count ? ` The ${losses.length} longest are listed.` : "";
  const times = count === 1 ? "once" : `${count} times`;
  const share = Math.max(0.01, 100 * state.run.ignored).toFixed(2);
  const scope = state.run.ignored > 0 ? ` among the robots that count; ${share}% of the samples were ignored` : "";
  const verdict = count ? `Cover was lost ${times}${scope}.${listed}` : `Cover was never lost${scope}.`;
  byId("loss-count").textContent = spans.some((span) => span.judged) ? verdict : "No sample was judged.";
  const rows = losses.map((loss) =>
    row("td", [
      link(`${loss.from.toFixed(2)} s`, () => showLoss(loss)),
      ids[loss.asset],
      loss.to > loss.from ? `${(loss.to - loss.from).toFixed(2)} s` : "one sample",
      loss.miss === null ? "too few drones" : `${loss.miss.toFixed(3)} m`,
    ]),
  );
  byId("losses").replaceChildren(...(count ? [row("th", ["Start", "Robot", "Duration", "Outside the footprint by"])] : []), ...rows);
}

function drawSummary() {
  const compares = data.runs.length > 1;
  const name = (run) => html("span", {}, html("span", { style: `color: ${colourOf(run)}` }, "▬ "), link(run.label, () => select(run)));
  const rows = data.runs.map((run) => {
    const cells = run.figures.map(([figure, text]) => html("td", { "data-name": figure }, text.replace(" (", "\n(").replace(", ", ",\n")));
    return html("tr", { "aria-current": compares && run === state.run }, ...(compares ? [html("td", {}, name(run))] : []), ...cells);
  });
  const names = state.run.figures.map(([figure]) => figure);
  byId("summary-title").textContent = compares ? "Comparison" : "Summary";
  byId("summary").replaceChildren(row("th", [...(compares ? [""] : []), ...names]), ...rows);
}

function select(run) {
  state.run = run;
  state.marked = null;
  const drones = run.controller_lag > 0 ? `drones that trail their setpoints by ${run.controller_lag} s` : "drones exactly on their setpoints";
  byId("flight-title").textContent = run.label ? `${run.label}, seed ${data.seed}: ${drones}` : `The flight of seed ${data.seed}, with ${drones}`;
  byId("slider").max = end();
  byId("charts").replaceChildren(...CHARTS.flatMap(chart));
  drawSummary();
  drawLosses();
  seek(state.time);
}

function start() {
  document.title = data.title;
  byId("title").textContent = data.title;
  for (const list of ["notes", "caveats"]) byId(list).append(...data[list].map((note) => html("li", {}, note)));
  byId("version").textContent = `Run this command with multicover ${data.version} and the same recording. The first seed is ${data.seed}.`;
  byId("command").textContent = data.command;
  byId("parameters").textContent = data.parameters;
  byId("flight").setAttribute("viewBox", `0 0 ${FLIGHT.width} ${FLIGHT.height}`);
  const key = (colour, sign, text) => [html("span", { style: `color: ${rgb(colour)}` }, sign), `\u00a0${text}\u2003`];
  byId("legend").append(
    ...["κ = 1", "κ = 2", "κ ≥ 3"].flatMap((text, index) => key(data.colours.kappa[index + 1], "●", text)),
    ...key(data.colours.drone, "+", "drone"),
    ...key(data.colours.alarm, "◯", "under too few drones"),
    ...key(data.colours.ignored, "○", "outside the area where robots count (the dashed line)"),
    ...(data.runs.some((run) => run.boxes.length > 0) ? key(data.colours.obstacle, "■", "box (dashed if it hangs)") : []),
  );
  byId("slider").addEventListener("input", (event) => seek(Number(event.target.value)));
  byId("play").addEventListener("click", () => setPlaying(state.playedAt === null));
  select(state.run);
}

start();
