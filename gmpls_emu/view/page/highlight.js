// The picked lightpath on the map: its routes, conversions, refusals and messages in flight.

import { h, textWidth } from "./dom.js";
import { channel, shorten, tint } from "./format.js";
import { square } from "./labels.js";
import { isOpen, legAt, routeAt } from "./model.js";

export function highlight(app, plan) {
  const { path, scene, time, model } = app;
  const state = scene.states.get(path.id);
  const current = state === "up" ? routeAt(path, time) : null;
  const fibres = (route) => route.links.filter((name) => model.links.has(name));
  const old = path.routes.findLast((route) => route.time <= time && route !== current);
  // A packet LSP is drawn as the lightpaths that it rides.
  const lights = path.bandwidth == null ? [path] : state === "up" ? model.carriers(path, current) : [];
  const held = [...scene.channels.values()].flatMap((all) => [...all.values()].filter((c) => lights.includes(c.path)));
  const leg = legAt(path, time);
  const second = leg ? fibres(leg) : [];
  const sent = app.messages.filter((message) => message.sent <= time);
  const tried = sent.filter((message) => message.type === "Path" && path.bandwidth == null).map((message) => message.link).filter((link) => !second.includes(link));
  const was = old ? fibres(old).filter((name) => !second.includes(name)) : [];
  const strokes = (names) => [...new Set(names)].map((name) => plan.stroke(name)).join("");
  const width = `stroke-width: ${plan.radius > 5 ? 5 : 3.5}`;

  const under = [
    h("path.casing", { d: strokes([...was, ...tried]) }),
    h("path.old", { d: strokes(was.filter((name) => !tried.includes(name))) }),
    h("path.tried", { d: strokes(tried) }),
    h("path.casing", { style: width, d: strokes(held.map((each) => each.link)) }),
    second.map((link) => {
      const [style, d] = [tint(leg.wavelengths[leg.links.indexOf(link)]), plan.stroke(link)];
      return h("g", { "data-second-leg": link }, h("path.second", { class: path.protection === "shared" && "reserved", style, d }), h("path.hollow", { d }));
    }),
    held.filter(({ link }) => !second.includes(link)).map(({ link, wavelength }) =>
      h("path.route", {
        class: state !== "up" && "unlit",
        "data-route": link,
        style: `${tint(wavelength)}; ${width}`,
        d: plan.stroke(link),
      }),
    ),
  ];

  function tag(labels, centres, text, style, kind = "") {
    const size = textWidth(text, 10, 700) + 10;
    const spot = centres.beside
      ? labels.beside(centres.beside, plan.radius + 4, size, 16, true)
      : labels.among(centres, size, 16);
    const box = h("rect", { x: -size / 2, y: -8, width: size, height: 16, rx: 8 });
    return spot && h("g.tag", { class: kind, style, transform: `translate(${spot})` }, box, h("text", text));
  }

  function over(labels) {
    const own = scene.connections.filter((each) => lights.includes(each.path));
    const r = plan.radius + 3;
    const conversions = own
      .filter((each) => each.converts)
      .map(({ node }) => h("path.converts", { transform: `translate(${plan.at(node)})`, d: `M0 ${-r}L${r} 0 0 ${r}L${-r} 0z` }));
    const switching = own
      .filter((each) => each.ready > time)
      .map(({ node }) => h("circle.switching-now", { transform: `translate(${plan.at(node)})`, r: r + 2 }));
    const marks = (app.episode?.marks ?? []).filter((mark) => mark.time <= time && mark.trouble);
    const said = new Map(marks.map((mark) => [mark.blocked_at, "blocked here"]));
    for (const mark of marks) if (mark.kind === "crankback") said.set(mark.node, mark.text);
    const refusals = [...said]
      .filter(([node]) => model.nodes.has(node))
      .map(([node, text]) => tag(labels, { beside: plan.at(node) }, text, null, "trouble"));
    const wavelengths = own
      .filter((each) => each.outLink != null && (each.converts || each.inLink == null))
      .map(({ node, outLink, outWavelength, slots, path: { name } }) => {
        const centres = [0.5, 0.35, 0.65].map((share) => plan.along(outLink, node, share));
        return tag(labels, centres, `${path.bandwidth == null ? "" : `${shorten(name, 16)} `}${channel(outWavelength, slots)}`, tint(outWavelength), "tinted");
      });
    const flying = sent
      .filter((message) => time < message.arrives)
      .map((message) => {
        const point = plan.along(message.link, message.from, (time - message.sent) / (message.arrives - message.sent));
        labels.taken.push(square(point, 6));
        return h(
          "g.flying",
          { class: message.type },
          h("circle", { cx: point[0], cy: point[1], r: 5 }),
          tag(labels, { beside: point }, message.type, null, "tinted"),
        );
      });
    const routers = lights
      .slice(1)
      .map(({ source }) => h("rect.converts", { transform: `translate(${plan.at(source)})`, x: 1 - r, y: 1 - r, width: 2 * r - 2, height: 2 * r - 2 }));
    return [routers, conversions, switching, refusals, wavelengths, flying];
  }

  const links = new Set([...held.map((each) => each.link), ...tried, ...was, ...second]);
  const nodes = new Set([path.source, path.target, ...(isOpen(state) ? (current?.route ?? []) : []), ...(leg?.route ?? [])]);
  for (const { link } of held) nodes.add(model.links.get(link).a).add(model.links.get(link).b);
  return { under, over, links, nodes, lights };
}
