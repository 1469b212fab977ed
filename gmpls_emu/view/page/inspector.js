// The panel on the right, for the run as a whole, a lightpath or a message.

import { h } from "./dom.js";
import { linkPanel, nodePanel } from "./equipment.js";
import { badge, channel, clock, count, decibels, iconButton, lambda, margin, ms, number, rate, service } from "./format.js";
import { isOpen, legAt, readingAt, routeAt, stateAt } from "./model.js";

export function inspector(app) {
  const { focus, path, model } = app;
  const message = focus?.kind === "message" && app.detail?.messages?.find((each) => each.id === focus.id);
  let panel = path ? pathPanel(app, path) : runPanel(app);
  if (message) panel = messagePanel(app, message);
  else if (focus?.kind === "node") panel = nodePanel(app, model.nodes.get(focus.id));
  else if (focus?.kind === "link") panel = linkPanel(app, model.links.get(focus.id));
  else if (focus?.kind === "run") panel = runPanel(app);
  const { kind, title, aside, body } = panel;
  return h(
    "aside.inspector.panel",
    { "aria-label": "Details" },
    h(
      "div.title",
      h("div", h("span.kind", kind), h("h2", title)),
      h("span", [aside]),
      (focus || path) && iconButton("close", "Close", () => app.back()),
    ),
    h("div.scroll.body", { key: `${kind} ${title}`, tabindex: 0 }, body),
  );
}

function runPanel({ model, source }) {
  const { result, left_out: leftOut = [], warnings = [] } = source.data;
  const domains = new Set([...model.nodes.values()].map((node) => node.domain));
  const size = [count(model.nodes.size, "node"), count(model.links.size, "link"), domains.size > 1 && count(domains.size, "domain")];
  const causes = (counts, word) => Object.entries(counts).filter(([, n]) => n).map(([cause, n]) => [`${word}: ${cause}`, number(n)]);
  const mean = (label, value) => (value == null ? [] : [[label, ms(value / 1000)]]);
  const share = (label, value) => (value == null ? [] : [[label, `${(value * 100).toFixed(1)}%`]]);
  const section = (title, rows) => [h("h3", title), h("dl", rows.map(([term, value]) => [h("dt", term), h("dd", value)]))];
  const { traffic, restoration, violations = [], unmet = [], probes = [] } = result ?? {};
  const findings = [...violations.map((each) => `${each.kind} at ${clock(each.time)}: ${each.detail}`), ...unmet];
  const more = result?.violation_count - violations.length;
  const body = [
    h("p", `${size.filter(Boolean).join(", ")}.`),
    findings.length > 0 && [h("h3", "Findings"), findings.map((text) => h("p.note.bad", text))],
    more > 0 && h("p", `result.json has ${count(more, "more violation")}.`),
    traffic && section("Traffic", [["requests", number(traffic.requests)], ["established", number(traffic.established)], ...causes(traffic.blocked, "blocked"), ...mean("mean set-up", traffic.mean_setup_ms), ...share("bandwidth blocked", traffic.bandwidth_blocking), ...share("spectrum in use", traffic.spectrum_use), ...share("fragmentation", traffic.fragmentation)]),
    Object.entries(traffic?.classes ?? {}).map(([name, each]) => section(`Class ${name}`, [...["requests", "blocked", "lost"].map((key) => [key, number(each[key])]), ["pre-empted", number(each.preempted)], ...(each.availability == null ? [] : [["availability", `${(each.availability * 100).toFixed(4)}%`]])])),
    restoration && section("Restoration", [["affected", number(restoration.affected)], ["recovered", number(restoration.recovered)], ...causes(restoration.lost, "lost"), ...mean("mean", restoration.mean_restore_ms), ...mean("slowest", restoration.max_restore_ms)]),
    probes.map((each) => section(`Probe on ${each.lightpath}, ${each.source} → ${each.target}`, [...["sent", "delivered", "lost"].map((key) => [key, number(each[key])]), ...mean("longest gap", each.longest_gap_ms)])),
    leftOut.length > 0 && [h("h3", "Left out"), leftOut.map((text) => h("p", text.split("`").map((part, index) => (index % 2 ? h("code", part) : part))))],
    warnings.length > 0 && [h("h3", "Warnings"), warnings.map((text) => h("p.note", text))],
    h("h3", "To look closer"),
    h("p.faint", `Pick a lightpath, a node or a link.${source.live ? " A link can be cut, and a node crashed." : ""}`),
    h("p.faint", "Tab moves between panels, and the arrow keys within one. Enter picks, and Escape goes back."),
  ];
  return { kind: source.live ? "Lab" : "Run", title: model.lab, body };
}

