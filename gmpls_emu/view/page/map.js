// The map: domains, fibres, nodes, and lightpaths or load.

import { arrows, h, pickable, textWidth } from "./dom.js";
import { channel, clamp, decibels, iconButton, key, shorten, tint } from "./format.js";
import { Labels, square } from "./labels.js";
import { arrange, distance, hull, project } from "./layout.js";
import { highlight } from "./highlight.js";
import { hostTags } from "./hosts.js";
import { pceTag } from "./pce.js";

export const HOME = { zoom: 1, pan: [0, 0] };
const MOST_LANES = 5;
const MOST_COLOURS = 12; // in the legend

export function map(app) {
  const { model, scene } = app;
  const size = app.size("stage");
  const plan = geometry(app, size);
  const picked = app.tab === "map" && app.path ? highlight(app, plan) : null;
  const labels = new Labels(
    [2, 2, size[0] - 2, size[1] - (app.layout.squeeze ? 14 : 2)],
    plan.pixels.map((point) => square(point, plan.radius + 1)),
    [...model.links.keys()].map((name) => [...plan.ends(name), picked?.links.has(name) ? 4 : 1]),
  );
  labels.taken.push([size[0] - 44, 0, size[0], 108]);
  const faults = [...model.links.values()].map((link) => faultMark(app, plan, labels, link));
  const outlines = domains(app, plan, labels);
  const hosts = hostTags(app, plan, labels);
  const pce = pceTag(app, plan, labels);
  const names = nodeNames(app, plan, labels, picked?.nodes ?? new Set());
  const drawing = h(
    "svg.map",
    { class: picked && "picked", width: size[0], height: size[1], role: "group", "aria-label": "Map", ...handling(app, size) },
    h("g.graticule", graticule(app.layout, plan, size)),
    h("g", outlines.map((each) => each.shape)),
    h("g", [...model.links.values()].map((link) => fibre(app, plan, link))),
    h("g.lanes", app.tab === "map" && lanes(app, plan, picked)),
    h("g.inert", picked?.under),
    h("g.inert", faults, hosts, pce),
    h("g", [...model.nodes.values()].map((node) => site(app, plan, node, picked))),
    h("g.inert", outlines.map((each) => each.name), names),
    h("g.inert", app.tab === "load" ? loads(scene, plan, labels) : picked?.over(labels)),
    h("g.inert", linkNames(app, plan, labels)),
  );
  const zoom = (factor) => () => app.set({ camera: zoomed(app.camera, factor, [0, 0]) });
  const tools = h(
    "div.zoom",
    iconButton("plus", "Zoom in", zoom(1.5)),
    iconButton("minus", "Zoom out", zoom(1 / 1.5)),
    iconButton("fit", "Fit the map", () => app.set({ camera: HOME })),
  );
  return [drawing, tools];
}

export function mapLegend(app) {
  if (app.tab === "load") return [key("load l0", "idle"), key("load l2", "half"), key("load l4", "full")];
  if (!app.path) {
    const busy = [...app.scene.channels.values()].some((held) => held.size > MOST_LANES);
    return [key("lane", "lightpath"), key("lane unlit", "not lit"), busy && key("stripes", "many: a stripe for each wavelength")];
  }
  const converts = app.path.connections.some((each) => each.converts) && h("span.key", "◆ converts");
  const router = app.path.bandwidth != null && h("span.key", "■ router");
  const second = app.path.protection && key(`second${app.path.protection === "shared" ? " reserved" : ""}`, "second leg", "hollow");
  return [key("route", "route"), second, key("old", "old route"), key("tried", "tried"), converts, router];
}

/** The wavelengths that the map shows now. Those of the picked lightpath are never left out. */
export function colourLegend({ model, scene, path }) {
  const held = [...scene.channels.values()].flatMap((channels) => [...channels.values()]);
  const own = held.filter((each) => each.path === path);
  const used = [...new Set([own, held].flatMap((some) => some.map((each) => each.wavelength).sort((a, b) => a - b)))];
  const entry = (wavelength) => h("span", { style: tint(wavelength) }, key("lane", channel(wavelength, model.flexible ? 1 : null)));
  const meaning = `Colour is the ${model.flexible ? "first slot" : "wavelength"}`;
  return h(
    "div.colours",
    h("span", used.length ? `${meaning}:` : `${meaning}; none is in use.`),
    used.slice(0, MOST_COLOURS).sort((a, b) => a - b).map(entry),
    used.length > MOST_COLOURS && h("span", `and ${used.length - MOST_COLOURS} more`),
  );
}

