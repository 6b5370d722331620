import { drawChart, element } from "./chart.js";

const KELVIN = 273.15;
const part = (id) => document.getElementById(id);
const rounded = (value, digits = 4) => +value.toPrecision(digits);

// T is in °C, p in bar, and the shares are mole fractions that add up to 1.
const state = { names: [], shares: [], T: 25, p: 1 };
let result = null, curve = null, curveOf = "", pending = 0;

function mixtureQuery(names = state.names) {
  const query = new URLSearchParams(names.map((name) => ["c", name]));
  if (part("salt").value.trim()) query.append("salt", part("salt").value.trim());
  return query;
}

function stateQuery() {
  const query = mixtureQuery(), kind = part("kind").value;
  query.append("T", `${state.T}C`);
  if (kind !== "liquid") query.append("p", `${state.p}bar`);
  if (kind !== "binary" && state.names.length > 1) {
    for (const share of state.shares) query.append(kind === "liquid" ? "x" : "z", rounded(share, 10));
  }
  return query;
}

async function ask(path, query) {
  pending++;
  try {
    return await (await fetch(`${path}?${query}`)).json();
  } catch {
    return { error: "The server does not answer. Is gradtheory serve still running?" };
  } finally {
    if (--pending === 0) part("progress").textContent = "";
  }
}

// Runs one call at a time, and then once more if it was asked for meanwhile, so that a drag never queues up.
function latestOnly(work) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

function tensionCard([name, own]) {
  const card = element("div", "", { className: "tension" }), evidence = element("p", own.evidence_reason);
  const [low, high] = own.sigma_interval_mN_m.map((end) => end?.toPrecision(3));
  const title = Object.keys(result.interfaces).length > 1 ? name : "Surface tension";
  evidence.prepend(element("span", own.evidence, { className: `evidence ${own.evidence}` }));
  card.append(
    element("p", `${title} at ${rounded(result.T_K - KELVIN)} °C and ${rounded(10 * result.p_MPa, 3)} bar`),
    element("p", `${own.sigma_mN_m.toPrecision(4)} mN/m`, { className: "sigma" }),
    element("p", `90 % interval: ${low} to ${high} mN/m`),
    evidence,
  );
  return card;
}

