// Values on hover, by pointer, touch or the arrow keys. The charts themselves need no script.
"use strict";

/** @typedef {"number" | "percent" | "date"} Unit */
/** @typedef {[unit: Unit, low: number, high: number, logarithmic: boolean]} Axis */
/** @typedef {{name: string, class: string, values: (number | null)[]}} Series */
/** @typedef {{name: string, class: string, text: string}} Reading */

const MILLISECONDS_PER_DAY = 86400000;
const tip = element("div", "tip");
tip.setAttribute("role", "status");
tip.hidden = true;
document.body.append(tip);

/** @type {(tag: string, className: string, text?: string) => HTMLElement} */
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** @type {(unit: Unit, value: number) => string} */
function format(unit, value) {
  if (unit === "date") return new Date(value * MILLISECONDS_PER_DAY).toISOString().slice(0, 10);
  const digits = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  const text = (unit === "percent" ? 100 * value : value).toLocaleString("en-US", digits);
  return text.replace(/^-(?=0\.00$)/, "").replace("-", "−") + (unit === "percent" ? "%" : "");
}

/** How far along an axis a value lies, from 0 to 1. @type {(axis: Axis, value: number) => number} */
function share([, low, high, logarithmic], value) {
  return logarithmic ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** @type {(title: string, readings: Reading[], x: number, y: number) => void} */
function showTip(title, readings, x, y) {
  const rows = readings.flatMap((one) => [element("span", `key ${one.class}`, one.name), element("b", "", one.text)]);
  tip.replaceChildren(element("strong", "", title), ...rows);
  tip.hidden = false;
  const gap = 14;
  const fitsRight = x + gap + tip.offsetWidth < document.documentElement.clientWidth;
  tip.style.left = `${scrollX + Math.max(4, fitsRight ? x + gap : x - gap - tip.offsetWidth)}px`;
  tip.style.top = `${scrollY + y}px`;
}

function hideTip() {
  tip.hidden = true;
  document.querySelectorAll(".cursor").forEach((cursor) => cursor.remove());
}

/** @type {(target: HTMLElement, show: (event: PointerEvent) => void) => void} */
function onHover(target, show) {
  target.addEventListener("pointermove", show);
  target.addEventListener("pointerdown", show);
  // A finger leaves as it lifts, and what it touched should stay to be read.
  target.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideTip());
}

/** @type {(plot: HTMLElement) => void} */
function watchLines(plot) {
  /** @type {{positions: number[], series: Series[]}} */
  const { positions, series } = JSON.parse(document.getElementById(`${plot.dataset.lines}-data`).textContent);
  /** @type {[Axis, Axis]} */
  const [across, up] = JSON.parse(plot.dataset.axes);
  let shown = positions.length - 1;

  /** @type {(index: number) => void} */
  const show = (index) => {
    hideTip();
    shown = Math.max(0, Math.min(index, positions.length - 1));
    const along = share(across, positions[shown]);
    const present = series.filter((one) => one.values[shown] !== null);
    const cursor = element("div", "cursor");
    cursor.style.left = `${100 * along}%`;
    for (const one of present) {
      cursor.appendChild(element("span", one.class)).style.bottom = `${100 * share(up, one.values[shown])}%`;
    }
    plot.append(cursor);
    const box = plot.getBoundingClientRect();
    const readings = present.map((one) => ({ name: one.name, class: one.class, text: format(up[0], one.values[shown]) }));
    showTip(format(across[0], positions[shown]), readings, box.left + along * box.width, box.top);
  };

  onHover(plot, (event) => {
    const box = plot.getBoundingClientRect();
    const wanted = across[1] + ((event.clientX - box.left) / box.width) * (across[2] - across[1]);
    /** @type {(index: number) => number} */
    const distance = (index) => Math.abs(positions[index] - wanted);
    show(positions.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0));
  });
  plot.addEventListener("keydown", (event) => {
    const index = { ArrowLeft: shown - 1, ArrowRight: shown + 1, Home: 0, End: positions.length }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    show(index);
  });
  plot.addEventListener("blur", () => plot.querySelector(".cursor") && hideTip());
}

/** @type {(group: HTMLElement) => void} */
function watchBars(group) {
  onHover(group, () => {
    const bars = [...group.querySelectorAll("[data-name]")];
    const readings = bars.map((bar) => ({ name: bar.dataset.name, class: bar.className, text: bar.dataset.value }));
    const box = group.getBoundingClientRect();
    showTip(group.dataset.title, readings, box.left + box.width / 2, box.top);
  });
}

document.querySelectorAll("[data-lines]").forEach(watchLines);
document.querySelectorAll(".group").forEach(watchBars);
document.addEventListener("pointerdown", hideTip, { capture: true });