function geometry(app, size) {
  const { model, camera } = app;
  if (app.plan?.camera === camera && String(app.plan.size) === String(size)) return app.plan;
  app.layout ??= arrange(model);
  const room = Math.sqrt((size[0] * size[1]) / model.nodes.size) * camera.zoom;
  const radius = clamp(room / 13, 3.5, 8);
  const margin = model.nodes.size > 60 ? [34, 34] : model.hosts.length || model.pce ? [112, 60] : [64, [...model.nodes.values()][0].domain == null ? 42 : 54];
  const pairs = [...model.links.values()].map(({ a, b }) => [a, b].map((name) => model.nodes.get(name).index));
  const view = project(app.layout, size, camera, clamp(room / 2.8, radius * 3.6, 52), margin, pairs);
  const at = (name) => view.pixels[model.nodes.get(name).index];
  const pair = (link) => JSON.stringify([link.a, link.b].sort());
  const bundles = Map.groupBy(model.links.values(), pair);
  const lines = new Map();
  for (const bundle of bundles.values()) {
    const line = [at(bundle[0].a), at(bundle[0].b)];
    bundle.forEach((link, index) => {
      const ends = shifted(line, (index - (bundle.length - 1) / 2) * radius * 1.6);
      lines.set(link.name, link.a === bundle[0].a ? ends : ends.reverse());
    });
  }
  const ends = (name, from) => {
    const [p, q] = lines.get(name);
    return from == null || from === model.links.get(name).a ? [p, q] : [q, p];
  };
  const along = (name, from, share) => {
    const [p, q] = ends(name, from);
    return p.map((value, axis) => value + (q[axis] - value) * share);
  };
  const stroke = (name, by = 0) => `M${shifted(ends(name), by).map((p) => p.map((v) => v.toFixed(1))).join("L")}`;
  const font = room < 60 ? 9.5 : room < 100 ? 11 : 12;
  return (app.plan = { ...view, camera, size, radius, font, at, ends, along, stroke });
}

function shifted([p, q], by) {
  const length = distance(p, q) || 1;
  const [dx, dy] = [((p[1] - q[1]) / length) * by, ((q[0] - p[0]) / length) * by];
  return [p, q].map(([x, y]) => [x + dx, y + dy]);
}

function zoomed({ zoom, pan }, factor, about) {
  const next = clamp(zoom * factor, 1, 30);
  if (next === 1) return HOME;
  return { zoom: next, pan: pan.map((value, axis) => about[axis] + ((value - about[axis]) * next) / zoom) };
}

function handling(app, size) {
  return {
    onkeydown: arrows,
    onwheel(event) {
      event.preventDefault();
      const box = event.currentTarget.getBoundingClientRect();
      const about = [event.clientX - box.x - size[0] / 2, event.clientY - box.y - size[1] / 2];
      app.set({ camera: zoomed(app.camera, Math.exp(-event.deltaY / 400), about) });
    },
    onpointerdown(event) {
      app.drag = { from: [event.clientX, event.clientY], pan: app.camera.pan };
    },
    onpointermove(event) {
      const here = [event.clientX, event.clientY];
      if (!event.buttons || !app.drag || distance(here, app.drag.from) < 5) return;
      event.currentTarget.setPointerCapture(event.pointerId); // so the drag does not end in a click
      const pan = app.drag.pan.map((value, axis) => value + here[axis] - app.drag.from[axis]);
      app.set({ camera: { ...app.camera, pan } });
    },
    onpointerup: () => (app.drag = null),
  };
}

function graticule({ squeeze }, { scale, shift }, size) {
  if (!squeeze) return null;
  const perDegree = [scale[0] * squeeze, -scale[1]];
  const step = [0.01, 0.05, 0.1, 0.5, 1, 2, 5, 10, 30].find((each) => each * perDegree[0] > 70) ?? 60;
  return [0, 1].map((axis) => {
    const [low, high] = [0, size[axis]].map((p) => (p - shift[axis]) / perDegree[axis]).sort((a, b) => a - b);
    const lines = [];
    for (let n = Math.ceil(low / step); n * step < high && lines.length < 100; n++) {
      const at = n * step * perDegree[axis] + shift[axis];
      const degrees = n * step > 180 ? n * step - 360 : n * step;
      const text = `${Number(Math.abs(degrees).toFixed(2))}°${degrees ? ["EW", "NS"][axis][+(degrees < 0)] : ""}`;
      const fits = at > 30 && at < size[axis] - 36;
      lines.push([
        h("path", { d: axis ? `M0 ${at}H${size[0]}` : `M${at} 0V${size[1]}` }),
        fits && h("text", axis ? { x: 5, y: at - 4 } : { x: at + 4, y: size[1] - 5 }, text),
      ]);
    }
    return lines;
  });
}

