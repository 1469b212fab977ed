// Hosts: beside their nodes on the map, and in the sidebar with their rates.

import { h, textWidth } from "./dom.js";
import { count, shorten } from "./format.js";

export function speed(bits) {
  const [unit, size] = [["Gb/s", 1e9], ["Mb/s", 1e6], ["kb/s", 1e3]].find(([, size]) => bits >= 0.9995 * size) ?? ["b/s", 1];
  return `${Number((bits / size).toPrecision(3))} ${unit}`;
}

/** A lab tells only how its interfaces are now, and a report only their totals. */
function measured(app, host) {
  const rows = app.source.live ? app.canAct && app.interfaces : app.source.data.result?.hosts;
  return (rows || []).filter((row) => row.host === host.name);
}

export function hostList(app) {
  const rows = app.model.hosts.map((host) => {
    const known = new Map(measured(app, host).map((row) => [row.interface, row]));
    return h(
      "div.path.host",
      { key: `host ${host.name}`, "data-host": host.name },
      h("div", h("strong", { title: host.name }, host.name), h("span.faint.rate", `at ${host.node}`)),
      Object.entries(host.interfaces).map(([name, addresses]) => port(app, name, addresses, known.get(name))),
    );
  });
  return rows.length > 0 && [h("h3", { key: "hosts" }, "Hosts"), rows];
}

function port({ source }, name, addresses, row) {
  const about = [name, ...addresses].join(" ");
  const carrier = source.live && row && h("span.badge", { class: row.carrier ? "up" : "released" }, row.carrier ? "● on" : "○ off");
  const [out, into] = !row ? [] : source.live ? [speed(row.send_rate), speed(row.receive_rate)] : [row.sent, row.received].map((n) => count(n, "frame"));
  const lost = row && row.dark + row.overflow;
  return [
    h("div.faint", { title: about }, h("span", about), carrier),
    row && h("div.faint.flow", h("span", `out ${out}, in ${into}`)),
    lost > 0 && h("div.faint", { title: `${row.dark} in the dark, ${row.overflow} to a full queue` }, h("span", `${count(lost, "frame")} lost`)),
  ];
}

/** Each on a short lead from its node, where there is room. */
export function hostTags(app, plan, labels) {
  return app.model.hosts.map((host) => {
    const rows = app.source.live ? measured(app, host) : [];
    const [out, into] = ["send_rate", "receive_rate"].map((key) => rows.reduce((sum, row) => sum + row[key], 0));
    const flow = Math.max(out, into) > 0 && `${out >= into ? "out" : "in"} ${speed(Math.max(out, into))}`;
    const name = shorten(host.name, 16);
    const width = Math.max(textWidth(name, 10, 700), rows.length ? textWidth("out 888 Mb/s", 10, 700) : 0) + 10;
    const height = rows.length ? 28 : 16;
    const from = plan.at(host.node);
    const spot = labels.beside(from, plan.radius + 16, width, height, plan.font >= 10 && app.camera.zoom === 1);
    const off = rows.length > 0 && !rows.some((row) => row.carrier);
    return (
      spot && [
        h("path.lead", { class: off && "off", d: `M${from}L${spot}` }),
        h(
          "g.tag.host",
          { transform: `translate(${spot})`, "data-host": host.name },
          h("rect", { x: -width / 2, y: -height / 2, width, height, rx: 3 }),
          h("text", { y: rows.length ? -6 : 0 }, name),
          rows.length > 0 && h("text.flow", { y: 6 }, flow || (off ? "no carrier" : "idle")),
        ),
      ]
    );
  });
}
