// The PCE: a tag beside its node on the map.

import { h, textWidth } from "./dom.js";

export function pceTag({ model, scene }, plan, labels) {
  if (model.pce == null) return null;
  const down = scene.faults.some((fault) => fault.kind === "outage") || scene.crashed.has(model.pce);
  const width = textWidth("PCE down", 10, 700) + 10;
  const from = plan.at(model.pce);
  const spot = labels.beside(from, plan.radius + 16, width, 16, true);
  return (
    spot && [
      h("path.lead", { class: down && "off", d: `M${from}L${spot}` }),
      h("g.tag.host.pce", { transform: `translate(${spot})` }, h("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 }), h("text", down ? "PCE down" : "PCE")),
    ]
  );
}