function domains({ model }, plan, labels) {
  const members = Map.groupBy([...model.nodes.values()].filter((n) => n.domain != null), (n) => n.domain);
  if (members.size < 2) return [];
  const pad = plan.radius * 2.6 + 2;
  return [...members].map(([domain, nodes], index) => {
    const corners = hull(nodes.map((node) => plan.at(node.name)));
    const style = `--hue: ${(index * 137.5 + 230) % 360}`;
    const text = shorten(String(domain), 24);
    const width = textWidth(text, 11, 700) + 8;
    const middle = corners.reduce((sum, p) => sum + p[0], 0) / corners.length;
    const byHeight = [...corners].sort((p, q) => p[1] - q[1]);
    const [top, bottom] = [byHeight[0], byHeight.at(-1)];
    const spots = [top[0], middle].flatMap((x) => [[x, top[1] - pad - 8], [x, bottom[1] + pad + 8]]);
    const sides = corners.map(([x, y]) => [x + Math.sign(x - middle) * (pad + width / 2), y]);
    const [x, y] = labels.among([...spots, ...sides], width, 14, true);
    return {
      shape: h("path.domain", { style, d: `M${corners.join("L")}Z`, "stroke-width": 2 * pad }),
      name: h("text.domain-name", { style, x, y }, text),
    };
  });
}

function fibre(app, plan, link) {
  const trouble = app.scene.trouble(link);
  const load = app.scene.load(link);
  const label = `Link ${link.name}, ${trouble ?? `${Math.round(load * 100)}% loaded`}`;
  const focused = app.focus?.kind === "link" && app.focus.id === link.name;
  const level = load ? 1 + Math.floor(load * 3) : 0;
  const look = trouble && trouble !== "control cut" ? "fibre broken" : app.tab === "load" ? `load l${level}` : "fibre";
  const [p, q] = plan.ends(link.name);
  // A rectangle, not a wide stroke: a level line has no area for a focus ring or a pointer tool.
  const turn = `translate(${p}) rotate(${(Math.atan2(q[1] - p[1], q[0] - p[0]) * 180) / Math.PI})`;
  return h(
    "g.link",
    { class: focused && "focused", "data-link": link.name, ...pickable(label, () => app.show("link", link.name), focused) },
    h("title", label),
    h("rect.hit", { transform: turn, y: -plan.radius, width: distance(p, q), height: 2 * plan.radius }),
    h("path", { class: look, d: plan.stroke(link.name) }),
  );
}

/** A stroke for each wavelength in use: side by side, or on a busy link as stripes across it. */
function lanes({ scene }, plan, picked) {
  const strokes = new Map(); // by style, so that a large network has few elements
  const add = (style, d) => strokes.set(style, (strokes.get(style) ?? "") + d);
  const pitch = plan.radius > 5 ? 3.4 : 2.2;
  for (const [link, held] of scene.channels) {
    const channels = [...held.values()].filter(({ path }) => !picked?.lights.includes(path));
    channels.sort((a, b) => a.wavelength - b.wavelength);
    const lit = ({ path }) => scene.states.get(path.id) === "up";
    const striped = channels.length > MOST_LANES;
    const band = pitch * (striped ? 1.7 : channels.length);
    const middle = picked?.links.has(link) ? pitch + band / 2 : 0; // making way for the picked one
    if (striped) {
      const colours = [...new Set(channels.filter(lit).map((each) => each.wavelength))].slice(0, 40);
      colours.forEach((wavelength, index) => {
        const dashes = `stroke-dasharray: 5 ${6 * colours.length - 5}; stroke-dashoffset: ${-6 * index}`;
        add(`${tint(wavelength)}; stroke-width: ${band}; ${dashes}`, plan.stroke(link, middle));
      });
      continue;
    }
    channels.forEach((each, index) => {
      const style = `${tint(each.wavelength)}; stroke-width: ${pitch * 0.75}${lit(each) ? "" : "; stroke-dasharray: 5 4"}`;
      add(style, plan.stroke(link, middle + (index + 0.5) * pitch - band / 2));
    });
  }
  return [...strokes].map(([style, d]) => h("path.lane", { style, d }));
}