function setOptions(select, options) {
  const chosen = select.value;
  if (JSON.stringify([...select.options].map((own) => [own.value, own.text])) === JSON.stringify(options)) return;
  select.replaceChildren(...options.map(([value, text]) => element("option", text, { value })));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

function showProfile() {
  const profile = result?.interfaces?.[part("which").value]?.profile;
  if (!profile) return part("profile").replaceChildren(element("p", "There is no profile at this state."));
  const series = result.components.map((name, k) => ({ name, values: profile.mol_L[k] }));
  drawChart(part("profile"), { places: profile.z_nm, series, across: "Position (nm)", up: "Density (mol/L)" });
}

function showCurve() {
  if (!curve?.interfaces) return part("curve").replaceChildren(element("p", curve?.error ?? ""));
  const ways = { T: [(T) => T - KELVIN, state.T, "Temperature (°C)"], p: [(p) => p / 1e5, state.p, "Pressure (bar)"] };
  const [convert, here, across] = ways[curve.along] ?? [(x) => x, state.shares[0], `Mole fraction of ${state.names[0]}`];
  const series = Object.entries(curve.interfaces).map(
    ([name, own]) => ({ name, values: own.sigma_mN_m, band: own.sigma_interval_mN_m }),
  );
  const marks = Object.values(result?.interfaces ?? {}).map((own) => [here, own.sigma_mN_m]);
  drawChart(part("curve"), { places: curve.places.map(convert), series, across, up: "σ (mN/m)", marks });
}

function showResult(query) {
  const found = Object.entries(result.interfaces ?? {});
  part("error").textContent = result.error ?? "";
  part("tensions").replaceChildren(...found.map(tensionCard));
  part("warnings").replaceChildren(...(result.warnings ?? []).map((text) => element("li", text)));
  setOptions(part("which"), found.map(([name]) => [name, name]));
  part("which").hidden = found.length < 2;
  showProfile();
  const chosen = found.length > 1 ? `&interface=${part("which").value}` : "";
  const formula = `=NUMBERVALUE(WEBSERVICE("${location.origin}/sigma?${query}${chosen}"),".")`;
  part("python").textContent = result.python ?? "";
  part("command").textContent = result.command ?? "";
  part("excel").textContent = found.length ? formula : "";
  part("profile-figure").href = `profile.png?${query}`;
}

const updateCurve = latestOnly(async () => {
  const query = stateQuery();
  query.append("along", part("along").value);
  part("curve-figure").href = `curve.png?${query}`;
  part("curve-table").href = `curve.csv?${query}`;
  if (`${query}` !== curveOf) curve = await ask("curve.json", query);
  curveOf = `${query}`;
  showCurve();
});

const update = latestOnly(async () => {
  const query = stateQuery();
  document.body.classList.add("waiting");
  result = await ask("sigma.json", query);
  showResult(query);
  document.body.classList.remove("waiting");
  updateCurve();
});

// A slider with a box for the number. `to` and `from` map the value to the slider's position and back.
function slider(id, label, [min, max, step], get, set, to = (value) => value, from = (place) => place) {
  const row = element("div", "", { className: "slider" });
  const box = element("input", "", { id, type: "number", step: "any" });
  const range = element("input", "", { id: `${id}-range`, type: "range", min, max, step, ariaLabel: label });
  row.refresh = () => {
    if (document.activeElement !== box) box.value = rounded(get(), 6);
    range.value = to(get());
    range.ariaValueText = `${rounded(get())}`;
  };
  const change = (value) => {
    if (!Number.isFinite(value)) return;
    set(value);
    for (const other of part("sliders").children) other.refresh();
    update();
  };
  box.oninput = () => change(box.valueAsNumber);
  box.onblur = row.refresh;
  range.oninput = () => change(from(range.valueAsNumber));
  row.append(element("label", label, { htmlFor: id }), box, range);
  row.refresh();
  return row;
}

// The other components keep their ratios.
function setShare(k, value) {
  const share = Math.min(Math.max(value, 0), 1), rest = 1 - state.shares[k], others = state.names.length - 1;
  state.shares = state.shares.map((own, i) => (i === k ? share : (1 - share) * (rest > 1e-9 ? own / rest : 1 / others)));
}

function showSliders() {
  const kind = part("kind").value, hasShares = kind !== "binary" && state.names.length > 1;
  const rows = [slider("T", "Temperature, °C", [...state.rangeOfT, 0.5], () => state.T, (T) => (state.T = T))];
  if (kind !== "liquid") {
    const fromLogarithm = (place) => rounded(10 ** place, 3);
    rows.push(slider("p", "Pressure, bar", [-1, 3, 0.01], () => state.p, (p) => (state.p = p), Math.log10, fromLogarithm));
  }
  const shown = hasShares ? state.names.slice(0, state.names.length === 2 ? 1 : undefined) : [];
  shown.forEach((name, k) => {
    rows.push(slider(`share-${k}`, `Mole fraction of ${name}`, [0, 1, 0.005], () => state.shares[k], (x) => setShare(k, x)));
  });
  part("sliders").replaceChildren(...rows);
  const options = [["T", "temperature"]];
  if (kind !== "liquid") options.unshift(["p", "pressure"]);
  if (kind === "liquid" && hasShares) options.unshift(["x", "composition"]);
  if (kind === "feed") options.push(["z", "composition"]);
  setOptions(part("along"), options);
  update();
}

function showComponents() {
  part("components").replaceChildren(...state.names.map((name) => {
    const item = element("li"), button = element("button", `${name} ×`, { ariaLabel: `Remove ${name}` });
    button.onclick = () => {
      part("name").focus();
      choose(state.names.filter((other) => other !== name));
    };
    item.append(button);
    return item;
  }));
}

// Takes the components if the server knows them all, and tells whether it did.
async function choose(names) {
  if (!names.some((name) => /^(water|h2o)$/i.test(name))) part("salt").value = "";
  const start = names.length ? await ask("start.json", mixtureQuery(names)) : {};
  part("error").textContent = start.error ?? "";
  if (start.error) return false;
  Object.assign(state, { names, shares: names.map(() => 1 / names.length) });
  showComponents();
  for (const shown of [part("sliders"), ...part("results").querySelectorAll(":scope > :not(#error)")]) shown.hidden = !names.length;
  if (!names.length) return true;
  state.rangeOfT = start.T_range_K.map((T) => Math.round(T - KELVIN));
  Object.assign(state, { T: Math.round(start.T_K - KELVIN), p: 10 * start.p_MPa });
  part("brine").hidden = !start.components.includes("water");
  part("kind").hidden = names.length < 2;
  part("kind").options[1].disabled = start.components.length !== 2;
  part("kind").value = start.kind;
  part("along").replaceChildren();
  showSliders();
  return true;
}

part("add").onsubmit = async (event) => {
  event.preventDefault();
  const name = part("name").value.trim();
  if (name && (await choose([...state.names, name])) && part("name").value.trim() === name) part("name").value = "";
};
part("name").oninput = latestOnly(async () => {
  const found = await ask("names.json", new URLSearchParams({ text: part("name").value }));
  part("names").replaceChildren(...(found.names ?? []).map((value) => element("option", "", { value })));
});
part("salt").onchange = update;
part("kind").onchange = showSliders;
part("along").onchange = updateCurve;
part("which").onchange = () => showResult(stateQuery());
for (const button of document.querySelectorAll("[data-copy]")) {
  button.onclick = async () => {
    await navigator.clipboard.writeText(part(button.dataset.copy).textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1200);
  };
}

setInterval(async () => {
  if (!pending) return;
  const { text } = await fetch("progress.json").then((response) => response.json(), () => ({}));
  if (pending) part("progress").textContent = text ? `First use: ${text}` : "";
}, 500);

const named = new URLSearchParams(location.search).getAll("c");
choose(named.length ? named : ["ethanol", "water"]);
