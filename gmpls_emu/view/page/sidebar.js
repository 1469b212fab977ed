// The list of lightpaths, and the form that asks for a new one.

import { arrows, h, pickable } from "./dom.js";
import { badge, count, lambda, margin, number, rate, service } from "./format.js";
import { hostList } from "./hosts.js";
import { legAt, readingAt, routeAt } from "./model.js";

const MOST_ROWS = 150;

export const eventful = (path) =>
  path.notes.length > 0 || path.states.some(([, state]) => ["blocked", "lost", "dark"].includes(state));

export function sidebar(app) {
  const { model, scene } = app;
  const words = app.filter.toLowerCase().split(" ").filter(Boolean);
  const text = (path) =>
    [path.name, path.source, path.target, scene.states.get(path.id), service(path), ...path.notes.map((note) => note[1])]
      .join(" ")
      .toLowerCase();
  let paths = [...model.paths.values()].filter((path) => words.every((word) => text(path).includes(word)));
  const hidden = paths.length - MOST_ROWS;
  if (hidden > 0) {
    const rank = (path) => 2 * eventful(path) + (scene.states.get(path.id) === "up");
    paths = paths.sort((a, b) => rank(b) - rank(a)).slice(0, MOST_ROWS);
  }
  const stop = paths.includes(app.path) ? app.path : paths[0];
  const [optical, packet] = [true, false].map((wanted) => paths.filter((path) => (path.bandwidth == null) === wanted));
  const filter = h("input.filter", {
    ...{ key: "filter", type: "search", placeholder: "Name, node or state", value: app.filter },
    "aria-label": "Filter lightpaths",
    oninput: (event) => app.set({ filter: event.target.value }),
  });
  return h(
    "nav.sidebar.panel",
    { "aria-label": "Lightpaths" },
    app.source.live && connectForm(app),
    h("div.bar-head", { key: "head" }, h("h2", "Lightpaths"), h("span.faint", number([...model.paths.values()].filter((path) => path.bandwidth == null).length))),
    (model.paths.size > 8 || app.filter) && filter,
    h(
      "div.scroll.paths",
      { key: "paths", onkeydown: arrows },
      optical.map((path) => row(app, path, path === stop)),
      packet.length > 0 && h("h3", { key: "packet" }, "Packet LSPs"),
      packet.map((path) => row(app, path, path === stop)),
      hidden > 0 && h("p.empty", `Filter to find ${count(hidden, "more lightpath")}.`),
      !paths.length && h("p.empty", model.paths.size ? "None matches." : "None yet."),
      hostList(app),
    ),
  );
}

function row(app, path, stop) {
  const state = app.scene.states.get(path.id);
  const route = state === "up" && path.bandwidth == null ? routeAt(path, app.time) : null;
  const wavelength = route?.wavelengths[0];
  const [, spare] = readingAt(path, app.time);
  const ends = `${path.source ?? "?"} → ${path.target ?? "?"}`;
  const bare = route && !legAt(path, app.time);
  const protection = path.protection && h("span.rate", { class: bare && "bare" }, bare ? "one leg" : path.protection);
  return h(
    "div.path",
    {
      ...pickable(`${path.name}, ${ends}, ${state}`, () => app.pick(path.id), stop),
      ...{ key: path.id, "data-state": state, "aria-pressed": path === app.path },
    },
    h("div", h("strong", { title: path.name }, path.name), wavelength != null && lambda(wavelength, route.slots), badge(state)),
    h("div.faint", { title: ends }, h("span", ends), path.bandwidth != null && h("span.rate", rate(path.bandwidth)), protection, spare != null && (route || (state === "dark" && spare < 0)) && margin(spare)),
  );
}

function connectForm(app) {
  const names = [...app.model.nodes.keys(), ...app.model.hosts.map((host) => host.name)];
  const choice = (field, label, options) =>
    h(
      "label",
      h("span", label),
      h(
        "select",
        { "aria-label": label, value: app[field] ?? "", onchange: (event) => app.set({ [field]: event.target.value }) },
        options.map(([value, text]) => h("option", { value }, text)),
      ),
    );
  const end = (field, label) => choice(field, label, names.map((name) => [name, name]));
  return h(
    "div.connect",
    { key: "connect" },
    end("from", "From"),
    end("to", "To"),
    choice("protection", "Protect", [["", "no"], ["1+1", "1+1"], ["shared", "shared"]]),
    choice("priority", "Priority", [["", "7, lowest"], ...[..."654321"].map((level) => [level, level]), ["0", "0, highest"]]),
    app.model.modes.length > 0 && h("label", h("span", "Rate"), h("input", { "aria-label": "Rate", placeholder: "100Gb/s", value: app.rate ?? "", oninput: (event) => app.set({ rate: event.target.value }) })),
    h("button.primary", { disabled: Boolean(app.ended), onclick: () => app.connect(app.from, app.to) }, "Connect"),
  );
}