function pathPanel(app, path) {
  const { detail, time } = app;
  const release = h("button", { onclick: () => app.act({ disconnect: path.name }) }, "Disconnect");
  const newest = ![...app.model.paths.values()].some((other) => other.name === path.name && other.id > path.id);
  const missing = newest && ["lost", "blocked"].includes(stateAt(path, Infinity));
  const again = h("button", { onclick: () => app.retry(path.name) }, "Try again");
  const routes = path.routes.filter((route) => route.time <= time).slice(-2).reverse();
  const up = app.scene.states.get(path.id) === "up";
  const rides = (other) => isOpen(app.scene.states.get(other.id)) && app.model.carriers(other, routeAt(other, time)).includes(path);
  const riders = [...app.model.paths.values()].filter((other) => other.bandwidth != null && rides(other));
  const body = [
    routes.map((route, index) => [
      h("h3", index === 0 && up ? (routes.length > 1 ? "New route" : "Route") : index && !up ? "Earlier route" : "Old route"),
      hops(app, route, index > 0 || !up),
      route.over && h("p", { class: (index > 0 || !up) && "faint" }, "Rides ", links(app, app.model.carriers(path, route))),
      index === 0 && up && path.protection && secondLeg(app, path, route),
    ]),
    isOpen(app.scene.states.get(path.id)) && routes.length > 0 && signal(app, path, routes[0], up),
    riders.length > 0 && [h("h3", `Carries ${rate(riders.reduce((sum, each) => sum + each.bandwidth, 0))}`), h("p", links(app, riders))],
    !routes.length && h("p", `${path.source ?? "?"} → ${path.target ?? "?"}`),
    detail === null && h("p.note", "This report leaves out its story; gmpls-emu explain tells it."),
    detail?.whole === false && h("p.note", "Its beginning is no longer remembered."),
    detail?.episodes.length > 0 && h("h3", "What happened"),
    detail?.episodes.map((episode) => story(app, episode)),
    app.canAct && isOpen(stateAt(path, Infinity)) && h("div.actions", release),
    app.canAct && missing && h("div.actions", again),
  ];
  return { kind: path.bandwidth == null ? ["Lightpath", service(path)].filter(Boolean).join(", ") : `Packet LSP, ${rate(path.bandwidth)}`, title: path.name, aside: badge(app.scene.states.get(path.id)), body };
}

function secondLeg(app, path, { slots }) {
  const leg = legAt(path, app.time);
  if (!leg) return [h("h3", "Second leg"), h("p.note", "It has none now.")];
  return [h("h3", `Second leg, ${path.protection === "shared" ? "reserved" : "lit"}`), hops(app, { ...leg, slots })];
}

function signal(app, path, { mode, slots }, up) {
  const [gsnr, spare] = readingAt(path, app.time);
  const lit = up || spare < 0;
  const facts = [
    mode && ["Mode", mode],
    slots && ["Width", `${count(slots, "slot")}, ${slots * 12.5} GHz`],
    lit && gsnr != null && ["GSNR", decibels(gsnr)],
    lit && spare != null && ["Margin", margin(spare)],
  ].filter(Boolean);
  return facts.length > 0 && [h("h3", "Signal"), h("dl.signal", facts.map(([term, text]) => [h("dt", term), h("dd", text)]))];
}

