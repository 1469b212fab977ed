// Links by wavelengths or slots. A cell's upper half is the fibre from the link's first end, the lower back.

import { arrows, h, pickable, textWidth } from "./dom.js";
import { channel, clamp, decibels, shorten, tint } from "./format.js";

const [ROW, HEAD, TAIL] = [20, 26, 76];

function rowName({ name, a, b }) {
  const ends = `${shorten(a, 20)} – ${shorten(b, 20)}`;
  return name === `${a}-${b}` ? ends : `${shorten(name, 14)}: ${ends}`;
}

export function grid(app) {
  const { model, scene } = app;
  const links = [...model.links.values()];
  const columns = Math.max(1, ...links.map((link) => link.wavelengths));
  const left = 22 + Math.max(0, ...links.map((link) => textWidth(rowName(link), 11)));
  const room = (app.size("stage")[0] - left - TAIL - 16) / columns;
  const cell = model.flexible ? clamp(room, 1.25, 40) : clamp(Math.floor(room), 6, 72);
  const gap = model.flexible ? Math.min(1, cell / 3) : 2;
  const width = left + columns * cell + TAIL;
  const every = [1, 2, 4, 8, 16, 32].find((step) => step * cell >= 24);
  const heads = Array.from({ length: Math.ceil(columns / every) }, (_, index) =>
    h("text.tick", { x: left + (index * every + 0.5) * cell, y: 17 }, channel(index * every, model.flexible ? 1 : null)),
  );
  const unit = model.flexible ? "Slots" : "Wavelengths";
  const rows = links.map((link) => {
    const [trouble, penalty] = [scene.trouble(link), scene.penalty(link)];
    const channels = [...scene.reservations.get(link.name), ...scene.channels.get(link.name).values()];
    const use = `${scene.used(link.name, link.a)} | ${scene.used(link.name, link.b)}`;
    const label = `Link ${link.name}, ${trouble ?? `${unit.toLowerCase()} in use each way: ${use}`}`;
    const cells = channels.map(({ path, from, wavelength, slots, reserved }) =>
      h(
        "rect.cell",
        {
          class: [path === app.path ? "picked" : app.path && "other", reserved && "reserved"].filter(Boolean).join(" "),
          style: tint(wavelength),
          ...{ x: left + wavelength * cell + gap / 2, y: from === link.a ? 2 : ROW / 2 },
          ...{ width: (slots ?? 1) * cell - gap, height: ROW / 2 - 2 },
          onclick(event) {
            event.stopPropagation();
            app.pick(path.id);
          },
        },
        h("title", `${path.name}: ${slots ? "slots " : ""}${channel(wavelength, slots)} from ${from}${reserved ? ", reserved" : ""}`),
      ),
    );
    const span = link.wavelengths * cell;
    return h(
      "g.row",
      { transform: `translate(0 ${link.index * ROW})`, ...pickable(label, () => app.show("link", link.name), !link.index) },
      h("rect.hit", { width, height: ROW }),
      h("text.row-name", { x: left - 10, y: ROW / 2 }, rowName(link)),
      h("path.slots", { d: `M${left + gap / 2} ${ROW / 2}h${span - gap}`, "stroke-width": ROW - 4, "stroke-dasharray": cell > 4 && `${cell - gap} ${gap}` }),
      cells,
      h("text.use", { class: (trouble || penalty > 0) && "bad", x: left + columns * cell + 8, y: ROW / 2 }, trouble ?? (penalty ? decibels(-penalty) : use)),
    );
  });
  return h(
    "div.scroll.grid",
    h("svg.grid-head", { width, height: HEAD, "aria-hidden": true }, heads, h("text.use", { x: width - TAIL + 8, y: 13 }, "in use")),
    h("svg", { width, height: links.length * ROW + 8, role: "group", "aria-label": `${unit} in use`, onkeydown: arrows }, rows),
  );
}
