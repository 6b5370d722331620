// Line charts as SVG. Every text goes in as text, never as markup.

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [460, 290, 54, 14, 10, 44];
const COLOURS = ["#1f5fa8", "#c2500f", "#1b7f4b", "#8b3fa8", "#a8233f", "#6b5b00", "#333333"];
const DASHES = ["", "7 3", "2 3"];

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function shape(parent, tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function axis(values, start, end) {
  const known = values.filter(Number.isFinite);
  const low = Math.min(...known), high = Math.max(...known, low + 1e-9);
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => (high - low) / size <= 6.5);
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step; k++) ticks.push(+(k * step).toPrecision(6));
  return { ticks, at: (value) => (start + (end - start) * (value - low) / (high - low)).toFixed(1) };
}

// The runs of places that have a value, so that a state without one leaves a gap.
function stretches(values) {
  const runs = [[]];
  values.forEach((value, k) => (value === null ? runs.push([]) : runs.at(-1).push(k)));
  return runs.filter((run) => run.length);
}

// Each series has a name, values at the places, and perhaps a band of [low, high] for each.
export function drawChart(box, { places, series, across, up, marks = [] }) {
  box.replaceChildren();
  if (!series.length) return box.append(element("p", "No state along this curve has an interface."));
  const svg = shape(box, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${up} against ${across}` });
  const x = axis(places, LEFT, WIDTH - RIGHT);
  const y = axis(series.flatMap((own) => [...own.values, ...(own.band ?? []).flat()]), HEIGHT - BOTTOM, TOP);
  for (const tick of x.ticks) {
    shape(svg, "path", { d: `M${x.at(tick)} ${TOP}V${HEIGHT - BOTTOM}`, stroke: "#e6eaf0" });
    shape(svg, "text", { x: x.at(tick), y: HEIGHT - BOTTOM + 17, "text-anchor": "middle" }, tick);
  }
  for (const tick of y.ticks) {
    shape(svg, "path", { d: `M${LEFT} ${y.at(tick)}H${WIDTH - RIGHT}`, stroke: "#e6eaf0" });
    shape(svg, "text", { x: LEFT - 6, y: y.at(tick), dy: 4, "text-anchor": "end" }, tick);
  }
  shape(svg, "text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, across);
  shape(svg, "text", { transform: `translate(13 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)`, "text-anchor": "middle" }, up);
  const legend = box.appendChild(element("div", "", { className: "legend" }));
  series.forEach((own, n) => {
    const line = { fill: "none", stroke: COLOURS[n % COLOURS.length], "stroke-width": 2, "stroke-dasharray": DASHES[n % 3] };
    for (const run of stretches(own.values)) {
      const points = (pick) => run.map((k) => `${x.at(places[k])},${y.at(pick(k))}`);
      if (own.band) {
        const outline = [...points((k) => own.band[k][0]), ...points((k) => own.band[k][1]).reverse()];
        shape(svg, "polygon", { points: outline.join(" "), fill: line.stroke, opacity: 0.16 });
      }
      shape(svg, "polyline", { points: points((k) => own.values[k]).join(" "), ...line });
    }
    const entry = legend.appendChild(element("span"));
    shape(shape(entry, "svg", { viewBox: "0 0 22 8" }), "path", { d: "M0 4H22", ...line });
    entry.append(own.name);
  });
  if (series[0].band) legend.append(element("span", "Shaded: 90 % interval. Dot: your state."));
  for (const [place, value] of marks) shape(svg, "circle", { cx: x.at(place), cy: y.at(value), r: 4.5, fill: "#1c2430", stroke: "#fff" });
}
