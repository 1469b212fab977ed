// The panels for a node and for a link.

import { h } from "./dom.js";
import { count, decibels, lambda, number, table } from "./format.js";

const MOST_ROWS = 200;
const STEP_DB = 3;

const pathButton = (app, path) => h("button.text", { onclick: () => app.pick(path.id) }, path.name);
const status = (trouble) => h("span.badge", { class: trouble ? "lost" : "up" }, trouble ? `✕ ${trouble}` : "● up");

function listing(head, rows, none) {
  if (!rows.length) return h("p.faint", none);
  const more = rows.length - MOST_ROWS;
  return [table(head, rows.slice(0, MOST_ROWS)), more > 0 && h("p.faint", `And ${number(more)} more.`)];
}

export function nodePanel(app, node) {
  const { model, scene } = app;
  const down = scene.crashed.has(node.name);
  const own = scene.connections.filter((each) => each.node === node.name);
  const side = (link, wavelength, slots, client) =>
    link == null ? h("span.faint", client) : [model.farEnd(link, node.name), lambda(wavelength, slots)];
  const rows = own.map((each) => [
    [pathButton(app, each.path), each.ready > app.time && h("span.faint", " switching")],
    side(each.inLink, each.inWavelength, each.slots, "add"),
    [side(each.outLink, each.outWavelength, each.slots, "drop"), each.converts && h("span", { title: "converts" }, " ◆")],
  ]);
  const converting = own.filter((each) => each.converts).length;
  const actions = h(
    "div.actions",
    !down && h("button", { onclick: () => app.set({ origin: node.name, tab: "map" }) }, "Connect from here"),
    h("button", { class: !down && "danger", onclick: () => app.act({ [down ? "restart" : "crash"]: node.name }) }, down ? "Restart node" : "Crash node"),
  );
  const facts = [
    ["Router id", node.router_id],
    node.domain != null && ["Domain", String(node.domain)],
    ["Converters", node.converters ? `${converting} of ${number(node.converters)} in use` : "none"],
  ];
  const body = [
    app.canAct && actions,
    h("dl.fields", facts.filter(Boolean).map(([term, text]) => [h("dt", term), h("dd", text)])),
    h("h3", "Cross-connects"),
    listing(["Lightpath", "From", "To"], rows, "None."),
    h("h3", "TE database against the truth"),
    h("div.ted", down ? h("p.faint", "It has none while it is down.") : beliefs(app, node)),
  ];
  return { kind: "Node", title: node.name, aside: status(down && "down"), body };
}

function beliefs(app, node) {
  const { model, scene, source } = app;
  if (source.live && !app.following) return h("p.faint", "A standing lab tells only what its nodes believe now.");
  const believed = source.live ? app.ted?.node === node.name && app.ted.fibres : source.beliefs(node, app.time);
  if (!believed) {
    const why = model.packets ? "The report has no LSAs for this time." : "This is rebuilt from packets, and the run has none.";
    return h("p.faint", source.live ? "Asking the node…" : why);
  }
  const rows = [];
  let [agreed, foreign] = [0, 0];
  for (const link of model.links.values()) {
    [[link.a, link.b], [link.b, link.a]].forEach(([from, to], direction) => {
      if (from === node.name) return; // it asks its own switch
      const belief = believed.get(2 * link.index + direction) ?? null;
      const truth = scene.trouble(link) ? null : link.wavelengths - scene.used(link.name, from) - scene.reserved(link.name, from);
      if (belief == null && model.nodes.get(from).domain !== node.domain) foreign += 1;
      else if (belief === truth) agreed += 1;
      else {
        const fibre = h("button.text", { onclick: () => app.show("link", link.name) }, `${from} → ${to}`);
        rows.push([fibre, belief == null ? "absent" : `${belief} free`, truth == null ? "down" : `${truth} free`]);
      }
    });
  }
  return [
    h("p", rows.length ? `Wrong about ${count(rows.length, "fibre")}, right about ${number(agreed)}.` : `Right about all ${count(agreed, "fibre")} of other nodes.`),
    rows.length > 0 && listing(["Fibre", "Believes", "Truth"], rows),
    foreign > 0 && h("p.faint", `It is told nothing of ${count(foreign, "fibre")} in other domains.`),
  ];
}

export function linkPanel(app, link) {
  const { scene } = app;
  const cut = scene.cuts(link).length > 0;
  const action = h(
    "button",
    { class: !cut && "danger", onclick: () => app.act({ [cut ? "repair" : "cut"]: { link: link.name } }) },
    cut ? "Repair fibre" : "Cut fibre",
  );
  const rows = [...scene.channels.get(link.name).values(), ...scene.reservations.get(link.name)]
    .sort((a, b) => a.wavelength - b.wavelength)
    .map(({ path, from, wavelength, slots, reserved }) => [lambda(wavelength, slots), [pathButton(app, path), reserved && h("span.faint", " reserved")], from]);
  const kept = (from) => (scene.reserved(link.name, from) ? `, ${scene.reserved(link.name, from)} reserved` : "");
  const use = (from) => [h("dt", `From ${from}`), h("dd", `${scene.used(link.name, from)} of ${link.wavelengths} in use${kept(from)}`)];
  const penalty = scene.penalty(link);
  const degrade = (db, text) => h("button", { onclick: () => app.act({ degrade: { link: link.name, db } }) }, text);
  const gsnr = (from, way) => [h("dt", `GSNR from ${from}`), h("dd", decibels(link.gsnr[way] - penalty))];
  const body = [
    app.canAct && h("div.actions", action, link.gsnr && degrade(penalty + STEP_DB, `Degrade ${STEP_DB} dB`), penalty > 0 && degrade(0, "Mend")),
    h("dl", h("dt", "Length"), h("dd", `${number(Math.round(link.km))} km`), use(link.a), use(link.b), link.gsnr && [link.a, link.b].map(gsnr)),
    h("h3", app.model.flexible ? "Spectrum" : "Wavelengths"),
    listing([app.model.flexible ? "Slots" : "λ", "Lightpath", "From"], rows, "All are free."),
  ];
  const degraded = penalty > 0 && h("span.badge.dark", `degraded ${decibels(penalty)}`);
  return { kind: "Link", title: link.name, aside: (!scene.trouble(link) && degraded) || status(scene.trouble(link)), body };
}
