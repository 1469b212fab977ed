// One episode of a lightpath: a row for each node, time to the right, messages as arrows.

import { arrows, h, pickable, textWidth } from "./dom.js";
import { channel, clamp, key, ms, shorten, tint } from "./format.js";
import { Labels, square } from "./labels.js";
import { Warp } from "./warp.js";

const [TOP, RIGHT, BAR] = [50, 26, 10];
const ROUTINE = ["Path", "Resv", "PathTear", "ResvTear", "ResvErr"];

export function ladderLegend(app) {
  const types = new Set(app.messages.map((message) => message.type));
  const shown = ["Path", "Resv", "PathErr", "ResvErr", "Notify", "PathTear"].filter((type) => types.has(type));
  const note = app.model.packets ? app.detail?.messages === null && "messages left out" : "no packets were recorded";
  return [note && h("span.key", note), shown.map((type) => key(`shaft ${type}`, type)), app.path.bandwidth == null && key("bar-key", "cross-connect")];
}

export function ladder(app) {
  const { episode, messages, path } = app;
  if (!episode) {
    const why = path && app.detail === null ? "This report leaves out that story." : "Pick a lightpath to see its signalling.";
    return h("p.empty", why);
  }
  const within = (time) => time >= episode.start && time < (episode.until ?? Infinity);
  const bars = path.connections.filter((each) => within(each.start) && each.ready > each.start);
  const nodes = rowOrder(app, bars);
  const [width, room] = app.size("rungs");
  const row = clamp((room - TOP - 6) / nodes.length, 13, 48);
  const height = TOP + row * nodes.length + 4;
  const left = 24 + Math.max(56, ...nodes.map((name) => textWidth(shorten(name, 30), 11)));
  const warp = axis(episode, messages, bars);
  const x = (time) => left + warp.place(time) * (width - left - RIGHT);
  const y = (node) => TOP + (nodes.indexOf(node) + 0.5) * row;

  const line = (message) => [[x(message.sent), y(message.from)], [x(message.arrives), y(message.to)]];
  const boxes = bars.map((each) => [x(each.start), y(each.node) - BAR / 2, x(each.ready), y(each.node) + BAR / 2]);
  const marks = episode.marks.filter((mark) => nodes.includes(mark.node));
  const labels = new Labels(
    [left - 6, TOP - 8, width - 2, height],
    [...boxes, ...marks.map((mark) => square([x(mark.time), y(mark.node)], 4))],
    messages.map(line),
  );
  const caption = (point, text, kind, always) => {
    const spot = labels.beside(point, 5, textWidth(text, 10, 600) + 3, 11, always, 0);
    return spot && h("text.caption", { class: kind, x: spot[0], y: spot[1] }, text);
  };
  // A message that only passes another on goes without a caption.
  const opens = (m) => !messages.some((o) => o.type === m.type && o.to === m.from && o.sent < m.sent && m.sent - o.arrives < 0.03);
  const named = (some, always) =>
    some.map((message) => {
      const [p, q] = line(message);
      return caption([(p[0] + q[0]) / 2, (p[1] + q[1]) / 2], message.type, message.type, always);
    });
  const firsts = messages.filter((m, index) => messages.findIndex((o) => o.type === m.type) === index);
  const captions = [
    named(firsts.filter((message) => !ROUTINE.includes(message.type)), true),
    marks.map((mark) => mark.text && caption([x(mark.time), y(mark.node)], mark.text, mark.trouble ? "trouble" : "", mark.trouble)),
    named(messages.filter((m) => (firsts.includes(m) ? ROUTINE.includes(m.type) : opens(m))), false),
  ];

  const critical = new Set(episode.steps.map((step) => step.message));
  const now = app.time >= episode.start && app.time < warp.times.at(-1) && x(app.time);
  return h(
    "svg.ladder",
    { width, height, role: "group", "aria-label": `Messages of ${path.name}`, onkeydown: arrows },
    h("g", ticks(warp, episode.start, x, height)),
    h("text.row-name.faint", { x: left - 12, y: 31 }, episode.steps.length > 0 && "time spent"),
    h("g", episode.steps.map((step) => spent(step, x))),
    h("g", nodes.map((name) => [
      h("path.lifeline", { d: `M${left} ${y(name)}H${width - RIGHT}` }),
      h("text.row-name", { x: left - 12, y: y(name) }, shorten(name, 30), h("title", name)),
    ])),
    h("g", bars.map((each, index) => bar(each, boxes[index]))),
    h("g", messages.map((message, index) => arrow(app, message, line(message), critical, index))),
    h("g", marks.map((mark) => h("circle.mark", { class: mark.trouble && "trouble", cx: x(mark.time), cy: y(mark.node), r: 3.5 }, h("title", mark.kind)))),
    h("g.inert", captions, now && h("path.playhead", { d: `M${now} 20V${height}` })),
  );
}