/** Only where a name says more than the link's two ends do. */
function linkNames({ model }, plan, labels) {
  return [...model.links.values()]
    .filter(({ name, a, b }) => plan.font > 11 && name !== `${a}-${b}`)
    .map(({ name }) => {
      const text = shorten(name, 20);
      const spot = labels.beside(plan.along(name, null, 0.5), 12, textWidth(text, 10) + 4, 12, false, 0);
      return spot && h("text.name.link-name", { x: spot[0], y: spot[1] }, text);
    });
}

function loads(scene, plan, labels) {
  const busy = [...scene.model.links.values()].filter((link) => scene.load(link) && !scene.trouble(link));
  return busy
    .sort((a, b) => scene.load(b) - scene.load(a))
    .map((link) => {
      const text = `${Math.round(scene.load(link) * 100)}%`;
      const width = textWidth(text, 10, 600) + 8;
      const spot = labels.among([0.5, 0.38, 0.62].map((share) => plan.along(link.name, null, share)), width, 15);
      const box = h("rect", { x: -width / 2, y: -7.5, width, height: 15, rx: 4 });
      return spot && h("g.tag", { transform: `translate(${spot})` }, box, h("text", text));
    });
}

function faultMark({ scene }, plan, labels, link) {
  const trouble = scene.trouble(link);
  const point = plan.along(link.name, null, 0.5);
  if (!trouble && scene.penalty(link)) {
    const text = decibels(-scene.penalty(link));
    const width = textWidth(text, 10, 700) + 10;
    const spot = labels.among([point], width, 16, true);
    return h("g.tag.trouble", { transform: `translate(${spot})` }, h("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 }), h("text", text));
  }
  if (!trouble || trouble === "dark") return null;
  labels.taken.push(square(point, 10));
  const sign = trouble === "control cut" ? "M0-4.5v5M0 4v.1" : "M-3.5-3.5l7 7m0-7l-7 7";
  return h("g.fault", { transform: `translate(${point})` }, h("circle", { r: 9 }), h("path", { d: sign }));
}

function site(app, plan, node, picked) {
  const down = app.scene.crashed.has(node.name);
  const focused = app.focus?.kind === "node" && app.focus.id === node.name;
  const label = `Node ${node.name}${down ? ", down" : ""}`;
  const end = picked && (node.name === app.path.source || node.name === app.path.target);
  const stop = focused || (!["node", "link"].includes(app.focus?.kind) && node.index === 0);
  const [r, arm] = [plan.radius + (down ? 1.5 : 0), plan.radius * 0.45];
  return h(
    "g.node",
    {
      class: [down && "down", focused && "focused", end && "end"].filter(Boolean).join(" "),
      transform: `translate(${plan.at(node.name)})`,
      "data-node": node.name,
      ...pickable(label, () => app.pickNode(node.name), stop),
    },
    h("title", label),
    h("circle.hit", { r: r + 5 }),
    h("circle.body", { r }),
    down && h("path", { d: `M${-arm} ${-arm}L${arm} ${arm}M${arm} ${-arm}L${-arm} ${arm}` }),
  );
}

/** Those that matter now come first. One with no room is left out until the map is zoomed. */
function nodeNames(app, plan, labels, onRoute) {
  const matters = ({ name }) => onRoute.has(name) || app.scene.crashed.has(name) || app.focus?.id === name;
  const crowded = plan.font < 10;
  return [...app.model.nodes.values()]
    .filter(({ name }) => plan.at(name).every((value, axis) => value > 0 && value < plan.size[axis]))
    .filter((node) => !crowded || matters(node))
    .sort((a, b) => matters(b) - matters(a))
    .map((node) => {
      const [text, strong] = [shorten(node.name, 32), matters(node)];
      const width = textWidth(text, plan.font, strong ? 700 : 400) + 4;
      const spot = labels.beside(plan.at(node.name), plan.radius + 3, width, plan.font + 2, strong && !crowded, strong || plan.font > 11 ? Infinity : 0);
      return spot && h("text.name", { class: strong && "strong", x: spot[0], y: spot[1], "font-size": plan.font }, text);
    });
}