function links(app, paths) {
  return paths.map((path, index) => [index > 0 && ", ", h("button.text.link", { onclick: () => app.pick(path.id) }, path.name)]);
}

function hops(app, { route, wavelengths: all, over, slots }, old) {
  const wavelengths = over ? [] : all;
  const parts = route.map((name, index) => {
    const [before, after] = [wavelengths[index - 1], wavelengths[index]];
    const converts = before != null && after != null && before !== after;
    return h(
      "span.hop",
      index > 0 && h("span.faint", "› "),
      h("button.text", { onclick: () => app.show("node", name) }, name),
      converts && h("span", { title: "converts" }, " ◆"),
      (converts || (index === 0 && after != null)) && lambda(after, slots),
    );
  });
  return h("p.hops", { class: old && "was" }, parts.map((part) => [part, " "]));
}

function story(app, episode) {
  const open = episode === app.episode;
  const head = h(
    "button",
    { "aria-expanded": open, onclick: () => app.openEpisode(episode) },
    h("strong", episode.title),
    h("span.faint", `${episode.start.toFixed(3)} s`),
  );
  const parts = episode.breakdown;
  const rows = parts.map(({ kind, text, ms: value }) => [h("dt", h("i.spent", { class: kind }), text), h("dd", `${value.toFixed(1)} ms`)]);
  return h(
    "section.episode",
    { class: open && "open" },
    head,
    open && episode.lines.length > 0 && h("ol", episode.lines.map((line) => h("li", line.replaceAll(" > ", " › ").replaceAll(" ms", "\u00a0ms")))),
    open && parts.length > 0 && [
      h("div.stack", { "aria-hidden": true }, parts.map((part) => h("i.spent", { class: part.kind, style: `flex: ${part.ms * 10}` }))),
      h("dl.breakdown", rows),
    ],
  );
}

function messagePanel(app, message) {
  const where = app.source.live ? h("a", { href: app.source.capture, download: "" }, "the capture so far") : message.capture;
  const facts = [
    ["Frame", message.frame == null ? "no longer in the capture" : [h("strong", message.frame), " of ", where]],
    ["Link", `${message.from} → ${message.to}`],
    ["Sent", `${message.sent.toFixed(6)} s${message.repeated ? ", a retransmission" : ""}`],
    ["IP", message.ip.map((address) => value(app, address)).join(" → ")],
  ];
  const objects = message.objects.map((index) => {
    const { object, class: number, c_type: type, ...fields } = app.detail.objects[index];
    return h("section.object", h("h4", object, h("span.faint", `${number}/${type}`)), tree(app, fields));
  });
  const body = [h("p", message.summary), h("dl.fields", facts.map(([term, text]) => [h("dt", term), h("dd", text)])), h("h3", "Objects"), objects];
  return { kind: `Message of ${app.path.name}`, title: message.type, body };
}

function tree(app, fields) {
  const lines = (item) => (Array.isArray(item) && item.length ? item.map((each) => h("div", value(app, each))) : value(app, item));
  return h("dl.fields", Object.entries(fields).map(([name, item]) => [h("dt", name.replaceAll("_", " ")), h("dd", lines(item))]));
}

function value(app, item) {
  if (Array.isArray(item)) return `[${item.map((each) => value(app, each)).join("; ")}]`;
  if (item?.thz && item.m) return `${item.slot == null ? "" : `slots ${channel(item.slot, item.m)}, `}n = ${item.n}, m = ${item.m} (${item.thz} THz)`;
  if (item?.thz && item.wavelength === null) return `${item.thz} THz`;
  if (item?.thz) return `λ${item.wavelength ?? item.n} (${item.thz} THz)`;
  if (item && typeof item === "object") {
    const set = Object.entries(item).filter(([name, each]) => each || !["flags", "attribute", "loose"].includes(name));
    return set.map(([name, each]) => `${name.replaceAll("_", " ")} ${value(app, each)}`).join(", ");
  }
  return app.model.routers.has(item) ? `${item} (${app.model.routers.get(item)})` : String(item);
}