/** The route from top to bottom, and any other node next to one that it spoke with. */
function rowOrder({ episode, messages, path, model }, bars) {
  const route = path.routes.findLast((each) => each.time < (episode.until ?? Infinity));
  const ends = [path.source, path.target].filter((name) => name != null);
  const nodes = [...new Set(route?.route ?? ends)].filter((name) => model.nodes.has(name));
  const setUp = (message) => message.type === "Path";
  for (let waiting = [...messages].sort((a, b) => setUp(b) - setUp(a)); waiting.length; ) {
    const next = waiting.find((m) => nodes.includes(m.from) || nodes.includes(m.to)) ?? waiting[0];
    const [known, other] = nodes.includes(next.to) ? [next.to, next.from] : [next.from, next.to];
    if (!nodes.includes(known)) nodes.push(known);
    const at = nodes.indexOf(known);
    if (!nodes.includes(other)) nodes.splice(at === 0 && !setUp(next) ? 0 : at + 1, 0, other);
    waiting = waiting.filter((m) => !nodes.includes(m.from) || !nodes.includes(m.to));
  }
  const rest = [...bars, ...episode.marks].map((each) => each.node).filter((name) => name != null);
  return [...new Set([...nodes, ...rest])];
}

function axis(episode, messages, bars) {
  const busy = [...messages.map((m) => [m.sent, m.arrives]), ...bars.map((each) => [each.start, each.ready])];
  const times = [episode.start, episode.start + 0.001, ...busy.flat(), ...episode.marks.map((mark) => mark.time)];
  times.sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const short = gaps.filter((gap) => gap < 0.1).reduce((sum, gap) => sum + gap, 0);
  const warp = new Warp(times, 0.1);
  if (!warp.gaps.length) return warp;
  return new Warp(times, Math.max(short / 8, ...gaps.filter((gap) => gap < 0.1)));
}

function ticks(warp, start, x, height) {
  const end = warp.times.at(-1);
  const perPixel = warp.length / (x(end) - x(start));
  const power = 10 ** Math.floor(Math.log10(perPixel * 70));
  const step = [1, 2, 5, 10].find((each) => each * power >= perPixel * 70) * power;
  const drawn = [];
  let [from, reached] = [start, -Infinity];
  for (const [until, resumes] of [...warp.gaps, [end, null]]) {
    for (let n = Math.ceil((from - start) / step); start + n * step <= until && drawn.length < 200; n++) {
      const at = x(start + n * step);
      if (at - reached < 60) continue;
      reached = at;
      const text = `${Number((n * step * 1000).toFixed(3))} ms`;
      drawn.push([h("path.rule", { d: `M${at} 20V${height}` }), h("text.tick", { x: at, y: 14 }, text)]);
    }
    if (resumes == null) break;
    const box = { x: x(until), y: 40, width: x(resumes) - x(until), height: height - 40 };
    drawn.push(h("rect.gap", box), h("text.tick", { x: box.x + box.width / 2, y: 51 }, `⋯ ${ms(resumes - until, 0)} ⋯`));
    from = resumes;
  }
  return drawn;
}

function spent(step, x) {
  const box = { x: x(step.start), y: 25, width: Math.max(0.6, x(step.end) - x(step.start) - 0.4), height: 12 };
  return h("rect.spent", { class: step.kind, ...box }, h("title", `${ms(step.end - step.start, 2)}: ${step.text}`));
}

function bar(connection, [left, top, right]) {
  const { node, inWavelength, outWavelength, converts, slots, start, ready } = connection;
  const wavelength = outWavelength ?? inWavelength;
  const text = converts ? `${channel(inWavelength, slots)}→${slots ? channel(outWavelength, slots) : outWavelength}` : channel(wavelength, slots);
  const shown = [text, converts && `◆${wavelength}`, String(wavelength)].find((each) => each && textWidth(each, 9, 700) + 4 < right - left);
  return h(
    "g.bar",
    { style: tint(wavelength) },
    h("title", `${node} cross-connects ${text} in ${ms(ready - start)}`),
    h("rect", { x: left, y: top, width: Math.max(2, right - left), height: BAR, rx: 2 }),
    shown && h("text", { x: (left + right) / 2, y: top + BAR / 2 + 0.5 }, shown),
  );
}

function arrow(app, message, [p, q], critical, index) {
  const focused = app.focus?.kind === "message" && app.focus.id === message.id;
  const when = ms(message.sent - app.episode.start);
  const label = `${message.type} from ${message.from} to ${message.to} at ${when}${message.repeated ? ", sent again" : ""}`;
  const angle = (Math.atan2(q[1] - p[1], q[0] - p[0]) * 180) / Math.PI;
  const length = Math.hypot(q[0] - p[0], q[1] - p[1]);
  return h(
    "g.message",
    {
      class: [message.type, critical.has(message.id) && "critical", focused && "focused"].filter(Boolean).join(" "),
      transform: `translate(${q}) rotate(${angle})`,
      ...pickable(label, () => app.show("message", message.id), !index),
    },
    h("title", label),
    h("rect.hit", { x: -length, y: -4, width: length, height: 8 }),
    h("path.shaft", { d: `M${-length} 0H-5` }),
    h("path.head", { d: "M0 0l-7-3v6z" }),
  );
}
