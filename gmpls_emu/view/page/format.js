import { h } from "./dom.js";

export const ms = (seconds, digits = 1) => `${(seconds * 1000).toFixed(digits)} ms`;
export const clock = (seconds) => `${seconds.toFixed(4)} s`;
export const number = (value) => value.toLocaleString("en");
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const rate = (bits) => `${Number((bits / 1e9).toPrecision(3))} Gb/s`;
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export function shorten(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

// Neighbouring wavelengths get distant hues, since first-fit uses the lowest few most.
const HUES = [28, 255, 150, 75, 315, 200, 115, 355];

/** A style that sets `--ink`. Wherever it is used, the number is given too. */
export function tint(wavelength) {
  if (wavelength == null) return "--ink: var(--packet)";
  const hue = HUES[wavelength % 8] + 17 * Math.floor(wavelength / 8);
  return `--ink: oklch(var(--lightness) 0.17 ${hue})`;
}

/** A wavelength; or on a flexible grid, the run of slots that begins there. */
export function channel(first, slots) {
  if (slots == null) return `λ${first}`;
  return slots === 1 ? String(first) : `${first}–${first + slots - 1}`;
}

export function lambda(wavelength, slots) {
  return h("span.lambda", { style: tint(wavelength), title: slots && count(slots, "slot") }, channel(wavelength, slots));
}

export const decibels = (value) => `${value.toFixed(1).replace("-", "−")} dB`;

/** How far a lightpath's GSNR is above what its mode needs. */
export const margin = (value) => h("span.margin", { class: value < 0 && "bad", title: "GSNR margin" }, `${value < 0 ? "" : "+"}${decibels(value)}`);

/** Its protection and its priority, in a word or two. */
export function service({ protection, priority }) {
  return [protection, priority && `priority ${[...new Set(priority)].join("/")}`].filter(Boolean).join(", ");
}

const STATES = {
  up: ["●", "up"],
  pending: ["◐", "setting up"],
  dark: ["◌", "dark"],
  blocked: ["✕", "blocked"],
  lost: ["✕", "lost"],
  released: ["○", "released"],
  later: ["·", "not yet"],
};

export function badge(state) {
  const [sign, word] = STATES[state];
  return h("span.badge", { class: state }, h("span", { "aria-hidden": true }, sign), word);
}

const ICONS = {
  play: "M5 3l8 5-8 5z",
  pause: "M5.5 3v10M10.5 3v10",
  previous: "M4 3v10M12 3.5L6.5 8l5.5 4.5z",
  next: "M12 3v10M4 3.5L9.5 8 4 12.5z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  theme: "M13.5 9.5a5.8 5.8 0 1 1-7-7 4.8 4.8 0 0 0 7 7z",
  close: "M4 4l8 8M12 4l-8 8",
};

export function iconButton(icon, label, onclick) {
  const picture = h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: ICONS[icon] }));
  return h("button.icon", { type: "button", "aria-label": label, title: label, onclick }, picture);
}

export function table(head, rows) {
  return h(
    "table",
    h("thead", h("tr", head.map((name) => h("th", { scope: "col" }, name)))),
    h("tbody", rows.map((row) => h("tr", row.map((cell) => h("td", [cell]))))),
  );
}

/** A short stroke and its meaning, for a legend. */
export function key(style, text, core) {
  const stroke = [style, core].filter(Boolean).map((look) => h("path", { class: look, d: "M1 5h22" }));
  return h("span.key", h("svg", { width: 24, height: 10, "aria-hidden": true }, stroke), text);
}
