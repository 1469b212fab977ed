// Lays the page out and starts it.

import { App } from "./app.js";
import { h, patch } from "./dom.js";
import { count, iconButton, number } from "./format.js";
import { grid } from "./grid.js";
import { inspector } from "./inspector.js";
import { ladder, ladderLegend } from "./ladder.js";
import { colourLegend, map, mapLegend } from "./map.js";
import { Model } from "./model.js";
import { eventful, sidebar } from "./sidebar.js";
import { Lab, Report } from "./source.js";
import { timeline } from "./timeline.js";

const TABS = { map: "Lightpaths", load: "Load", grid: "Wavelengths" };
const root = document.getElementById("app");

function header(app) {
  const { model, scene, source } = app;
  const { result, left_out: leftOut, warnings } = source.data;
  const tally = Map.groupBy(scene.states.values(), (state) => state);
  const counts = ["up", "dark", "blocked", "lost"]
    .filter((state) => tally.has(state) || state === "up")
    .map((state) => h("span.tally", h("strong", number(tally.get(state)?.length ?? 0)), ` ${state}`));
  const chip = (kind, text) => h("button.chip", { class: kind, onclick: () => app.show("run") }, text);
  const failed = result?.violation_count ? count(result.violation_count, "violation") : result?.unmet.length && count(result.unmet.length, "unmet expectation");
  const mode = source.live ? `${app.ended ? "○" : "●"} ${model.mode}` : `${model.mode} run, seed ${model.seed}`;
  return h(
    "header",
    h("span.brand", h("i", "λ"), "gmpls-emu"),
    h("h1", model.lab),
    h("span.chip", { class: source.live && !app.ended && "good" }, mode),
    h("span.tallies", counts),
    leftOut?.length > 0 && chip("warn", "Part of a long run"),
    warnings?.length > 0 && chip("warn", count(warnings.length, "warning")),
    result && (failed ? chip("bad", `✕ ${failed}`) : chip("good", `✓ Audit clean${result.quiet ? "" : " so far"}`)),
    iconButton("theme", "Switch between light and dark", switchTheme),
  );
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

function notice(app) {
  const cancel = h("button.text", { onclick: () => app.back() }, app.error ? "Dismiss" : "Cancel");
  if (app.ended) return h("p.notice.bad", `Stopped: ${app.ended}.`);
  if (app.error) return h("p.notice.bad", app.error, cancel);
  return app.origin != null && h("p.notice", `Pick the node to connect ${app.origin} to.`, cancel);
}

function page(app) {
  const tabs = Object.entries(TABS).map(([tab, text]) =>
    h("button", { "aria-pressed": tab === app.tab, onclick: () => app.set({ tab }) }, tab === "grid" && app.model.flexible ? "Spectrum" : text),
  );
  const halves = h("span.key", "a row's upper half is the fibre from the first node");
  const { episode } = app;
  return [
    header(app),
    sidebar(app),
    h(
      "main.network.panel",
      h("div.bar-head", h("div.tabs", tabs), h("div.legend", app.tab === "grid" ? halves : mapLegend(app))),
      h("div.stage", { "data-size": "stage" }, h("div", { key: app.tab === "grid" }, app.tab === "grid" ? grid(app) : map(app)), h("div", { key: "notice", role: "status" }, notice(app))),
      app.tab === "map" && colourLegend(app),
    ),
    h(
      "section.sequence.panel",
      { "aria-label": "Signalling", class: !app.path && "idle" },
      h("div.bar-head", h("h2", "Signalling"), h("span.faint.subject", episode && `${app.path.name}: ${episode.title}`), h("div.legend", episode && ladderLegend(app))),
      h("div.scroll.rungs", { "data-size": "rungs" }, ladder(app)),
    ),
    inspector(app),
    timeline(app),
  ];
}

async function start() {
  const data = JSON.parse(document.getElementById("data").textContent);
  const source = data ? new Report(data) : new Lab();
  const model = new Model(await source.network());
  const app = new App(source, model, () => patch(root, page(app)));
  if (data) {
    model.merge(data);
    const paths = [...model.paths.values()];
    const first = paths.find((path) => path.notes.length) ?? paths.find(eventful) ?? paths[0];
    // A long run opens on its totals, and on what it leaves out.
    if (first && !data.result?.traffic && !data.left_out.length) app.pick(first.id, true);
  } else app.follow();
  app.draw();
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) app.sizes[target.dataset.size] = [target.clientWidth, target.clientHeight];
    app.set();
  });
  for (const element of root.querySelectorAll("[data-size]")) observer.observe(element);
  addEventListener("keydown", (event) => event.key === "Escape" && app.back());
}

start().catch((error) => {
  patch(root, [h("p.notice.bad", `The page could not start: ${error.message}`)]);
  throw error;
});
